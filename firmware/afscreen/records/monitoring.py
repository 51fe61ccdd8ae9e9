"""What the two monitors keep: sessions, and the records of each.

A record never changes once it is saved, and has a random id, so it can be uploaded exactly once.
Times within a session are seconds from its start.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Self
from uuid import uuid4

from afscreen.analysis.risk.result import RiskReason, RiskWindow


class Monitor(StrEnum):
    MAP = "map"
    RISK = "risk"


@dataclass(frozen=True, kw_only=True)
class Record:
    id: str = field(default_factory=lambda: uuid4().hex)


@dataclass(frozen=True, kw_only=True)
class Session(Record):
    """One patient on one monitor."""

    monitor: Monitor
    started_at: datetime  # UTC
    clock_trusted: bool
    patient_code: str
    simulated: bool


@dataclass(frozen=True, kw_only=True)
class MapTrend(Record):
    """A minute of the MAP monitor.

    The measurements are medians over its valid events, and the threats are its highest. All are
    None for a minute with nothing to measure, which must never be drawn as "no threat".
    """

    session_id: str
    start_s: float
    duration_s: float
    state: str  # learning, monitoring, af or no_signal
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
    morphology_level: str | None = None  # none, watch, elevated or imminent
    rhythm_level: str | None = None


class AlarmCause(StrEnum):
    MORPHOLOGY = "morphology"
    RHYTHM = "rhythm"
    AF = "af"
    NO_SIGNAL = "no_signal"
    ENGINE_LOST = "engine_lost"


class AlarmAction(StrEnum):
    RAISED = "raised"
    ACKNOWLEDGED = "acknowledged"


@dataclass(frozen=True, kw_only=True)
class MapAlarm(Record):
    """An alarm was raised, or acknowledged."""

    session_id: str
    time_s: float
    cause: AlarmCause
    action: AlarmAction


@dataclass(frozen=True, kw_only=True)
class RiskPoint(Record):
    """A `RiskWindow` as it is kept: the five minutes from `start_s`."""

    session_id: str
    start_s: float
    risk_index: float | None
    parameters: Mapping[str, float | None]
    reasons: tuple[RiskReason, ...]
    drivers: Mapping[str, float]  # Signed effects on the index, the largest first.
    algorithm: str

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
