"""Messages of the 30-second screen."""

from enum import StrEnum

from afscreen.protocol.base import Command, Event, PatientCode, State

SCREEN_S = 30


class Phase(StrEnum):
    IDLE = "idle"
    WAITING = "waiting"  # for steady contact
    RECORDING = "recording"
    ANALYSING = "analysing"
    UNSAVED = "unsaved"  # The store refused it. It is kept in memory and tried again.
    FAILED = "failed"
    DONE = "done"


class Coaching(StrEnum):
    NONE = "none"
    KEEP_CONTACT = "keep_contact"
    HOLD_STILL = "hold_still"
    TOUCH_LIGHTLY = "touch_lightly"
    NO_HEARTBEAT = "no_heartbeat"


class Restart(StrEnum):
    """Why a recording went back to waiting."""

    CONTACT_LOST = "contact_lost"
    SENSOR_LOST = "sensor_lost"


class StartScreen(Command, frozen=True):
    patient_code: PatientCode = ""


class EndScreen(Command, frozen=True):
    """Cancel the screen, or dismiss its result. A finished recording is still saved."""


class ScreenProgress(State, frozen=True):
    phase: Phase = Phase.IDLE
    patient_code: str = ""
    settled: float = 0.0  # While waiting: 0 to 1 of the steady contact needed.
    elapsed_s: float = 0.0  # While recording: 0 to SCREEN_S.
    restart: Restart | None = None
    problem: str = ""  # When unsaved or failed.
    screen_id: str = ""  # When done: ask for it with `GetScreen`.


class Touch(State, frozen=True):
    """The patient's contact, and what the last few seconds of signal look like."""

    left: bool = False
    right: bool = False
    heart_rate_bpm: int | None = None
    coaching: Coaching = Coaching.NONE


class Trace(Event, frozen=True):
    """The next samples of the live ECG, filtered for display. None is a missing sample."""

    ecg_mv: tuple[float | None, ...]
    fs: float
