"""The daemon's note of who is being monitored, for whoever must know while it is gone.

The touchscreen reads it to raise "Not monitoring" when it starts with no daemon, and the next
daemon reads it to learn what the store could not tell it. The file has a fixed size and is written
in place, so that a full disk does not stop it.
"""

import logging
import os
from dataclasses import dataclass
from pathlib import Path

import msgspec

from afscreen.records.live import LiveStatus
from afscreen.system.paths import Home

#: Twice what two sessions with the longest names, and `MAX_CLOSED` ids, can take.
_FILE_BYTES = 8192

MAX_CLOSED = 16

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Watched:
    open: tuple[LiveStatus, ...] = ()  # Each with its patient and bed, and no values or alarms.
    closed: tuple[str, ...] = ()  # The ids of the last sessions to have ended.


def read_watched(home: Home) -> Watched:
    """A note that is missing or torn says nothing."""
    try:
        with _path(home).open("rb") as file:
            return msgspec.json.decode(file.read(_FILE_BYTES), type=Watched)
    except (OSError, ValueError, msgspec.DecodeError):
        return Watched()


def write_watched(home: Home, watched: Watched) -> None:
    try:
        with os.fdopen(os.open(_path(home), os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
            file.write(msgspec.json.encode(watched).ljust(_FILE_BYTES))
    except OSError as error:
        log.warning("can't note who is being monitored: %s", error)


def _path(home: Home) -> Path:
    return home.folder / "watched.json"
