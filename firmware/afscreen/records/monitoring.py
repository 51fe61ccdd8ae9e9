"""What the two monitors keep: sessions, and the records of each.

Times within a session are seconds from its start.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Self

from msgspec import Meta

from afscreen.analysis.risk.result import RiskReason, RiskWindow
from afscreen.records.alarms import AlarmAction as AlarmAction
from afscreen.records.alarms import AlarmCause as AlarmCause
from afscreen.records.alarms import Priority
from afscreen.records.base import Id, Name, PatientCode, Seconds
from afscreen.records.base import Record as Record
from afscreen.records.capture import Capture
from afscreen.system.clock import Timestamp

#: A state, a level or a reason.
Word = Annotated[str, Meta(max_length=16, pattern=r"\A[a-z_]+\Z")]


class Monitor(StrEnum):
    MAP = "map"
    RISK = "risk"


@dataclass(frozen=True, kw_only=True)
class Session(Record):
    """One patient on one monitor. Once loaded, `patient_code` and `voided` are as amended."""

    monitor: Monitor
    started_at: datetime  # UTC
    clock_trusted: bool
    patient_code: PatientCode
    simulated: bool
    site: Name = ""
    bed: Name = ""
    voided: bool = False


@dataclass(frozen=True, kw_only=True)
class SessionEnd(Record):
    """Takes the session off the central station. Release 0.1.0 recorded no ends."""

    session_id: Id
    time_s: Seconds
    reason: Word = "stopped"  # or new_patient, gap or fault


@dataclass(frozen=True, kw_only=True)
class MapTrend(Record):
    """A minute of the MAP monitor.

    The measurements are medians over its valid events, and the threats are its highest. All are
    None for a minute with nothing to measure, which must never be drawn as "no threat".
    """

    session_id: Id
    start_s: Seconds
    duration_s: Seconds
    state: Word  # learning, monitoring, af or no_signal
    events: int
    valid_events: int
    cl_ms: float | None = None
    mapd75_ms: float | None = None
    nmapd75_percent: float | None = None  # of the initial value
    nmap_gradient_percent: float | None = None  # of the initial value
    delta_cl_ms: float | None = None
    delta_mapd75_ms: float | None = None
    morphology_threat: int | None = None  # 0 to 100
    rhythm_threat: int | None = None
    morphology_level: Word | None = None  # none, watch, elevated or imminent
    rhythm_level: Word | None = None


@dataclass(frozen=True, kw_only=True)
class Alarm(Record):
    """An alarm of either monitor was raised, acknowledged or cleared.

    Release 0.1.0 kept no priority and no time of day.
    """

    session_id: Id
    time_s: Seconds
    cause: AlarmCause
    action: AlarmAction
    priority: Priority | None = None
    occurred: Timestamp | None = None


MapAlarm = Alarm  # Its name in release 0.1.0.


class StripKind(StrEnum):
    ALARM = "alarm"  # The signal around an alarm.
    BEAT = "beat"  # A typical beat.


@dataclass(frozen=True, kw_only=True)
class SignalStrip(Record):
    """A few seconds of the session's own signal, MAP or ECG."""

    session_id: Id
    start_s: Seconds
    mark_s: Seconds  # The time of the alarm, or of the beat's upstroke or R wave.
    kind: StripKind
    alarm_id: Id | None = None
    capture: Capture


@dataclass(frozen=True, kw_only=True)
class AfEpisode(Record):
    """AF on the ECG monitor.

    So that a power cut can't lose it, it is saved at its onset, every few minutes and at its end,
    always with the same `start_s`. `whole_episodes` keeps the last of those.
    """

    session_id: Id
    start_s: Seconds
    end_s: Seconds
    ongoing: bool = False
    heart_rate_bpm: float | None = None  # its mean


def whole_episodes(records: Iterable[AfEpisode]) -> list[AfEpisode]:
    """Each episode once, in order, as far as it is known."""
    ordered = sorted(records, key=lambda r: (r.start_s, r.end_s, not r.ongoing))
    return list({record.start_s: record for record in ordered}.values())


@dataclass(frozen=True, kw_only=True)
class RiskPoint(Record):
    """A `RiskWindow` as it is kept: the five minutes from `start_s`."""

    session_id: Id
    start_s: Seconds
    risk_index: float | None
    parameters: Mapping[str, float | None]
    reasons: tuple[RiskReason, ...]
    drivers: Mapping[str, float]  # Signed effects on the index, the largest first.
    algorithm: Annotated[str, Meta(max_length=255)]

    @classmethod
    def of(cls, window: RiskWindow, session_id: str) -> Self:
        return cls(
            session_id=session_id,
            start_s=float(window.start_s),
            risk_index=window.index,
            parameters=window.parameters,
            reasons=window.reasons,
            drivers=window.drivers,
            algorithm=window.algorithm,
        )
