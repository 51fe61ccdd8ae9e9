"""Each tile's trend. It changes once a minute and is asked for every second, so it is kept."""

import threading
import time
from collections.abc import Sequence

from afscreen.present import trends
from afscreen.present.charts import Chart
from afscreen.records.monitoring import Monitor, Session
from afscreen.review.repository import Repository

KEPT_S = 20.0
#: So that reading a whole ward's trends never holds up an alarm.
_READ_AT_ONCE = 10
_PLANS = {Monitor.MAP: trends.THREAT, Monitor.RISK: trends.RISK_INDEX}


class Sparklines:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: dict[str, tuple[float, Chart | None]] = {}

    def of(self, sessions: Sequence[Session], repository: Repository) -> dict[str, Chart]:
        """By session, for those that have a trend yet."""
        with self._lock:
            now_s = time.monotonic()
            # What another site's page has just used stays; what no page uses any more goes.
            self._kept = {key: v for key, v in self._kept.items() if now_s - v[0] < 10 * KEPT_S}
            never = (now_s - 10 * KEPT_S, None)
            oldest = sorted(sessions, key=lambda session: self._kept.get(session.id, never)[0])
            for session in oldest[:_READ_AT_ONCE]:
                if now_s - self._kept.get(session.id, never)[0] >= KEPT_S:
                    self._kept[session.id] = (now_s, _chart(session, repository))
            return {s.id: chart for s in sessions if (chart := self._kept.get(s.id, never)[1])}


def _chart(session: Session, repository: Repository) -> Chart | None:
    spans = repository.recent_spans(session)
    plan = _PLANS[session.monitor]
    return trends.trend_chart(plan, spans, start_s=spans[0].start_s) if spans else None
