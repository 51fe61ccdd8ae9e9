"""Messages about the device itself."""

from afscreen.protocol.base import Command, State
from afscreen.settings import DisplaySettings, ScreenSettings, StudySettings


class Hello(State, frozen=True):
    """The first event on every connection."""

    protocol_version: int
    software_version: str
    simulated: bool


class SensorStatus(State, frozen=True):
    ready: bool
    starting: bool  # Found, and waiting out its reset: not a fault.
    problem: str  # Names the part and the fix; empty when ready.
    firmware_version: str


class StoreStatus(State, frozen=True):
    problem: str  # Why nothing can be saved, and the fix; empty when all is well.
    device_id: str
    free_mb: int


class Interlock(State, frozen=True):
    """While there is a problem, no ECG is recorded and no monitor starts.

    A MAP session goes on, with a warning: stopping it would not take the lead off the heart.
    """

    problem: str = ""


class Battery(State, frozen=True):
    shutdown_in_s: int | None = None  # None unless the battery is low.
    problem: str = ""  # Why the device could not switch itself off.


class Preferences(State, frozen=True):
    """The tables of the settings that a client may see and change."""

    screen: ScreenSettings
    display: DisplaySettings
    study: StudySettings = StudySettings()


class ChangePreferences(Command, frozen=True):
    """New values by table and key. A new `Preferences` follows."""

    changes: dict[str, dict[str, str | float | int | bool]]
