"""Messages about the upload to MySQL."""

from afscreen.protocol.base import Command, State
from afscreen.records.backlog import Backlog as Backlog


class UploadStatus(State, frozen=True):
    server: str  # host:port/database, never the login; empty when there is none.
    backlog: Backlog
    sending: bool = False
    problem: str = ""  # Why the last try failed, and the fix; empty once one succeeds.


class UploadNow(Command, frozen=True):
    """Try at once, refused records too, instead of waiting out the back-off."""
