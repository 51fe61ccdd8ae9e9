"""The stretches of signal that a session keeps."""

from afscreen.records.monitoring import SignalStrip, StripKind
from afscreen.store.database import Store
from afscreen.store.records import load_records


def load_alarm_strip(store: Store, alarm_id: str) -> SignalStrip | None:
    return next(iter(load_records(store, SignalStrip, "WHERE r.alarm_id = ?", alarm_id)), None)


def first_and_latest_beat(store: Store, session_id: str) -> list[SignalStrip]:
    """A session's typical beats: none, its only one, or its first and its latest."""
    ends: dict[str, SignalStrip] = {}
    for order in ("ASC", "DESC"):
        clauses = f"WHERE r.session_id = ? AND r.kind = ? ORDER BY r.sequence {order} LIMIT 1"
        for beat in load_records(store, SignalStrip, clauses, session_id, StripKind.BEAT):
            ends[beat.id] = beat
    return list(ends.values())
