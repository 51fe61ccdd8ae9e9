"""The settings: one validated TOML file, in which every key is optional."""

from collections.abc import Mapping
from typing import Annotated, Literal

import msgspec
import tomlkit
from tomlkit.exceptions import TOMLKitError

from afscreen.errors import AfscreenError
from afscreen.files import write_atomically
from afscreen.paths import Home

SETTINGS_VERSION = 1

Fraction = Annotated[float, msgspec.Meta(gt=0, lt=1)]

#: New values by table and key, such as `{"screen": {"method": "classic"}}`.
Changes = Mapping[str, Mapping[str, str | float | int | bool]]


class Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A TOML table. A misspelt key is an error rather than a silent default."""


class SensorSettings(Table, frozen=True):
    port: str = ""  # Empty: find it.


class ScreenSettings(Table, frozen=True):
    method: Literal["default", "classic"] = "default"
    ask_patient_code: bool = True


class ClassicSettings(Table, frozen=True):
    """The three thresholds of the classic method; the defaults are the paper's."""

    r_wave: Fraction = 0.17
    interval: Fraction = 0.17
    irregular: Fraction = 0.20


class DisplaySettings(Table, frozen=True):
    gain_mm_per_mv: Literal[5, 10, 20] = 10
    clock_24h: bool = True


class Settings(Table, frozen=True):
    version: Annotated[int, msgspec.Meta(ge=1)] = SETTINGS_VERSION
    sensor: SensorSettings = SensorSettings()
    screen: ScreenSettings = ScreenSettings()
    classic: ClassicSettings = ClassicSettings()
    display: DisplaySettings = DisplaySettings()


def load_settings(home: Home | None = None) -> Settings:
    home = home or Home.default()
    return _validate(_read(home), home)


def update_settings(changes: Changes, home: Home | None = None) -> Settings:
    """Change some values and keep the rest of the file, comments included.

    Nothing is written unless the whole result is valid.
    """
    home = home or Home.default()
    document = _read(home)
    document.setdefault("version", SETTINGS_VERSION)
    for name, values in changes.items():
        table = document.setdefault(name, tomlkit.table())
        if not isinstance(table, dict):
            raise AfscreenError(f"{home.settings}: `{name}` is not a table")
        table.update(values)
    settings = _validate(document, home)
    home.create()
    write_atomically(home.settings, tomlkit.dumps(document).encode())
    return settings


def _read(home: Home) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(home.settings.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        return tomlkit.document()
    except UnicodeDecodeError:
        raise AfscreenError(f"{home.settings} is not UTF-8 text: save it as UTF-8") from None
    except TOMLKitError as error:
        raise AfscreenError(f"{home.settings} is not valid TOML: {error}") from None


def _validate(document: tomlkit.TOMLDocument, home: Home) -> Settings:
    values = document.unwrap()
    version = values.get("version")
    if isinstance(version, int) and version > SETTINGS_VERSION:
        raise AfscreenError(f"{home.settings} was written by a newer afscreen: upgrade this one")
    try:
        return msgspec.convert(values, Settings)
    except msgspec.ValidationError as error:
        raise AfscreenError(f"{home.settings}: {str(error).replace('`$.', '`')}") from None
