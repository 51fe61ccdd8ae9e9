"""What the tables have in common: inserting a row, and the columns of a stretch of ECG."""

import sqlite3
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from afscreen.records.capture import Capture

Columns = dict[str, str | float | bytes | None]


def insert(db: sqlite3.Connection, table: str, columns: Columns) -> None:
    """A row whose key is there already is left as it is, so a failed save can be repeated."""
    names = ", ".join(columns)
    places = ", ".join(f":{name}" for name in columns)
    db.execute(f"INSERT INTO {table} ({names}) VALUES ({places}) ON CONFLICT DO NOTHING", columns)


def capture_to_columns(capture: Capture) -> Columns:
    return {
        "fs": float(capture.fs),
        "mv_per_count": float(capture.mv_per_count),
        "rest_counts": float(capture.rest_counts),
        "counts": zlib.compress(capture.counts.astype("<i2").tobytes()),
        "lead_off": zlib.compress(capture.lead_off.astype(np.uint8).tobytes()),
    }


def capture_from_columns(columns: Mapping[str, Any]) -> Capture:
    return Capture(
        np.frombuffer(zlib.decompress(columns["counts"]), "<i2"),
        np.frombuffer(zlib.decompress(columns["lead_off"]), np.uint8),
        columns["fs"],
        columns["mv_per_count"],
        columns["rest_counts"],
    )
