"""Saving a MAP session: what has happened since the last save, in one transaction."""

from dataclasses import dataclass, field

from afscreen.map.alarms import Alarms
from afscreen.map.trends import trends
from afscreen.records.monitoring import Record, Session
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
    alarms: Alarms = field(default_factory=Alarms)


@dataclass
class Unsaved:
    events: list[Event] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    setups: dict[int, Setup] = field(default_factory=dict)  # by time_ms

    def extend(self, later: "Unsaved") -> None:
        self.events += later.events
        self.records += later.records
        self.setups |= later.setups


def load_memo(store: Store, simulated: bool) -> Memo | None:
    return read_memo(store, _memo_name(simulated), Memo)


def save(store: Store, memo: Memo, unsaved: Unsaved, *, last: bool = False) -> float:
    """Returns how far the trends reach. The `last` save ends the session."""
    session = memo.session
    with store.writing() as db:
        add_records(db, *unsaved.records)
        add_events(db, session.id, unsaved.events)
        for time_ms, setup in unsaved.setups.items():
            add_setup(db, session.id, time_ms, setup)
        from_ms = round(trend_end_s(db, session.id) * 1000)
        to_ms = memo.time_ms if last else (memo.time_ms - EVENT_LAG_MS) // MINUTE_MS * MINUTE_MS
        events = read_events(db, session.id, from_ms, to_ms)
        add_records(db, *trends(events, session.id, from_ms, to_ms))
        write_memo(db, _memo_name(session.simulated), None if last else memo)
    return max(from_ms, to_ms) / 1000


def _memo_name(simulated: bool) -> str:
    """A demo in the same home never takes up, or clears, a real patient."""
    return "map-simulated" if simulated else "map"
