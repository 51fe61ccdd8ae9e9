"""The settings: one validated TOML file, in which every key is optional."""

from collections.abc import Mapping
from typing import Annotated, Literal

import msgspec
import tomlkit
from tomlkit.exceptions import TOMLKitError

from afscreen.errors import AfscreenError
from afscreen.files import read_text, write_atomically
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
    dim_after_s: Annotated[int, msgspec.Meta(ge=0)] = 120  # 0: never.


class GpioSettings(Table, frozen=True):
    """Which optional parts are wired to the Pi's header."""

    button: bool = False
    buzzer: bool = False
    low_battery: bool = False
    charger_sense: bool = False


class MapSettings(Table, frozen=True):
    """The MAP monitor. The four thresholds, by default the paper's, mark an imminent threat."""

    enabled: bool = False
    spi_device: str = "/dev/spidev0.0"
    blanking_ms: Annotated[int, msgspec.Meta(ge=10, le=60)] = 20
    mapd75_fall_percent: Annotated[int, msgspec.Meta(ge=5, le=90)] = 20
    gradient_rise_percent: Annotated[int, msgspec.Meta(ge=5, le=200)] = 20
    delta_cl_ms: Annotated[int, msgspec.Meta(ge=10, le=500)] = 75
    delta_mapd75_ms: Annotated[int, msgspec.Meta(ge=4, le=200)] = 20


class UploadSettings(Table, frozen=True):
    """The MySQL server. `AFSCREEN_MYSQL_URL` overrides `url`; with neither, nothing is uploaded."""

    url: str = ""
    tls: Literal["auto", "required", "off"] = "auto"
    ca_file: str = ""  # Empty: the system's authorities.

    def __repr__(self) -> str:
        return f"{type(self).__name__}(...)"  # The URL holds a password.

    def __rich_repr__(self) -> list[tuple[str, object]]:
        return []


class ReviewSettings(UploadSettings, frozen=True):
    """The account with which the review page reads the server. Without one, it shows the store."""


class Settings(Table, frozen=True):
    version: Annotated[int, msgspec.Meta(ge=1)] = SETTINGS_VERSION
    sensor: SensorSettings = SensorSettings()
    screen: ScreenSettings = ScreenSettings()
    classic: ClassicSettings = ClassicSettings()
    display: DisplaySettings = DisplaySettings()
    gpio: GpioSettings = GpioSettings()
    map: MapSettings = MapSettings()
    upload: UploadSettings = UploadSettings()
    review: ReviewSettings = ReviewSettings()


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
        return tomlkit.parse(read_text(home.settings).replace("\r\n", "\n"))
    except FileNotFoundError:
        return tomlkit.document()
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
