"""Messages for exporting to a USB stick."""

from enum import StrEnum
from typing import Annotated

import msgspec

from afscreen.present.formats import Format, Paper
from afscreen.protocol.base import Command, State


class Scope(StrEnum):
    SCREEN = "screen"  # The one named, or else the latest.
    SCREENS = "screens"
    SESSIONS = "sessions"  # Of both monitors, always as PDF.


class ExportPhase(StrEnum):
    IDLE = "idle"
    WRITING = "writing"
    DONE = "done"  # All that was written is on the stick, which may be pulled.
    FAILED = "failed"


class StartExport(Command, frozen=True):
    scope: Scope = Scope.SCREEN
    format: Format = Format.PDF
    paper: Paper = Paper.A4
    screen_id: Annotated[str, msgspec.Meta(max_length=32)] = ""


class EndExport(Command, frozen=True):
    """Stop after the record being written, or dismiss the outcome."""


class StickStatus(State, frozen=True):
    present: bool = False


class ExportProgress(State, frozen=True):
    """Counts are of screens or sessions. Those already on the stick are left as they are."""

    phase: ExportPhase = ExportPhase.IDLE
    total: int = 0
    written: int = 0
    already_there: int = 0
    unreadable: int = 0
    problem: str = ""

    @property
    def handled(self) -> int:
        return self.written + self.already_there + self.unreadable
