"""Building a sound store from what is left of a damaged one."""

import logging
import sqlite3
from collections import Counter
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from afscreen.records.amendment import Amendment
from afscreen.records.monitoring import Monitor, Session
from afscreen.store.amendments import next_revision
from afscreen.store.columns import Columns
from afscreen.store.database import Store, connect, pragma
from afscreen.store.erasure import forget
from afscreen.store.errors import (
    DamagedRecordError,
    DamagedStoreError,
    InvalidRecordError,
    StoreError,
)
from afscreen.store.examination import file_faults
from afscreen.store.kinds import KIND_IN, PARENT_TABLES, Kind, amending_sql
from afscreen.store.mending import mend, nearly_equal
from afscreen.store.records import add_records
from afscreen.store.remains import is_id, remains
from afscreen.store.removal import delete_all, parts_of
from afscreen.store.replacing import install, set_aside_file, workshop
from afscreen.store.rows import TABLES_WITH_CRC, insert, is_intact
from afscreen.store.seals import enter, seal_of
from afscreen.store.upgrade import SCHEMA_VERSION, columns_of, id_from, our_columns, upgrade
from afscreen.system import clock

_IDENTITY_TABLES = ("device", "identities", "pseudonym_key")
_PLAIN_TABLES = ("erasures", "access_log", *TABLES_WITH_CRC)
_AMENDED_COLUMNS = ("patient_code", "voided")
_ECG_TABLES = {"risk_windows", "risk_signal", "af_episodes"}

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Lost:
    noun: str
    id: str
    on_server: bool  # The server had confirmed it.


@dataclass
class Salvage:
    kept_file: Path | None = None
    saved: Counter[str] = field(default_factory=Counter)  # rows, by table
    mended: list[str] = field(default_factory=list)  # ids of records that had a flipped bit
    unsealed: int = 0  # Saved records that make sense, but whose seals were lost.
    lost: list[Lost] = field(default_factory=list)
    has_new_id: bool = False


def salvage(path: Path) -> Salvage:
    """Replace the store, and keep the damaged file. It needs as much room again."""
    with workshop(path) as scratch:
        _refuse_newer(path)
        with closing(connect(scratch)) as db:
            db.execute("BEGIN")
            upgrade(db, 0)
            report = _Rebuild(path, db).run()
            db.commit()
        report.kept_file = set_aside_file(path, "damaged")
        install(scratch, path)
    return report


def is_sound(path: Path) -> bool:
    try:
        with Store(path) as store:
            store.check()
    except StoreError:
        return False
    return True


def open_or_salvage(path: Path) -> Store:
    """For the daemon, which has nobody at hand to type a command."""
    with suppress(DamagedStoreError):
        store = Store(path)
        with store.reading() as db:
            if not file_faults(db):
                return store
        store.close()
    try:
        report = salvage(path)
    except (StoreError, OSError) as error:
        log.error("the store is damaged, and can't be salvaged now: %s", error)
    else:
        log.error("the store was damaged, and is salvaged; the old file is %s", report.kept_file)
        for lost in report.lost:
            log.error("lost from the store: the %s %s", lost.noun, lost.id)
    return Store(path)


def _refuse_newer(path: Path) -> None:
    """A version that is too high, over tables that we know, is only a flipped bit."""
    unchanging = f"{path.absolute().as_uri()}?immutable=1"
    with closing(connect(unchanging)) as db, suppress(sqlite3.DatabaseError):
        if pragma(db, "user_version") > SCHEMA_VERSION and columns_of(db) > our_columns():
            raise StoreError(f"{path} was written by a newer afscreen. Upgrade this one.")


