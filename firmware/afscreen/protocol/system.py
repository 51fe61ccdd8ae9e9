"""Messages about the device itself."""

from typing import Self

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


class Preferences(State, frozen=True, tag="AllPreferences"):
    """The tables of the settings that a client may see and change."""

    screen: ScreenSettings
    display: DisplaySettings
    study: StudySettings = StudySettings()


class FirstPreferences(State, frozen=True, tag="Preferences"):
    """`Preferences` under the name, and with only the keys, that release 0.1.0 gave it.

    That release's client drops a message whose tables have any other key.
    """

    screen: dict[str, str | bool]
    display: dict[str, int | bool]

    @classmethod
    def of(cls, now: Preferences) -> Self:
        screen, display = (
            ("method", "ask_patient_code"),
            ("gain_mm_per_mv", "clock_24h", "dim_after_s"),
        )
        return cls(
            {key: getattr(now.screen, key) for key in screen},
            {key: getattr(now.display, key) for key in display},
        )


class ChangePreferences(Command, frozen=True):
    """New values by table and key. A new `Preferences` follows."""

    changes: dict[str, dict[str, str | float | int | bool]]
