"""One connection's worth of uploading.

Each record is one statement that commits by itself. A link that keeps breaking still makes
headway, and leaves no transaction open on the server. A record is marked as uploaded only after
the server's answer; if that is lost, the record is sent again and the server knows it by its id.
"""

import logging
from collections.abc import Generator

import pymysql
from pymysql.constants import ER

from afscreen.mysql import Address, Cursor, connect
from afscreen.mysql.connection import TIMEOUT_S
from afscreen.mysql.errors import is_about_the_statement
from afscreen.store import Store, outbox
from afscreen.store.outbox import Parcel, Standing
from afscreen.upload.wire import add_statement

#: The server forgets a connection that the network dropped after this long, not its usual 8 hours.
_IDLE_S = 120
_PACKET_HEADER_BYTES = 16

log = logging.getLogger(__name__)


def drain(
    store: Store, address: Address, *, retry_refused: bool = True, timeout_s: float = TIMEOUT_S
) -> Generator[int, None, None]:
    """Send what is waiting, and yield how many records of each batch the server confirmed.

    Raises ServerError if the connection fails; the answers that came before that are kept.
    """
    with connect(address, timeout_s) as db:
        db.execute("SET wait_timeout = %s", (_IDLE_S,))
        db.execute("SELECT @@max_allowed_packet AS bytes")
        max_bytes = db.fetchall()[0]["bytes"] - _PACKET_HEADER_BYTES
        for standing in Standing if retry_refused else [Standing.WAITING]:
            for batch in outbox.batches(store, standing):
                answers, failure = _send_batch(db, store.device_id, batch, max_bytes)
                if answers:
                    outbox.settle(store, answers)
                    yield sum(not why for why in answers.values())
                if failure:
                    raise failure


def _send_batch(
    db: Cursor, device_id: str, batch: list[Parcel], max_bytes: int
) -> tuple[dict[int, str], pymysql.Error | None]:
    """The server's answers, as `outbox.settle` takes them, and the failure that ended them."""
    answers = {}
    for parcel in batch:
        statement = add_statement(db, device_id, parcel.kind, parcel.columns)
        try:
            why = answers[parcel.sequence] = _send(db, statement, max_bytes)
        except pymysql.Error as failure:
            return answers, failure
        if why:
            log.debug("refused: %s %s: %s", parcel.kind, parcel.columns["id"], why)
    return answers, None


def _send(db: Cursor, statement: str, max_bytes: int) -> str:
    """Why the server refused, or nothing once it has the record."""
    if len(statement.encode()) > max_bytes:  # The server would hang up, as if the network had.
        return "it is larger than the server's max_allowed_packet"
    try:
        db.execute(statement)
    except pymysql.Error as error:
        if not is_about_the_statement(error):
            raise
        return _reason(error)
    return ""


def _reason(error: pymysql.Error) -> str:
    code, message = error.args
    if code == ER.NO_REFERENCED_ROW_2:
        return "the server does not have its session"
    return str(message).rstrip(".") or f"error {code}"
