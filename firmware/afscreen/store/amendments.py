"""Correcting the patient's code of a screen or a session in the store, or voiding it."""

import sqlite3

from afscreen.records.amendment import Amendment
from afscreen.records.monitoring import Session
from afscreen.records.screen import ScreenRecord
from afscreen.store.database import Store
from afscreen.store.records import add_records, load_record, load_records
from afscreen.system import clock

_OF_SUBJECT = "WHERE r.screen_id = ? OR r.session_id = ?"


def amend(
    store: Store,
    subject: type[ScreenRecord | Session],
    subject_id: str,
    *,
    author: str,
    patient_code: str | None = None,
    voided: bool | None = None,
    reason: str = "",
) -> Amendment:
    """Save an amendment, which overrides all earlier ones. What is None is left as it was."""
    load_record(store, subject, subject_id)
    with store.writing() as db:
        amendment = Amendment(
            screen_id=subject_id if subject is ScreenRecord else None,
            session_id=subject_id if subject is Session else None,
            revision=next_revision(db, subject_id),
            patient_code=patient_code,
            voided=voided,
            reason=reason,
            author=author,
            made=clock.now(),
        )
        add_records(db, amendment)
    return amendment


def next_revision(db: sqlite3.Connection, subject_id: str) -> int:
    sql = f"SELECT max(revision) FROM amendments AS r {_OF_SUBJECT}"
    return int(db.execute(sql, (subject_id, subject_id)).fetchone()[0] or 0) + 1


def amendments_of(store: Store, subject_id: str) -> list[Amendment]:
    """Of a screen or a session, the one that counts last."""
    in_order = f"{_OF_SUBJECT} ORDER BY revision, made_at, r.id"
    return load_records(store, Amendment, in_order, subject_id, subject_id)
