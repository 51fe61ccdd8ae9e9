import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from afscreen.analysis.result import Verdict
from afscreen.mysql import ServerError
from afscreen.records.monitoring import AlarmAction, AlarmCause, MapAlarm, Monitor
from afscreen.review.listing import PAGE_ROWS, Filters, Status
from afscreen.review.repository import NotFoundError
from afscreen.store import Store, outbox
from afscreen.store.prune import prune
from afscreen.system.clock import Timestamp
from tests.firmware.review.clinic import AWKWARD, NOON, minute, window
from tests.mariadb import query, send
from tests.records import screen_record, session


def listed(clinic, number=1, **filters):
    with clinic.source.open() as repository:
        return [row.id for row in repository.screens(Filters(**filters), number).rows]


def ids(*records):
    return [record.id for record in records]


def test_af_comes_first_and_then_the_last_to_arrive_whatever_the_clock_says(clinic):
    long_ago = Timestamp(NOON.utc - timedelta(days=300), trusted=False)
    a, b, c, d = clinic.add(
        screen_record("af"),
        screen_record("sinus"),
        screen_record("af", recorded=long_ago),
        screen_record("noisy", recorded=long_ago),
    )
    assert listed(clinic) == ids(c, a, d, b)
    with clinic.source.open() as repository:
        history = repository.screens(Filters(), af_first=False).rows
    assert ids(*history) == ids(d, c, b, a)
    assert [row.recorded for row in history] == [long_ago, long_ago, b.recorded, a.recorded]


def test_filters_combine(clinic):
    read, waiting, simulated = clinic.add(
        screen_record("af", patient_code="a"),
        screen_record("sinus", patient_code="a"),
        screen_record("af", patient_code="A", simulated=True),
    )
    clinic.read(read, "A")
    assert listed(clinic, status=Status.WAITING) == ids(simulated, waiting)
    assert listed(clinic, status=Status.REVIEWED) == ids(read)
    assert listed(clinic, patient_code="a") == ids(read, waiting)
    assert listed(clinic, simulated=True) == ids(simulated)
    assert listed(clinic, verdict=Verdict.AF, simulated=False) == ids(read)
    assert listed(clinic, device_id="0" * 32) == []
    with clinic.source.open() as repository:
        counts = repository.screens(Filters(status=Status.REVIEWED, simulated=False)).counts
    assert counts == {Status.WAITING: 1, Status.REVIEWED: 1, Status.ALL: 2}


def test_pages_hold_each_screen_once_and_a_page_out_of_range_is_the_nearest(clinic):
    records = clinic.add(*(screen_record() for _ in range(PAGE_ROWS + 2)))
    assert listed(clinic, 1) + listed(clinic, 2) == ids(*reversed(records))
    assert listed(clinic, 10**30) == listed(clinic, 2)
    assert listed(clinic, -1) == listed(clinic, 1)


def test_a_screen_comes_back_whole(clinic):
    [record] = clinic.add(screen_record("af"))
    with clinic.source.open() as repository:
        found = repository.screen(record.id)
        arrival = repository.screen_arrival(record.id)
    assert found.result == record.result
    assert np.array_equal(found.capture.counts, record.capture.counts)
    assert (arrival.received_at is not None) == clinic.source.is_server


def test_readings_pile_up_and_the_latest_counts_even_if_its_clock_is_behind(clinic):
    [record] = clinic.add(screen_record("af"))
    first = clinic.read(record, "A", twelve_lead=True)
    earlier = Timestamp(NOON.utc - timedelta(days=1), trusted=False)
    second = clinic.read(record, "O", reviewer="second", note="two\nlines", made=earlier)
    assert clinic.readings(record) == [second, first]
    with clinic.source.open() as repository:
        [row], [judged] = repository.screens(Filters()).rows, repository.judged()
        assert repository.judged(twelve_lead_only=True) == []
    assert (row.label, row.reviewer, judged.label) == ("O", "second", "O")


def test_reviewers_who_save_at_once_all_keep_their_readings(clinic):
    [record] = clinic.add(screen_record())
    with ThreadPoolExecutor(6) as pool:
        made = list(pool.map(lambda n: clinic.read(record, "N", note=str(n)), range(12)))
    assert set(clinic.readings(record)) == set(made)


def test_a_reading_needs_a_screen(clinic):
    with pytest.raises(NotFoundError):
        clinic.read(screen_record(), "N")


def test_codes_and_notes_stay_text(clinic):
    records = clinic.add(*(screen_record(patient_code=text) for text in AWKWARD))
    for record, text in zip(records, AWKWARD, strict=True):
        reading = clinic.read(record, "N", note=text, reviewer=text)
        assert listed(clinic, patient_code=text) == ids(record)
        assert clinic.readings(record) == [reading]
    assert listed(clinic, patient_code="%") == []


def test_a_trend_is_in_order_of_time_and_holds_only_its_own_records(clinic):
    ward, other = session(Monitor.MAP, patient_code="7"), session()
    minutes = [minute(ward, 0), minute(ward, 1, None), minute(ward, 2)]
    alarm = MapAlarm(session_id=ward.id, time_s=70, cause=AlarmCause.AF, action=AlarmAction.RAISED)
    point = window(other, 0, None)
    clinic.add(ward, other, *reversed(minutes), alarm, point)
    with clinic.source.open() as repository:
        trend = repository.trend(ward.id)
        assert (trend.session, trend.minutes, trend.alarms) == (ward, minutes, [alarm])
        assert (trend.points, repository.trend(other.id).points) == ([], [point])
        assert repository.sessions().rows == [other, ward]
        assert repository.sessions("7").rows == [ward]


def test_a_server_names_its_devices_and_filters_by_them(server_clinic):
    ours, theirs = screen_record(), screen_record()
    server_clinic.add(ours)
    send(server_clinic.admin, theirs, device_id="e" * 32)
    query(server_clinic.admin, "REPLACE INTO devices VALUES (%s, 'Ward 4', NULL, NOW())", "e" * 32)
    assert listed(server_clinic, device_id="e" * 32) == ids(theirs)
    with server_clinic.source.open() as repository:
        assert repository.screen_arrival(theirs.id).device == "Ward 4"
        assert repository.screen_arrival(ours.id).device == "dddddddd"


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE readings SET label = 'N'",
        "DELETE FROM readings",
        "UPDATE screens SET verdict = 'sinus'",
        "DELETE FROM screens",
        "DROP TABLE readings",
        "SELECT account FROM devices",
        "CALL add_map_alarms('', '', '', '', '', '', '')",
    ],
)
def test_the_servers_account_can_do_no_more_than_the_page_needs(server_clinic, sql):
    with pytest.raises(ServerError, match="not allowed"):
        query(server_clinic.source.address, sql)


@pytest.mark.parametrize("sql", ["UPDATE readings SET label = 'N'", "DELETE FROM readings"])
def test_the_store_refuses_to_change_a_reading(store_clinic, sql):
    store_clinic.read(*store_clinic.add(screen_record()), "A")
    with (
        Store(store_clinic.source.path) as store,
        pytest.raises(sqlite3.IntegrityError, match="append-only"),
        store.writing() as db,
    ):
        db.execute(sql)


def test_a_full_card_keeps_a_reviewed_screen(store_clinic, monkeypatch):
    read, _ = store_clinic.add(screen_record(), screen_record())
    store_clinic.read(read, "N")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    with Store(store_clinic.source.path) as store:
        [batch] = outbox.batches(store, outbox.Standing.WAITING)
        outbox.settle(store, {parcel.sequence: "" for parcel in batch})
        assert prune(store) == 1
    assert listed(store_clinic) == ids(read)