class _Rebuild:
    """It reads the damaged file twice: first for the outbox's seals, then for what they seal."""

    def __init__(self, path: Path, db: sqlite3.Connection) -> None:
        self._path = path
        self._db = db
        self._report = Salvage()
        self._entries: dict[str, Columns] = {}  # The old outbox, by record id.
        self._saved: dict[str, Kind] = {}
        self._amended: dict[str, Columns] = {}  # How amended screens and sessions stood.

    def run(self) -> Salvage:
        identity: dict[str, list[Columns]] = {table: [] for table in _IDENTITY_TABLES}
        for table, row in remains(self._path, ("outbox", *_IDENTITY_TABLES)):
            if table != "outbox":
                identity[table].append(row)
            elif row["seal"] != "":  # An empty one only marks a damaged id.
                self._entries[str(row["record_id"])] = row
        self._restore_identity(identity)
        for table, row in remains(self._path, (*KIND_IN, *_PLAIN_TABLES)):
            if table in KIND_IN:
                self._add_record(KIND_IN[table], row)
            elif table not in TABLES_WITH_CRC or is_intact(row):
                with suppress(UnicodeError):
                    insert(self._db, table, row)
        self._rebuild_outbox()
        self._adopt_orphans()
        self._amend()
        forget(self._db, [row[0] for row in self._db.execute("SELECT id FROM erasures").fetchall()])
        return self._summarise()

    def _restore_identity(self, rows: dict[str, list[Columns]]) -> None:
        rows["device"] = rows["device"] or rows["identities"]
        rows["identities"] = rows["identities"] or [
            {"id": row["id"], "place": row["place"]} for row in rows["device"]
        ]
        self._report.has_new_id = not rows["device"]
        for table, found in rows.items():
            if found:
                self._db.execute(f"DELETE FROM {table}")
            for row in found if table == "identities" else found[:1]:
                insert(self._db, table, row)

    def _add_record(self, kind: Kind, found: Columns) -> None:
        row = {column.name: found[column.name] for column in kind.columns}
        if found.get("first_code") is not None:
            row["patient_code"] = found["first_code"]
        if kind.table == "readings" and not row["id"]:
            row["id"] = id_from(found["sequence"], row["screen_id"], row["read_at"])
        entry = self._entry_of(str(row["id"]))
        seal = entry and entry["seal"]
        is_damaged = isinstance(seal, str) and seal_of(kind, row) != seal
        if is_damaged and not (row := mend(kind, row, str(seal)) or {}):
            return
        try:
            kind.from_columns(row)
        except DamagedRecordError:
            return
        record_id = str(row["id"])
        if record_id in self._saved:
            return
        if not insert(self._db, kind.table, row | {"sequence": found["sequence"]}):
            insert(self._db, kind.table, row)
        if entry:
            self._entries[record_id] = self._entries.pop(str(entry["record_id"]))
        self._report.mended += [record_id] * is_damaged
        self._report.unsealed += not seal
        self._saved[record_id] = kind
        if found.get("first_code") is not None:
            self._amended[record_id] = {name: found[name] for name in _AMENDED_COLUMNS}

    def _entry_of(self, record_id: str) -> Columns | None:
        """The bit may have flipped in the id, on either side."""
        if record_id in self._entries:
            return self._entries[record_id]
        return next((e for i, e in self._entries.items() if nearly_equal(i, record_id)), None)

    def _rebuild_outbox(self) -> None:
        """In the old order. Anything wrongly taken for uploaded is found by the next audit."""
        self._db.execute("DELETE FROM outbox")
        unlisted = {"sequence": float("inf"), "state": "waiting"}
        entries: dict[str, Any] = {i: self._entries.get(i, unlisted) for i in self._saved}
        for record_id in sorted(entries, key=lambda i: entries[i]["sequence"]):
            kind = self._saved[record_id]
            row = self._db.execute(f"SELECT * FROM {kind.table} WHERE id = ?", (record_id,))
            enter(self._db, kind, dict(row.fetchone()))
            if (state := entries[record_id]["state"]) in ("uploaded", "erased"):
                sql = "UPDATE outbox SET state = ? WHERE record_id = ?"
                self._db.execute(sql, (state, record_id))

    def _adopt_orphans(self) -> None:
        """A lost session gets a stand-in with no patient. A lost screen's readings go too."""
        for screen_id in self._orphans("screens"):
            delete_all(self._db, "screens", screen_id)
        for session_id, tables in self._orphans("sessions").items():
            if not is_id(session_id):
                delete_all(self._db, "sessions", session_id)
                continue
            stand_in = Session(
                id=session_id,
                monitor=Monitor.RISK if tables & _ECG_TABLES else Monitor.MAP,
                started_at=datetime.fromtimestamp(0, UTC),
                clock_trusted=False,
                patient_code="",
                simulated=False,
            )
            add_records(self._db, stand_in)
            if self._entries.get(session_id, {}).get("state") == "uploaded":
                self._db.execute(  # With no seal, it is not compared with the server's true one.
                    "UPDATE outbox SET state = 'uploaded', seal = NULL WHERE record_id = ?",
                    (session_id,),
                )

    def _orphans(self, table: str) -> dict[str, set[str]]:
        """The ids that `table` lacks, each with the tables that refer to it."""
        orphans: dict[str, set[str]] = {}
        for part, column in parts_of(self._db, table).items():
            sql = (
                f"SELECT {column} FROM {part} WHERE {column} NOTNULL EXCEPT SELECT id FROM {table}"
            )
            for [missing] in self._db.execute(sql).fetchall():
                orphans.setdefault(missing, set()).add(part)
        return orphans

    def _amend(self) -> None:
        """If an amendment is lost, its effect is made a new one, lest a result change patients."""
        any_lost = any(
            entry["kind"] == "amendments" and record_id not in self._saved
            for record_id, entry in self._entries.items()
        )
        for parent, table in PARENT_TABLES.items():
            sql = f"SELECT DISTINCT {parent} AS id FROM amendments WHERE {parent} NOTNULL"
            subjects = [dict(row) for row in self._db.execute(sql)]
            self._db.executemany(amending_sql(parent, ":id"), subjects)
            for record_id, stood in self._amended.items():
                now = self._db.execute(
                    f"SELECT * FROM {table} WHERE id = ?", (record_id,)
                ).fetchone()
                is_changed = now and any(now[name] != value for name, value in stood.items())
                if is_changed and (any_lost or now["first_code"] is None):
                    amendment = Amendment(
                        screen_id=record_id if table == "screens" else None,
                        session_id=record_id if table == "sessions" else None,
                        revision=next_revision(self._db, record_id),
                        patient_code=str(stood["patient_code"]),
                        voided=bool(stood["voided"]),
                        reason="In place of an amendment that was lost from a damaged store.",
                        author="salvage",
                        made=clock.now(),
                    )
                    with suppress(InvalidRecordError):
                        add_records(self._db, amendment)

    def _summarise(self) -> Salvage:
        for table in (*KIND_IN, *TABLES_WITH_CRC):
            [count] = self._db.execute(f"SELECT count(*) FROM {table}").fetchone()
            self._report.saved += {table: count}
        present = {row[0] for row in self._db.execute("SELECT record_id FROM outbox")}
        for record_id, entry in self._entries.items():
            kind = KIND_IN.get(str(entry["kind"]))
            if kind and not (record_id in self._saved and record_id in present):
                shown = ascii(record_id)[1:-1]
                self._report.lost.append(Lost(kind.noun, shown, entry["state"] == "uploaded"))
        return self._report
