"""A monitor's session with all its records."""

from collections.abc import Sequence
from dataclasses import dataclass

from afscreen.analysis.risk.result import WINDOW_S
from afscreen.export.facts import file_stem
from afscreen.records.monitoring import MapAlarm, MapTrend, RiskPoint, Session


@dataclass(frozen=True)
class Trend:
    """A MAP session has `minutes` and `alarms`, and a risk session `points`, oldest first.

    With `from_file`, the session's start is when the file was analysed.
    """

    session: Session
    minutes: Sequence[MapTrend] = ()
    alarms: Sequence[MapAlarm] = ()
    points: Sequence[RiskPoint] = ()
    from_file: bool = False

    @property
    def duration_s(self) -> float:
        ends_s = [
            *(minute.start_s + minute.duration_s for minute in self.minutes),
            *(alarm.time_s for alarm in self.alarms),
            *(point.start_s + WINDOW_S for point in self.points),
        ]
        return max(ends_s, default=0.0)

    @property
    def stem(self) -> str:
        """With the length in it, since a session that is still running grows."""
        session = self.session
        stem = file_stem(session.monitor, session.started_at, session.id, session.simulated)
        return f"{stem}-{self.duration_s / 60:.0f}min"
