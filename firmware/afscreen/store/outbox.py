"""Which records the server has yet to confirm, and which it has."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from afscreen.records.backlog import Backlog
from afscreen.store.columns import Row
from afscreen.store.database import Store
from afscreen.store.kinds import KIND_IN, KINDS, DamagedRecordError, Kind
from afscreen.store.memos import read_memo, write_memo
from afscreen.store.records import set_aside
from afscreen.store.seals import sound_row
from afscreen.system import clock

#: Records to each sync of the card. After a crash, at most this many are sent again.
BATCH = 25

_MEMO = "last_upload"


class Standing(StrEnum):
    WAITING = "waiting"
    REFUSED = "refused"
    UPLOADED = "uploaded"
    DAMAGED = "damaged"
    ERASED = "erased"  # from the server, though the store still has it


@dataclass(frozen=True)
class Entry:
    """A row of the outbox."""

    sequence: int
    table: str
    record_id: str
    seal: str | None


@dataclass(frozen=True)
class Parcel:
    """A record on its way, whose seal has just been checked."""

    sequence: int
    kind: Kind
    columns: Row


def batches(
    store: Store, standing: Standing, kinds: Sequence[Kind] = KINDS
) -> Iterator[list[Parcel]]:
    """Each such record once, with those saved meanwhile. The store is free between batches."""
    reached = dict.fromkeys((kind.table for kind in kinds), 0)
    while True:
        batch: list[Entry] = []
        with store.reading() as db:
            for table, sequence in reached.items():
                after = "state = ? AND kind = ? AND sequence > ? ORDER BY sequence LIMIT ?"
                batch += entries(db, after, standing, table, sequence, BATCH - len(batch))
        if not batch:
            return
        reached.update((entry.table, entry.sequence) for entry in batch)
        yield parcels(store, batch)


def parcels(store: Store, wanted: Iterable[Entry]) -> list[Parcel]:
    """A damaged record is set aside, and one that has been erased meanwhile is left out."""
    sound = []
    for entry in wanted:
        kind = KIND_IN[entry.table]
        try:
            with store.reading() as db:
                if entries(db, "sequence = ?", entry.sequence):
                    sound.append(Parcel(entry.sequence, kind, sound_row(db, kind, entry.record_id)))
        except DamagedRecordError as error:
            set_aside(store, kind, [(entry.record_id, error)])
    return sound


def entries(db: sqlite3.Connection, where: str, *values: object) -> list[Entry]:
    sql = f"SELECT sequence, kind, record_id, seal FROM outbox WHERE {where}"
    return [Entry(*row) for row in db.execute(sql, values)]


def settle(store: Store, answers: Mapping[int, str]) -> None:
    """Note the server's answer for each sequence number: why it refused, or else nothing."""
    with store.writing() as db:
        db.executemany(
            "UPDATE outbox SET state = ?, refusal = ?"
            " WHERE sequence = ? AND state IN ('waiting', 'refused')",
            [("refused" if why else "uploaded", why, number) for number, why in answers.items()],
        )
        if not all(answers.values()):
            write_memo(db, _MEMO, clock.now())


def send_again(store: Store, lost: Iterable[Entry]) -> None:
    """Take back the confirmation of records that the server no longer has."""
    with store.writing() as db:
        db.executemany(
            "UPDATE outbox SET state = 'waiting' WHERE sequence = ? AND state = 'uploaded'",
            [(entry.sequence,) for entry in lost],
        )


def backlog(store: Store) -> Backlog:
    with store.reading() as db:
        waiting = dict(
            db.execute("SELECT kind, count(*) FROM outbox WHERE state = 'waiting' GROUP BY kind")
        )
        # With min(), SQLite takes `refusal` from the oldest row: a session's before its records'.
        oldest = "SELECT count(*), ifnull(refusal, ''), min(sequence) FROM outbox WHERE state = ?"
        refused, refusal, _ = db.execute(oldest, (Standing.REFUSED,)).fetchone()
        damaged, damage, _ = db.execute(oldest, (Standing.DAMAGED,)).fetchone()
    screens = waiting.pop("screens", 0)
    last_upload = read_memo(store, _MEMO, clock.Timestamp)
    return Backlog(screens, sum(waiting.values()), refused, refusal, last_upload, damaged, damage)
