"""Saving a MAP session: what has happened since the last save, in one transaction."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from afscreen.alarms.book import AlarmBook
from afscreen.alarms.latching import Standing
from afscreen.alarms.strips import DueStrip
from afscreen.map.conditions import Conditions
from afscreen.map.trends import trends
from afscreen.records.alarms import AlarmCause
from afscreen.records.monitoring import MapTrend, Record, Session
from afscreen.store import Store
from afscreen.store.map import Setup, add_events, add_setup, read_events, trend_end_s
from afscreen.store.memos import read_memo, write_memo
from afscreen.store.monitoring import add_records
from afscreen.system.clock import Timestamp
from afscreen_gateware.events import Event
from afscreen_gateware.parameters import MINUTE_MS
from afscreen_gateware.settings import InitialValues

#: An event leaves the engine up to 5 s after its upstroke, so a minute is summed up this late.
EVENT_LAG_MS = 8000


@dataclass
class Start:
    """One start of the engine. It lasts for as long as the FPGA holds its tag."""

    tag: int
    time_ms: int
    events_read: int = 0  # The next sequence number, without its wrap.
    events_dropped: int = 0  # The FPGA's count when it was last read.
    beats_in_a_row: int = 0  # Since the start, or since the signal was lost.


@dataclass
class Memo:
    """All that a session needs to carry on. It is saved with the events that it counts."""

    session: Session
    seen: Timestamp  # When the FPGA was last seen sampling,
    time_ms: int = 0  # and how far into the session it was then.
    start: Start | None = None
    initial: InitialValues | None = None
    lost_events: int = 0
    boot_id: str = ""  # Of the computer, at `seen`.
    #: When the lead was last known to be on this patient. None while it has not been on anyone.
    contact_ms: int | None = 0
    conditions: Conditions = field(default_factory=Conditions)
    book: AlarmBook = field(default_factory=AlarmBook)
    strips_due: list[DueStrip] = field(default_factory=list)
    typical_beat_s: float | None = None  # When the last one was kept.
    recorded: bool = True  # False for one that only stands in for another device's session.
    #: The session before a gap, which waits for the answer to "Same patient?".
    earlier: "Memo | None" = None

    @property
    def confirmed(self) -> bool:
        return self.earlier is None


@dataclass
class Unsaved:
    """What one session has to save."""

    memo: Memo
    events: list[Event] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    setups: dict[int, Setup] = field(default_factory=dict)  # by time_ms
    last: bool = False  # The monitor has left this session.

    def extend(self, later: "Unsaved") -> None:
        self.memo, self.last = later.memo, later.last
        self.events += later.events
        self.records += later.records
        self.setups |= later.setups


@dataclass
class _FirstAlarms:
    waiting: list[AlarmCause]


@dataclass
class _FirstMemo:
    """The part of release 0.1.0's memo that `Memo` keeps in another form."""

    alarms: _FirstAlarms | None = None


def load_memo(store: Store, simulated: bool) -> Memo | None:
    memo = read_memo(store, _memo_name(simulated), Memo)
    first = read_memo(store, _memo_name(simulated), _FirstMemo)
    if memo and first and first.alarms:
        time_s, memo.contact_ms = memo.time_ms / 1000, memo.time_ms
        for cause in first.alarms.waiting:
            memo.book.current.standing[cause] = Standing(time_s, time_s, raised_at=memo.seen.utc)
    return memo


def save(store: Store, batches: Sequence[Unsaved]) -> float:
    """Save the batches in order. Returns how far the last one's trends reach, in seconds."""
    with store.writing() as db:
        return [_save(db, batch) for batch in batches][-1]


def _save(db: sqlite3.Connection, unsaved: Unsaved) -> float:
    memo, last, session = unsaved.memo, unsaved.last, unsaved.memo.session
    add_records(db, *unsaved.records)
    add_events(db, session.id, unsaved.events)
    for time_ms, setup in unsaved.setups.items():
        add_setup(db, session.id, time_ms, setup)
    from_ms = round(trend_end_s(db, session.id) * 1000)
    to_ms = memo.time_ms if last else (memo.time_ms - EVENT_LAG_MS) // MINUTE_MS * MINUTE_MS
    minutes = trends(read_events(db, session.id, from_ms, to_ms), session.id, from_ms, to_ms)
    add_records(db, *(minutes if memo.confirmed else map(_without_morphology, minutes)))
    write_memo(db, _memo_name(session.simulated), None if last else memo)
    return max(from_ms, to_ms) / 1000


def _without_morphology(minute: MapTrend) -> MapTrend:
    """Until the patient is confirmed, nobody knows which initial values to judge by."""
    return replace(
        minute,
        nmapd75_percent=None,
        nmap_gradient_percent=None,
        morphology_threat=None,
        morphology_level=None,
    )


def _memo_name(simulated: bool) -> str:
    """A demo in the same home never takes up, or clears, a real patient."""
    return "map-simulated" if simulated else "map"
