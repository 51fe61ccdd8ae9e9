"""Screens in the store."""

import sqlite3
import zlib
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import msgspec

from afscreen.analysis.result import ScreenResult, Verdict
from afscreen.errors import AfscreenError
from afscreen.protocol.history import ScreenPage, ScreenRow
from afscreen.records.screen import Provenance, ScreenRecord
from afscreen.store.database import Store
from afscreen.store.rows import Columns, capture_from_columns, capture_to_columns, insert
from afscreen.system.clock import Timestamp


def save_screen(store: Store, record: ScreenRecord) -> None:
    """Saving the same record again changes nothing, so a failed save can be repeated."""
    with store.writing() as db:
        insert(db, "screens", to_columns(record))


def load_screen(store: Store, screen_id: str) -> ScreenRecord:
    with store.reading() as db:
        row = db.execute("SELECT * FROM screens WHERE id = ?", (screen_id,)).fetchone()
    if row is None:
        raise AfscreenError(f"The store has no screen {screen_id!r}.")
    try:
        return from_columns(dict(row))
    except (zlib.error, msgspec.DecodeError, ValueError) as error:
        raise store.damaged() from error


def list_screens(store: Store, offset: int = 0, limit: int = 20) -> ScreenPage:
    """Newest first, by order of saving rather than by a clock that may be wrong."""
    with store.reading() as db:
        total = db.execute("SELECT count(*) FROM screens").fetchone()[0]
        rows = db.execute(
            "SELECT id, recorded_at, clock_trusted, patient_code, simulated, verdict,"
            " heart_rate_bpm FROM screens ORDER BY sequence DESC LIMIT ? OFFSET ?",
            (limit, offset),
        ).fetchall()
    return ScreenPage(offset, total, tuple(map(_listed, rows)))


def to_columns(record: ScreenRecord) -> Columns:
    """A record as the columns of `screens`."""
    return {
        "id": record.id,
        "recorded_at": record.recorded.utc.isoformat(timespec="microseconds"),
        "clock_trusted": int(record.recorded.trusted),
        "patient_code": record.patient_code,
        "simulated": int(record.simulated),
        "verdict": record.result.verdict.value,
        "heart_rate_bpm": record.result.heart_rate_bpm,
        "provenance": msgspec.json.encode(record.provenance).decode(),
        "result": msgspec.json.encode(record.result).decode(),
        **capture_to_columns(record.capture),
    }


def from_columns(columns: Mapping[str, Any]) -> ScreenRecord:
    """The inverse of `to_columns`."""
    return ScreenRecord(
        id=columns["id"],
        recorded=Timestamp(
            datetime.fromisoformat(columns["recorded_at"]), bool(columns["clock_trusted"])
        ),
        patient_code=columns["patient_code"],
        simulated=bool(columns["simulated"]),
        capture=capture_from_columns(columns),
        provenance=msgspec.json.decode(columns["provenance"], type=Provenance),
        result=msgspec.json.decode(columns["result"], type=ScreenResult),
    )


def _listed(row: sqlite3.Row) -> ScreenRow:
    return ScreenRow(
        id=row["id"],
        recorded_at=datetime.fromisoformat(row["recorded_at"]),
        clock_trusted=bool(row["clock_trusted"]),
        patient_code=row["patient_code"],
        simulated=bool(row["simulated"]),
        verdict=Verdict(row["verdict"]),
        heart_rate_bpm=row["heart_rate_bpm"],
    )
