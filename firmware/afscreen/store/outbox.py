"""Which records the server has yet to confirm."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from afscreen.protocol.upload import Backlog
from afscreen.store.database import Store
from afscreen.store.memos import read_memo, write_memo
from afscreen.store.rows import Columns
from afscreen.system import clock

#: The tables that are uploaded, the most urgent first. A session must precede its records.
KINDS = ("screens", "sessions", "map_alarms", "risk_windows", "map_trends")

#: Records to each sync of the card. After a crash, at most this many are sent again.
BATCH = 25

_MEMO = "last_upload"


class Standing(StrEnum):
    WAITING = "waiting"
    REFUSED = "refused"


@dataclass(frozen=True)
class Parcel:
    """A record on its way."""

    sequence: int
    kind: str
    columns: Columns


def batches(store: Store, standing: Standing) -> Iterator[list[Parcel]]:
    """Each such record once, with those saved meanwhile. The store is free between batches."""
    reached = dict.fromkeys(KINDS, 0)
    while batch := _next_batch(store, standing, reached):
        reached.update((parcel.kind, parcel.sequence) for parcel in batch)
        yield batch


def settle(store: Store, answers: Mapping[int, str]) -> None:
    """Note the server's answer for each sequence number: why it refused, or else nothing."""
    with store.writing() as db:
        db.executemany(
            "UPDATE outbox SET state = ?, refusal = ? WHERE sequence = ? AND state != 'uploaded'",
            [("refused" if why else "uploaded", why, number) for number, why in answers.items()],
        )
        if not all(answers.values()):
            write_memo(db, _MEMO, clock.now())


def backlog(store: Store) -> Backlog:
    with store.reading() as db:
        waiting = dict(
            db.execute("SELECT kind, count(*) FROM outbox WHERE state = 'waiting' GROUP BY kind")
        )
        # With min(), SQLite takes `refusal` from the oldest row: a session's before its records'.
        refused, refusal, _ = db.execute(
            "SELECT count(*), refusal, min(sequence) FROM outbox WHERE state = 'refused'"
        ).fetchone()
    screens = waiting.pop("screens", 0)
    last_upload = read_memo(store, _MEMO, clock.Timestamp)
    return Backlog(screens, sum(waiting.values()), refused, refusal or "", last_upload)


def _next_batch(store: Store, standing: Standing, reached: Mapping[str, int]) -> list[Parcel]:
    batch: list[Parcel] = []
    with store.reading() as db:
        for kind in KINDS:
            rows = db.execute(
                f"SELECT outbox.sequence AS place, {kind}.* FROM outbox"
                f" JOIN {kind} ON {kind}.id = record_id"
                " WHERE outbox.state = ? AND kind = ? AND place > ? ORDER BY place LIMIT ?",
                (standing, kind, reached[kind], BATCH - len(batch)),
            )
            batch += [Parcel(row["place"], kind, dict(row)) for row in rows]
    return batch
