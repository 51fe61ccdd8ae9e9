"""Adding a record to the server. `mysql.procedures` makes the other end."""

from base64 import b64encode

from afscreen.mysql.connection import Cursor
from afscreen.store.columns import Row
from afscreen.store.kinds import KIND_OF, AnyRecord, Kind
from afscreen.store.seals import seal_of, sealed_values

#: Stands for the device's id in what the review page adds.
NO_DEVICE = ""


def add_record(db: Cursor, record: AnyRecord, device_id: str = NO_DEVICE) -> None:
    """Add it within the caller's transaction, if there is one. The same record twice is added once.

    Raises InvalidRecordError, or PyMySQL's error if the server refuses it.
    """
    kind = KIND_OF[type(record)]
    db.execute(add_statement(db, device_id, kind, kind.to_columns(record)))


def add_statement(db: Cursor, device_id: str, kind: Kind, row: Row) -> str:
    """A row of a store goes with the seal that it was given when it was saved."""
    values = (device_id, row.get("seal") or seal_of(kind, row), *sealed_values(kind, row).values())
    return f"CALL add_to_{kind.table}({','.join(_literal(db, value) for value in values)})"


def _literal(db: Cursor, value: str | bytes | None) -> str:
    if isinstance(value, bytes):  # PyMySQL would send hex, which is half as long again.
        return f"FROM_BASE64('{b64encode(value).decode()}')"
    return db.mogrify("%s", (value,))
