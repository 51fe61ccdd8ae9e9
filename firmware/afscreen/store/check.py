"""Checking a whole store, and setting aside the records that are damaged."""

import sqlite3

from afscreen.store.database import Store
from afscreen.store.examination import Findings, examine
from afscreen.store.seals import mark_damaged


def check_store(store: Store) -> Findings:
    """Check all of it, and set damaged records aside. It is safe beside a running daemon."""
    with store.reading() as db:
        findings = examine(db)
    if findings.damaged and not findings.file_faults:
        with store.writing() as db:
            mark_findings(db, findings)
    return findings


def mark_findings(db: sqlite3.Connection, findings: Findings) -> None:
    for (kind, record_id), fault in findings.damaged.items():
        mark_damaged(db, kind, record_id, fault)
