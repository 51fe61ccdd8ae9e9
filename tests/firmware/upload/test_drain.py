"""What arrives, and what the server refuses."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from afscreen.mysql import connect
from afscreen.records.screen import ScreenRecord
from afscreen.store import outbox
from afscreen.store.kinds import KIND_OF, KINDS, from_columns, to_columns
from afscreen.store.seals import seal_of, sealed_values
from afscreen.system.clock import Timestamp
from tests.firmware.upload.stock import (
    add_screens,
    assert_arrived_once,
    every_kind,
    monitor_records,
    save,
    upload,
)
from tests.mariadb import query, send
from tests.records import screen_record


def test_every_kind_arrives_and_reads_back_as_it_was_saved(store, account, database):
    records = save(store, *every_kind())
    assert {KIND_OF[type(record)] for record in records} == set(KINDS)
    assert upload(store, account) == len(records)
    assert_arrived_once(store, database)
    for record in records:
        kind = KIND_OF[type(record)]
        [row] = query(database, f"SELECT * FROM {kind.table} WHERE id = %s", record.id)
        assert to_columns(from_columns(kind.record, row)) == to_columns(record)
        assert (row["device_id"], row["checksum"]) == (store.device_id, seal_of(kind, row))
        assert abs(row["received_at"].replace(tzinfo=UTC) - datetime.now(UTC)) < timedelta(hours=1)
    assert query(database, "SELECT reviewed FROM screens") == [{"reviewed": 1}]
    assert upload(store, account) == 0


def test_both_schemas_have_each_kinds_columns(store, database):
    for kind in KINDS:
        described = {column.name: column.nullable for column in kind.columns}
        with store.reading() as db:
            stored = db.execute(f"PRAGMA table_info({kind.table})").fetchall()
        served = query(database, f"SHOW COLUMNS FROM {kind.table}")
        assert described.items() <= {(c["name"], not c["notnull"]) for c in stored}
        assert described.items() <= {(c["Field"], c["Null"] == "YES") for c in served}
        left_behind = {column["name"] for column in stored} - described.keys()
        assert left_behind <= {"sequence", "first_code", "voided"}


def test_a_patient_code_stays_text(store, account, database):
    for code in ["O'Neil\\", '"; -- %s %(x)s', "NULL", " 007 ", "Ñandú 患者", "🫀" * 32, ""]:
        add_screens(store, 1, patient_code=code)
    upload(store, account)
    assert_arrived_once(store, database)


def test_times_that_may_be_wrong_are_kept_and_flagged(store, account, database):
    now = datetime.now(UTC)
    cases = [
        (now - timedelta(weeks=6), True, True),
        (now + timedelta(minutes=1), True, True),
        (now, False, False),
        (now + timedelta(hours=1), True, False),
        (datetime(1970, 1, 1, tzinfo=UTC), True, False),
    ]
    for time, believed, _ in cases:
        add_screens(store, 1, recorded=Timestamp(time, believed))
        save(store, monitor_records(started_at=time, clock_trusted=believed)[0])
    upload(store, account)
    rows = query(database, "SELECT * FROM screens ORDER BY sequence")
    assert [from_columns(ScreenRecord, row).recorded for row in rows] == [
        Timestamp(time, trusted) for time, _, trusted in cases
    ]
    rows = query(database, "SELECT clock_trusted FROM sessions ORDER BY sequence")
    assert [row["clock_trusted"] for row in rows] == [trusted for *_, trusted in cases]


def test_a_refused_record_blocks_no_other_and_goes_once_it_can(store, account, database):
    query(database, "ALTER TABLE screens ADD CONSTRAINT house_rule CHECK (patient_code != '13')")
    add_screens(store, outbox.BATCH + 1, patient_code="13")
    add_screens(store, 2)
    assert upload(store, account) == 2
    left = outbox.backlog(store)
    assert (left.waiting, left.refused) == (0, outbox.BATCH + 1)
    assert "house_rule" in left.refusal

    query(database, "ALTER TABLE screens DROP CONSTRAINT house_rule")
    assert upload(store, account, retry_refused=False) == 0
    assert upload(store, account) == outbox.BATCH + 1
    assert_arrived_once(store, database)


def test_a_refused_session_is_followed_by_its_records(store, account, database):
    query(database, "ALTER TABLE sessions ADD CONSTRAINT house_rule CHECK (monitor != 'map')")
    save(store, *monitor_records())
    assert upload(store, account) == 2
    assert "house_rule" in outbox.backlog(store).refusal
    query(database, "ALTER TABLE sessions DROP CONSTRAINT house_rule")
    assert upload(store, account) == 4
    assert_arrived_once(store, database)


def test_an_id_that_is_taken_is_not_a_success(store, account, database):
    [mine] = add_screens(store, 1)
    send(database, replace(mine, patient_code="other"), device_id=store.device_id)
    before = query(database, "SELECT * FROM screens")
    assert upload(store, account) == 0
    assert outbox.backlog(store).refusal == "a different record has the same id"
    assert query(database, "SELECT * FROM screens") == before


def test_the_checksum_covers_every_value(database):
    with connect(database) as db:
        for record in every_kind():
            kind, columns = KIND_OF[type(record)], to_columns(record)
            values = sealed_values(kind, columns)
            for name, value in values.items():
                damaged = values | {name: "1" if value != "1" else "0"}
                arguments = ["d", seal_of(kind, columns), *damaged.values()]
                with pytest.raises(db.connection.Error, match="checksum does not match"):
                    db.execute(f"CALL add_to_{kind.table} %s", [arguments])


def test_a_record_too_large_for_the_server_blocks_no_other(store, account, database):
    capture = screen_record().capture
    noise = np.random.default_rng(0).integers(0, 30_000, 60_000).astype(np.int16)
    add_screens(store, 1, capture=replace(capture, counts=noise, lead_off=0 * noise))
    add_screens(store, 1)
    query(database, "SET GLOBAL max_allowed_packet = 65536")
    try:
        assert upload(store, account) == 1
    finally:
        query(database, "SET GLOBAL max_allowed_packet = DEFAULT")
    assert "max_allowed_packet" in outbox.backlog(store).refusal
    assert upload(store, account) == 1
