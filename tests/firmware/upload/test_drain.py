"""What arrives, and what the server refuses."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from afscreen.mysql import connect
from afscreen.store import monitoring, outbox, screens
from afscreen.system.clock import Timestamp
from afscreen.upload import wire
from tests.firmware.upload.stock import (
    add_screens,
    assert_arrived_once,
    count_screens,
    monitor_records,
    save,
    upload,
)
from tests.mariadb import query, send
from tests.records import screen_record


def test_every_kind_arrives_and_reads_back_as_it_was_saved(store, account, database):
    [screen] = add_screens(store, 1, rhythm="af", simulated=True)
    records = save(store, *monitor_records(patient_code="1042"))
    assert upload(store, account) == 7
    assert_arrived_once(store, database)

    [row] = query(database, "SELECT * FROM screens")
    copy = screens.from_columns(row)
    assert (copy.result, copy.recorded, copy.simulated) == (screen.result, screen.recorded, True)
    assert np.array_equal(copy.capture.counts, screen.capture.counts)
    assert (row["device_id"], row["is_af"], row["reviewed"]) == (store.device_id, 1, 0)
    assert row["checksum"] == wire.checksum(wire.to_values("screens", row))
    assert abs(row["received_at"].replace(tzinfo=UTC) - datetime.now(UTC)) < timedelta(minutes=5)
    for record in records:
        table = monitoring.TABLES[type(record)]
        [row] = query(database, f"SELECT * FROM {table} WHERE id = %s", record.id)
        assert monitoring.from_columns(type(record), row) == record
    assert upload(store, account) == 0


def test_no_column_of_the_store_is_left_behind(store):
    assert set(wire.COLUMNS) == set(outbox.KINDS) == {"screens", *monitoring.TABLES.values()}
    with store.reading() as db:
        for table, names in wire.COLUMNS.items():
            stored = [row["name"] for row in db.execute(f"PRAGMA table_info({table})")]
            assert stored == ["sequence", *names.split()]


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
    assert [screens.from_columns(row).recorded for row in rows] == [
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


def test_a_value_that_does_not_fit_is_refused_rather_than_cut(store, account, database):
    add_screens(store, 1, patient_code="1" * 33)
    assert upload(store, account) == count_screens(database) == 0
    assert "too long for column 'patient_code'" in outbox.backlog(store).refusal


@pytest.mark.parametrize("change", ["content", "device"])
def test_an_id_that_is_taken_is_not_a_success(store, account, database, change):
    [mine] = add_screens(store, 1)
    if change == "content":
        send(database, replace(mine, patient_code="other"), device_id=store.device_id)
    else:
        send(database, mine)
    before = query(database, "SELECT * FROM screens")
    assert upload(store, account) == 0
    assert outbox.backlog(store).refusal == "a different record has the same id"
    assert query(database, "SELECT * FROM screens") == before


def test_the_checksum_covers_every_value(store, database):
    records = [screen_record(), *monitor_records()]
    with connect(database) as db:
        for record in records:
            table = monitoring.TABLES.get(type(record), "screens")
            columns = (screens if table == "screens" else monitoring).to_columns(record)
            values = wire.to_values(table, columns)
            for place, value in enumerate(values):
                damaged = [*values[:place], "1" if value != "1" else "0", *values[place + 1 :]]
                with pytest.raises(db.connection.Error, match="checksum does not match"):
                    db.execute(f"CALL add_{table} %s", [["d", wire.checksum(values), *damaged]])


def test_a_record_too_large_for_the_server_blocks_no_other(store, account, database):
    capture = screen_record().capture
    noise = np.random.default_rng(0).integers(0, 30_000, 60_000).astype(np.int16)
    add_screens(store, 1, capture=replace(capture, counts=noise))
    add_screens(store, 1)
    query(database, "SET GLOBAL max_allowed_packet = 65536")
    try:
        assert upload(store, account) == 1
    finally:
        query(database, "SET GLOBAL max_allowed_packet = DEFAULT")
    assert "max_allowed_packet" in outbox.backlog(store).refusal
    assert upload(store, account) == 1
