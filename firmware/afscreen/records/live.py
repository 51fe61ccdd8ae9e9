"""What a running monitor shows now, for the central station.

It is overwritten, never queued, so an old status can't arrive late and pass for a new one. It is
kept as JSON: a new field needs a default, and no change of schema.
"""

from dataclasses import dataclass

from afscreen.records.alarms import AlarmCause, Priority
from afscreen.records.monitoring import Session


@dataclass(frozen=True, kw_only=True)
class LiveAlarm:
    cause: AlarmCause
    priority: Priority
    raised_s: float  # from the start of the session
    acknowledged: bool = False
    present: bool = True  # False: its condition has ended, but nobody has acknowledged it.


@dataclass(frozen=True, kw_only=True)
class LiveStatus:
    """It carries its session, so a bed shows even while a full card can't save one."""

    session: Session
    time_s: float  # from the start of the session
    state: str  # learning, monitoring, af or no_signal
    heart_rate_bpm: float | None = None
    morphology_threat: int | None = None
    rhythm_threat: int | None = None
    morphology_level: str | None = None
    rhythm_level: str | None = None
    risk_index: float | None = None
    alarms: tuple[LiveAlarm, ...] = ()  # The most pressing first.
