"""Messages for looking at the monitors' stored sessions."""

from afscreen.protocol.base import Command, Event, Limit, Offset
from afscreen.records.monitoring import Monitor, Session


class ListSessions(Command, frozen=True):
    monitor: Monitor
    offset: Offset = 0
    limit: Limit = 20


class SessionPage(Event, frozen=True):
    """The reply to `ListSessions`, newest first."""

    monitor: Monitor
    offset: int
    total: int
    rows: tuple[Session, ...]
