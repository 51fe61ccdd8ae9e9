"""A MAP session's trend in brief, for the touchscreen."""

import math

from afscreen.protocol.map import TREND_POINTS, MapHistory, TrendPoint
from afscreen.store import Store
from afscreen.store.map import trend_end_s
from afscreen.store.monitoring import load_session

_POINTS = """
    SELECT max(min(start_s), :from_s), max(start_s + duration_s),
        max(state = 'af'), max(state = 'no_signal'),
        max(morphology_threat), max(rhythm_threat),
        avg(nmapd75_percent), avg(nmap_gradient_percent)
    FROM map_trends WHERE session_id = :session_id AND start_s + duration_s > :from_s
    GROUP BY CAST((start_s - :from_s) / :step_s AS INTEGER) ORDER BY 1
"""


def load_history(store: Store, session_id: str, span_s: int | None) -> MapHistory:
    session = load_session(store, session_id)
    with store.reading() as db:
        end_s = trend_end_s(db, session_id)
        from_s = max(end_s - span_s, 0) if span_s else 0
        step_s = 60 * max(math.ceil((end_s - from_s) / 60 / TREND_POINTS), 1)
        rows = db.execute(
            _POINTS, {"session_id": session_id, "from_s": from_s, "step_s": step_s}
        ).fetchall()
    points = (
        TrendPoint(start_s, until_s, bool(af), bool(no_signal), *values)
        for start_s, until_s, af, no_signal, *values in rows
    )
    return MapHistory(session, span_s, tuple(points))
