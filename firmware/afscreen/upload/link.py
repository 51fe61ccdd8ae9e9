"""A device's connection to the server, and the calls that it makes."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import pymysql

from afscreen.mysql import Address, Cursor, connect
from afscreen.mysql.connection import TIMEOUT_S
from afscreen.mysql.errors import ID_TAKEN, error_code, is_about_the_statement
from afscreen.mysql.records import add_statement
from afscreen.records.live import LiveStatus
from afscreen.records.monitoring import Monitor
from afscreen.store import Store
from afscreen.store.columns import Row
from afscreen.store.identity import load_identity, take_new_id
from afscreen.store.live import status_text
from afscreen.store.outbox import Entry, Parcel

#: Records to each question about what the server holds: 25 kB each way.
ASK_AT_ONCE = 500

#: The server forgets a connection that the network dropped after this long, not its usual 8 hours.
_IDLE_S = 120
_PACKET_HEADER_BYTES = 16


@dataclass(frozen=True)
class Refusal:
    reason: str
    code: int = 0  # MySQL's number


@dataclass
class Holdings:
    """Of the records that were asked about, those that the server doesn't hold."""

    lost: list[Entry] = field(default_factory=list)
    erased_ids: list[str] = field(default_factory=list)


class Link:
    """Its methods raise PyMySQL's errors, which leave `open_link` as `ServerError`."""

    def __init__(self, store: Store, db: Cursor) -> None:
        self.store = store
        self._db = db
        db.execute("SET wait_timeout = %s", (_IDLE_S,))
        db.execute("SELECT @@max_allowed_packet AS bytes")
        self._max_bytes = db.fetchall()[0]["bytes"] - _PACKET_HEADER_BYTES
        try:
            self.device_id = self._introduce()
        except pymysql.Error as error:
            if error_code(error) != ID_TAKEN:
                raise
            take_new_id(store)
            self.device_id = self._introduce()

    def send(self, parcel: Parcel) -> Refusal | None:
        """None once the server has the record."""
        statement = add_statement(self._db, self.device_id, parcel.kind, parcel.columns)
        if len(statement.encode()) > self._max_bytes:  # The server would hang up without a word.
            return Refusal("it is larger than the server's max_allowed_packet")
        try:
            self._db.execute(statement)
        except pymysql.Error as error:
            if not is_about_the_statement(error):
                raise
            code, message = error.args
            return Refusal(str(message).rstrip(".") or f"error {code}", code)
        return None

    def ask_about(self, entries: Sequence[Entry]) -> Holdings:
        """A record is held only if the server's has the same seal."""
        holdings = Holdings()
        for start in range(0, len(entries), ASK_AT_ONCE):
            some = entries[start : start + ASK_AT_ONCE]
            asked = json.dumps([(entry.table, entry.record_id) for entry in some])
            self._db.execute("CALL held(%s, %s)", (self.device_id, asked))
            answers = {row["record_id"]: row for row in self._db.fetchall()}
            for entry in some:
                answer = answers.get(entry.record_id, {})
                if answer.get("erased"):
                    holdings.erased_ids.append(entry.record_id)
                elif not answer.get("checksum") or entry.seal not in (None, answer["checksum"]):
                    holdings.lost.append(entry)
        return holdings

    def news(self) -> tuple[list[str], list[Row]]:
        """Of this device's screens and sessions: the ids of the erased, and all amendments."""
        self._db.execute("CALL news(%s)", (self.device_id,))
        erased_ids = [row["id"] for row in self._db.fetchall()]
        self._db.nextset()
        return erased_ids, list(self._db.fetchall())

    def report_live(self, monitor: Monitor, status: LiveStatus | None) -> None:
        """None: that monitor is not running."""
        values = (status.session.id, status_text(status)) if status else (None, None)
        self._db.execute("CALL report_live %s", [(self.device_id, monitor.value, *values)])

    def _introduce(self) -> str:
        me = load_identity(self.store)
        values = (me.device_id, me.family, me.place, ",".join(me.former_ids))
        self._db.execute("CALL introduce %s", [values])
        return me.device_id


@contextmanager
def open_link(store: Store, address: Address, timeout_s: float = TIMEOUT_S) -> Iterator[Link]:
    with connect(address, timeout_s) as db:
        yield Link(store, db)
