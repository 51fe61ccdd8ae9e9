"""What the store holds of a MAP session besides its trends and alarms."""

import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import msgspec

from afscreen.store.rows import insert, is_intact
from afscreen_gateware.events import Event
from afscreen_gateware.settings import InitialValues, Settings


@dataclass(frozen=True)
class Setup:
    """What the engine's events depend on, besides the signal."""

    build_id: int
    settings: Settings
    initial: InitialValues | None


def add_events(db: sqlite3.Connection, session_id: str, events: Iterable[Event]) -> None:
    for event in events:
        # Its conditions are stored as the alarms that they raise.
        values = {name: int(v) for name, v in vars(event).items() if name != "conditions"}
        insert(db, "map_events", {"session_id": session_id, **values})


def add_setup(db: sqlite3.Connection, session_id: str, time_ms: int, setup: Setup) -> None:
    settings, initial = (msgspec.json.encode(x).decode() for x in (setup.settings, setup.initial))
    row = {"session_id": session_id, "time_ms": int(time_ms), "build_id": int(setup.build_id)}
    insert(db, "map_setups", row | {"settings": settings, "initial": initial}, replace=True)


def read_events(
    db: sqlite3.Connection, session_id: str, start_ms: int, end_ms: int
) -> Iterator[Event]:
    """The events from `start_ms` to just before `end_ms`, in order, without damaged ones."""
    for row in db.execute(
        "SELECT * FROM map_events WHERE session_id = ? AND time_ms >= ? AND time_ms < ?"
        " ORDER BY time_ms",
        (session_id, start_ms, end_ms),
    ):
        if is_intact(columns := dict(row)):
            yield msgspec.convert(columns, Event, strict=False)


def trend_end_s(db: sqlite3.Connection, session_id: str) -> float:
    """How far the session's trends reach."""
    last = db.execute(
        "SELECT start_s + duration_s FROM map_trends WHERE session_id = ?"
        " ORDER BY sequence DESC LIMIT 1",
        (session_id,),
    ).fetchone()
    return float(last[0]) if last else 0.0
