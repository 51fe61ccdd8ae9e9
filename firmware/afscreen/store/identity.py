"""Which device a store is, even after its card has been copied or moved.

A store can't tell a copy from a move, so it treats both alike: in a new place it takes a new id,
keeps every record, and remembers the ids that it had, so that it can go on uploading.
"""

import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from afscreen.records.base import new_id

if TYPE_CHECKING:
    from afscreen.store.database import Store

#: A Pi's serial number is in its chip. Its machine id is on the card, and would be copied.
MACHINE_FILES = (Path("/proc/device-tree/serial-number"), Path("/etc/machine-id"))


@dataclass(frozen=True)
class Identity:
    device_id: str
    place: str
    former_ids: tuple[str, ...]
    family: str  # A secret that all the copies of one store share.


def place_of(path: Path) -> str:
    """A hash of the computer and the store's path on it."""
    machine = b""
    for file in MACHINE_FILES:
        with suppress(OSError):
            machine = machine or file.read_bytes()
    return sha256(machine + bytes(path.resolve())).hexdigest()


def is_settled(db: sqlite3.Connection, place: str) -> bool:
    """The id is kept twice, so a flipped bit in it is noticed here too."""
    sql = "SELECT 1 FROM device JOIN identities USING (id, place) WHERE place = ?"
    return db.execute(sql, (place,)).fetchone() is not None


def arrive(db: sqlite3.Connection, place: str) -> None:
    """Take the id that belongs to this place, inside `store.writing()`."""
    device_id, last_place = db.execute("SELECT id, place FROM device").fetchone()
    if not last_place:
        db.execute("UPDATE device SET place = ?", (place,))
        db.execute("REPLACE INTO identities VALUES (?, ?)", (device_id, place))
    elif not is_settled(db, place):
        known = db.execute("SELECT id FROM identities WHERE place = ?", (place,)).fetchone()
        _become(db, known[0] if known else new_id(), place)


def take_new_id(store: "Store") -> None:
    """For a store that was copied under release 0.1.0, once the server has seen both copies."""
    with store.writing() as db:
        db.execute("UPDATE identities SET place = '' WHERE id = (SELECT id FROM device)")
        _become(db, new_id(), place_of(store.path))


def load_identity(store: "Store") -> Identity:
    with store.reading() as db:
        device_id, place = db.execute("SELECT id, place FROM device").fetchone()
        former = db.execute("SELECT id FROM identities WHERE id != ?", (device_id,)).fetchall()
        [secret] = db.execute("SELECT secret FROM pseudonym_key").fetchone()
    family = sha256(b"family" + secret).hexdigest()
    return Identity(device_id, place, tuple(row[0] for row in former), family)


def is_inherited(store: "Store", session_id: str) -> bool:
    """Whether a session began under another id. The original device may still be running it."""
    with store.reading() as db:
        sql = "SELECT 1 FROM sessions, device WHERE sessions.id = ? AND sequence <= inherited_until"
        return db.execute(sql, (session_id,)).fetchone() is not None


def _become(db: sqlite3.Connection, device_id: str, place: str) -> None:
    db.execute("INSERT OR IGNORE INTO identities VALUES (?, ?)", (device_id, place))
    db.execute(
        "UPDATE device SET id = ?, place = ?,"
        " inherited_until = (SELECT ifnull(max(sequence), 0) FROM sessions)",
        (device_id, place),
    )
    db.execute("DELETE FROM live_status")
