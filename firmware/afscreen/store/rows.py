"""Inserting a row, and the checksum of the rows that stay on the device."""

import sqlite3
import zlib

from afscreen.store.columns import Row

#: Their rows are many and small, and have no ids, so each has a CRC in place of a seal.
TABLES_WITH_CRC = ("map_events", "map_setups", "risk_signal", "memos")


def insert(db: sqlite3.Connection, table: str, columns: Row, *, replace: bool = False) -> bool:
    """False if its key is there already. That row stays, so a failed save can be repeated."""
    if table in TABLES_WITH_CRC:
        columns = {**columns, "crc": _crc(columns)}
    into = f"INTO {table} ({', '.join(columns)}) VALUES ({', '.join(f':{c}' for c in columns)})"
    sql = f"REPLACE {into}" if replace else f"INSERT {into} ON CONFLICT DO NOTHING"
    return db.execute(sql, columns).rowcount == 1


def is_intact(row: Row) -> bool:
    """For a whole row of one of `TABLES_WITH_CRC`."""
    return row["crc"] in (None, _crc(row))


def _crc(columns: Row) -> int:
    return zlib.crc32(ascii([columns[name] for name in sorted(columns) if name != "crc"]).encode())
