"""A monitor as it is at this moment, for the touchscreen and the central station.

It is overwritten, never queued, so an old status can't arrive late and pass for a new one. It is
kept as JSON: a new field needs a default, and no change of schema.
"""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.monitoring import Monitor, Session


class MonitorState(StrEnum):
    LEARNING = "learning"
    MONITORING = "monitoring"
    AF = "af"
    FLUTTER = "flutter"
    NO_SIGNAL = "no_signal"
    NOT_MONITORING = "not_monitoring"


@dataclass(frozen=True, kw_only=True)
class ActiveAlarm:
    """An alarm that is on display. It carries its own patient, since it can outlast a session."""

    id: str  # That of the record of its raising, which is also its strip's `alarm_id`.
    cause: AlarmCause
    monitor: Monitor
    patient_code: str
    raised_at: datetime  # UTC, by the device's clock
    patient_confirmed: bool = True
    acknowledged: bool = False  # It turns false again at a reminder.
    present: bool = True  # False for one whose cause has passed.

    @property
    def priority(self) -> Priority:
        return self.cause.priority


@dataclass(frozen=True, kw_only=True)
class LiveStatus:
    """One open session. What is not being measured or judged right now is None."""

    session: Session  # So that a bed shows even while a full card can't save one.
    state: MonitorState
    bed: str = ""  # Where the device stands now; the session has where it began.
    earlier_patient: str | None = None  # After a gap, the code that "Same patient?" asks about.
    heart_rate_bpm: int | None = None  # From a MAP lead it is the atrial rate.
    morphology_level: str | None = None  # none, watch, elevated or imminent
    rhythm_level: str | None = None
    morphology_threat: int | None = None  # 0 to 100
    rhythm_threat: int | None = None
    risk_index: float | None = None
    alarms: tuple[ActiveAlarm, ...] = ()  # The most pressing first.

    @property
    def patient_code(self) -> str:
        return self.session.patient_code

    @property
    def patient_confirmed(self) -> bool:
        return self.earlier_patient is None
