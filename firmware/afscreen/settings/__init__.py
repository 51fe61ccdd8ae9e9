"""The settings: one validated TOML file, in which every key is optional."""

import json
import re
from collections.abc import Mapping
from typing import Annotated

import msgspec
import tomlkit
from msgspec import inspect
from tomlkit.exceptions import TOMLKitError

from afscreen.errors import AfscreenError
from afscreen.settings.alarms import AlarmSettings
from afscreen.settings.hardware import GpioSettings, SensorSettings
from afscreen.settings.map import MapSettings
from afscreen.settings.screen import ClassicSettings, DisplaySettings, ScreenSettings, StudySettings
from afscreen.settings.server import ReviewSettings, UploadSettings
from afscreen.settings.site import SiteSettings
from afscreen.settings.table import Table
from afscreen.system.files import read_text, write_atomically
from afscreen.system.paths import Home

__all__ = [
    "SETTINGS_VERSION",
    "AlarmSettings",
    "Changes",
    "ClassicSettings",
    "DisplaySettings",
    "GpioSettings",
    "MapSettings",
    "ReviewSettings",
    "ScreenSettings",
    "SensorSettings",
    "Settings",
    "SiteSettings",
    "StudySettings",
    "Table",
    "UploadSettings",
    "load_settings",
    "update_settings",
]

SETTINGS_VERSION = 1

#: New values by table and key, such as `{"screen": {"method": "classic"}}`.
Changes = Mapping[str, Mapping[str, str | float | int | bool]]


class Settings(Table, frozen=True):
    version: Annotated[int, msgspec.Meta(ge=1)] = SETTINGS_VERSION
    sensor: SensorSettings = SensorSettings()
    screen: ScreenSettings = ScreenSettings()
    classic: ClassicSettings = ClassicSettings()
    display: DisplaySettings = DisplaySettings()
    gpio: GpioSettings = GpioSettings()
    map: MapSettings = MapSettings()
    site: SiteSettings = SiteSettings()
    upload: UploadSettings = UploadSettings()
    review: ReviewSettings = ReviewSettings()
    alarms: AlarmSettings = AlarmSettings()
    study: StudySettings = StudySettings()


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
        problem = str(error).replace("`$.", "`")
        raise AfscreenError(f"{home.settings}: {problem}{_choices(problem)}") from None


def _choices(problem: str) -> str:
    """What may stand where validation failed, if that is one of a few values or keys."""
    kind = inspect.type_info(Settings)
    place = re.search(r" - at `([\w.]+)`$", problem)
    for key in place[1].split(".") if place else ():
        if isinstance(kind, inspect.StructType):
            kind = next(field.type for field in kind.fields if field.name == key)
    if isinstance(kind, inspect.StructType):
        return f". The keys are: {', '.join(field.name for field in kind.fields)}"
    if isinstance(kind, inspect.LiteralType):
        return f". Choose from: {', '.join(json.dumps(value) for value in kind.values)}"
    return ". Choose from: true, false" if isinstance(kind, inspect.BoolType) else ""
