"""Messages of the MAP monitor."""

from enum import StrEnum
from typing import Annotated

import msgspec

from afscreen.protocol.base import Command, Event, PatientCode, State
from afscreen.records.monitoring import AlarmCause, Session
from afscreen_gateware import events

#: A trend of any length is sent as at most this many points.
TREND_POINTS = 240

#: The length of a full `MapWave`.
WAVE_MS = 2000


class MapPhase(StrEnum):
    NOT_FITTED = "not_fitted"
    IDLE = "idle"
    RUNNING = "running"


class StartMap(Command, frozen=True):
    """A new patient: a new session, with no initial values and no alarms.

    `replaces` names the session that this ends, if one is running: the user has confirmed it.
    """

    patient_code: PatientCode = ""
    replaces: str = ""


class EndMap(Command, frozen=True):
    """End a session, and forget its initial values and alarms. What was saved is kept."""

    session_id: str


class Threats(msgspec.Struct, frozen=True):
    """What the engine says now. A level is None while the engine can't judge it."""

    state: events.State
    morphology: events.Level | None = None
    rhythm: events.Level | None = None
    morphology_threat: int = 0  # 0 to 100
    rhythm_threat: int = 0


class MapStatus(State, frozen=True):
    phase: MapPhase = MapPhase.NOT_FITTED
    session_id: str = ""
    patient_code: str = ""
    threats: Threats | None = None  # None while the FPGA is lost, and until it is first read.
    latest: events.Event | None = None  # The last valid event, unless that was long ago.
    trend_until_s: float = 0.0  # When this moves, `GetMapTrend` has more.
    lost_events: int = 0  # in this session, because the FPGA's queue overflowed
    engine_problem: str = ""
    store_problem: str = ""


class Landmarks(msgspec.Struct, frozen=True):
    """Where the engine placed one event. Levels are in counts, and times from the upstroke."""

    upstroke_ms: int  # From the start of the wave.
    baseline: int
    top_ms: int  # The plateau, or with none the point that the durations are measured from.
    top: int
    plateau: bool
    mapd_ms: tuple[tuple[int, int], ...]  # Each a percent of repolarisation, and its duration.


class MapWave(State, frozen=True):
    """The last seconds of the FPGA's samples. It follows the events, so they stand still."""

    counts: bytes = b""
    landmarks: tuple[Landmarks, ...] = ()


class MapAlarms(State, frozen=True):
    """The MAP monitor's alarms, for clients of release 0.1.0. `Monitors` says more."""

    unacknowledged: tuple[AlarmCause, ...] = ()  # The most pressing first.


_FIRST_RELEASE_CAUSES = {
    AlarmCause.FLUTTER: AlarmCause.AF,
    AlarmCause.NOT_MONITORING: AlarmCause.ENGINE_LOST,
    AlarmCause.AF: AlarmCause.AF,
    AlarmCause.MORPHOLOGY: AlarmCause.MORPHOLOGY,
    AlarmCause.RHYTHM: AlarmCause.RHYTHM,
    AlarmCause.ENGINE_LOST: AlarmCause.ENGINE_LOST,
    AlarmCause.NO_SIGNAL: AlarmCause.NO_SIGNAL,
}


def first_release_cause(cause: AlarmCause) -> AlarmCause | None:
    """The nearest cause that release 0.1.0 knew. Any other would make it drop the whole message."""
    return _FIRST_RELEASE_CAUSES.get(cause)


class AcknowledgeMapAlarms(Command, frozen=True):
    """It names the alarms that the user saw, so one that has just been raised stays."""

    causes: tuple[AlarmCause, ...]


class GetMapTrend(Command, frozen=True):
    """The last `span_s` of a session, or with None all of it."""

    session_id: str
    span_s: Annotated[int, msgspec.Meta(ge=60, lt=2**31)] | None = None


class TrendPoint(msgspec.Struct, frozen=True):
    """One or more minutes: their highest threats, and the means of their measurements."""

    start_s: float
    end_s: float
    af: bool  # in any of the minutes
    no_signal: bool  # in any of the minutes
    morphology_threat: int | None
    rhythm_threat: int | None
    nmapd75_percent: float | None
    nmap_gradient_percent: float | None


class MapHistory(Event, frozen=True):
    """The reply to `GetMapTrend`."""

    session: Session
    span_s: int | None
    points: tuple[TrendPoint, ...]
