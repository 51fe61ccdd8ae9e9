"""Looking for damage: in the file's pages, in its schema, and in each record."""

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field

from afscreen.store.errors import DamagedRecordError, is_damage
from afscreen.store.kinds import KIND_IN, KINDS, Kind
from afscreen.store.rows import TABLES_WITH_CRC, is_intact
from afscreen.store.seals import sound_row
from afscreen.store.upgrade import has_our_columns

_MAX_PAGE_FAULTS = 5


@dataclass
class Findings:
    records: int = 0  # that were checked
    file_faults: list[str] = field(default_factory=list)
    damaged: dict[tuple[Kind, str], str] = field(default_factory=dict)  # by kind and id
    damaged_rows: list[str] = field(default_factory=list)  # of the tables with a CRC

    @property
    def faults(self) -> list[str]:
        return [*self.file_faults, *self.damaged.values(), *self.damaged_rows]


def examine(db: sqlite3.Connection) -> Findings:
    findings = Findings(file_faults=file_faults(db))
    if has_our_columns(db):
        try:
            _examine_records(db, findings)
            findings.damaged_rows += _damaged_rows(db)
        except sqlite3.DatabaseError as error:
            if not is_damage(error):
                raise
            findings.file_faults.append("Some of its records can't be reached.")
    return findings


def file_faults(db: sqlite3.Connection) -> list[str]:
    """Those that may keep sound records from being read or saved."""
    if not has_our_columns(db):
        return ["Its schema is damaged."]
    try:
        found = [row[0] for row in db.execute(f"PRAGMA integrity_check({_MAX_PAGE_FAULTS})")]
    except sqlite3.DatabaseError as error:
        found = [str(error)]
    return [
        f"Its pages are damaged: {fault.splitlines()[-1]!a}." for fault in found if fault != "ok"
    ]


def _examine_records(db: sqlite3.Connection, findings: Findings) -> None:
    """Those that the outbox lists and those that the tables hold, which should be the same."""
    for kind in KINDS:
        ids = (
            f"SELECT id FROM {kind.table} NOT INDEXED"
            " UNION SELECT record_id FROM outbox WHERE kind = ?"
        )
        for [record_id] in db.execute(ids, (kind.table,)):
            findings.records += 1
            try:
                sound_row(db, kind, record_id)
            except DamagedRecordError as error:
                findings.damaged[kind, record_id] = str(error)
    for entry in db.execute("SELECT * FROM outbox WHERE state = 'damaged'"):
        if entry["kind"] in KIND_IN:
            findings.damaged.setdefault(
                (KIND_IN[entry["kind"]], entry["record_id"]), entry["refusal"]
            )


def _damaged_rows(db: sqlite3.Connection) -> Iterator[str]:
    for table in TABLES_WITH_CRC:
        for row in db.execute(f"SELECT * FROM {table}"):
            if not is_intact(dict(row)):
                yield f"A row of {table}, for {row[0]!a}, has changed since it was saved."
