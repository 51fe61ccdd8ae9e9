"""Messages about the upload to MySQL."""

import msgspec

from afscreen.protocol.base import Command, State
from afscreen.system.clock import Timestamp


class Backlog(msgspec.Struct, frozen=True):
    """What the server has yet to confirm."""

    screens: int = 0  # waiting
    monitor_records: int = 0  # waiting: sessions, trends, alarms and risk windows
    refused: int = 0  # Of any kind. They are set aside, and tried again later.
    refusal: str = ""  # The reason for the oldest of those.
    last_upload: Timestamp | None = None

    @property
    def waiting(self) -> int:
        return self.screens + self.monitor_records

    @property
    def left(self) -> int:
        return self.waiting + self.refused


class UploadStatus(State, frozen=True):
    server: str  # host:port/database, never the login; empty when there is none.
    backlog: Backlog
    sending: bool = False
    problem: str = ""  # Why the last try failed, and the fix; empty once one succeeds.


class UploadNow(Command, frozen=True):
    """Try at once, refused records too, instead of waiting out the back-off."""
