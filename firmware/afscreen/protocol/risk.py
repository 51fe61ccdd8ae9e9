"""Messages of the risk index."""

from enum import StrEnum

from afscreen.protocol.base import Command, Event, PatientCode, State
from afscreen.records.monitoring import RiskPoint, Session

#: The trend goes back a day, at a window a minute.
TREND_WINDOWS = 24 * 60


class RiskPhase(StrEnum):
    IDLE = "idle"
    WAITING = "waiting"  # for steady contact
    RUNNING = "running"
    DONE = "done"  # A check has its window, or the session could not go on.


class StartRisk(Command, frozen=True):
    """A check ends with its first window. A continuous session runs until it is ended."""

    patient_code: PatientCode = ""
    continuous: bool = False


class EndRisk(Command, frozen=True):
    """Stop the session, or dismiss its result. What was saved is kept."""


class RiskProgress(State, frozen=True):
    phase: RiskPhase = RiskPhase.IDLE
    patient_code: str = ""
    continuous: bool = False
    session_id: str = ""  # Set once there is a window: ask for it with `GetRiskTrend`.
    windows: int = 0  # saved so far
    remaining_s: int = 0  # of signal, until the next window
    problem: str = ""

    @property
    def active(self) -> bool:
        return self.phase in (RiskPhase.WAITING, RiskPhase.RUNNING)


class GetRiskTrend(Command, frozen=True):
    session_id: str


class RiskTrend(Event, frozen=True):
    """The reply to `GetRiskTrend`: the last `TREND_WINDOWS`, and the latest in full."""

    session: Session
    start_s: tuple[float, ...]
    risk_index: tuple[float | None, ...]
    latest: RiskPoint | None
