"""Messages that both monitors share: their state, their alarms, and whose they are."""

from typing import Annotated

import msgspec

from afscreen.protocol.base import Command, PatientCode, State
from afscreen.records.alarms import Priority
from afscreen.records.base import Name
from afscreen.records.live import LiveStatus

#: The daemon's loop sends a `Heartbeat` this often.
HEARTBEAT_S = 1.0

#: What has not been renewed for this long is no longer shown. It leaves a display one second to
#: keep the rule that no value older than 5 s looks live.
STALE_S = 4.0

_Id = Annotated[str, msgspec.Meta(max_length=64)]


class Heartbeat(State, frozen=True):
    """The daemon's loop is turning. After `STALE_S` without one, believe no other state."""

    count: int


class Monitors(State, frozen=True):
    """Every open session with its alarms: at most one for each monitor."""

    statuses: tuple[LiveStatus, ...] = ()


class Annunciator(State, frozen=True):
    """How this device makes its alarms known."""

    sounding: Priority | None = None
    paused_s: int = 0  # What is left of an audio pause.
    has_buzzer: bool = False
    bed: str = ""
    audio_pause_s: int = 120  # The length of a whole pause.


class AcknowledgeAlarm(Command, frozen=True):
    """Silence one alarm. If its cause goes on it stays on display, and later sounds again."""

    alarm_id: _Id


class PauseAudio(Command, frozen=True):
    """Silence the present alarms for a time or, with `paused` false, end that early."""

    paused: bool = True


class ConfirmPatient(Command, frozen=True):
    """The answer to "Same patient?". `patient_code` is that of a new patient."""

    session_id: _Id
    same: bool
    patient_code: PatientCode = ""


class SetBed(Command, frozen=True):
    """Where the device stands. It is kept in the settings."""

    bed: Name
