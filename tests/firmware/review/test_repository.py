import sqlite3
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from afscreen.analysis.result import Verdict
from afscreen.mysql import ServerError
from afscreen.records.label import Label
from afscreen.records.monitoring import AlarmAction, AlarmCause, MapAlarm, Monitor
from afscreen.records.reading import Reading, TwelveLeadRhythm
from afscreen.review.listing import PAGE_ROWS, Filters, Stage, Status
from afscreen.review.reading import RHYTHM_LABELS
from afscreen.review.repository import NotFoundError
from afscreen.review.study import study
from afscreen.store import Store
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
    assert clinic.readings(record) == [replace(second, supersedes=first.id), first]
    with clinic.source.open() as repository:
        [row], [judged] = repository.screens(Filters()).rows, repository.judged()
        assert repository.judged(twelve_lead_only=True) == []
    assert (row.label, row.reviewer, judged.label) == ("O", "second", "O")


def test_a_blind_reading_does_not_displace_one_that_a_12_lead_confirmed(clinic):
    [record] = clinic.add(screen_record())
    confirmed = clinic.read(record, "A", twelve_lead=True)
    clinic.read(record, "N", reviewer="second", blind=True)
    assert clinic.history(record).counting == confirmed.id
    with clinic.source.open() as repository:
        [row], [judged] = (
            repository.screens(Filters()).rows,
            repository.judged(twelve_lead_only=True),
        )
    assert (row.label, row.stage, judged.label) == ("A", Stage.DISPUTED, "A")


def test_a_devices_reading_that_arrives_late_does_not_displace_it_either(server_clinic):
    [record] = server_clinic.add(screen_record())
    confirmed = server_clinic.read(record, "A", twelve_lead=True)
    server_clinic.add(Reading(screen_id=record.id, label=Label.NORMAL, reviewer="x", made=NOON))
    assert server_clinic.history(record).counting == confirmed.id


def test_the_databases_sums_give_the_figures_of_the_screens_themselves(clinic):
    rng = np.random.default_rng(3)
    for _ in range(40):
        code, site = rng.choice(["", "1", "2", "3"]), rng.choice(["", "north"])
        rhythm = str(rng.choice(["af", "af", "sinus", "slow", "noisy"]))
        [record] = clinic.add(screen_record(rhythm, patient_code=str(code), site=str(site)))
        if rng.random() < 0.8:
            clinic.read(record, rng.choice(list("AANO~")), twelve_lead=bool(rng.random() < 0.3))
        if rng.random() < 0.4:
            clinic.twelve_lead(record, rng.choice(list(TwelveLeadRhythm)))
    with clinic.source.open() as repository:
        for only in (False, True):
            expected = study(repository.judged(twelve_lead_only=only))
            assert repository.overall(twelve_lead_only=only).figures == expected
            assert 1 < expected.patients < expected.screens


def test_a_12_lead_is_the_reference_whatever_was_read(clinic):
    records = clinic.add(*(screen_record() for _ in TwelveLeadRhythm))
    for record, rhythm in zip(records, TwelveLeadRhythm, strict=True):
        clinic.twelve_lead(record, "af")
        clinic.twelve_lead(record, rhythm)
        clinic.read(record, "N", twelve_lead=True)
    with clinic.source.open() as repository:
        labels = [each.label for each in repository.judged(twelve_lead_only=True)]
    assert labels == [RHYTHM_LABELS[rhythm] for rhythm in TwelveLeadRhythm] == list("AONO~")


def test_reviewers_who_save_at_once_all_keep_their_readings(clinic):
    [record] = clinic.add(screen_record())
    with ThreadPoolExecutor(6) as pool:
        made = list(pool.map(lambda n: clinic.read(record, "N", note=str(n)), range(12)))
    assert set(ids(*clinic.readings(record))) == set(ids(*made))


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
        "UPDATE screens SET patient_code = 'x'",
        "UPDATE access_log SET reviewer = 'x'",
        "DELETE FROM access_log",
    ],
)
def test_the_servers_account_can_do_no_more_than_the_page_needs(server_clinic, sql):
    with pytest.raises(ServerError, match="not allowed"):
        query(server_clinic.source.address, sql)


def test_the_store_refuses_to_change_a_reading(store_clinic):
    store_clinic.read(*store_clinic.add(screen_record()), "A")
    with (
        Store(store_clinic.source.path) as store,
        pytest.raises(sqlite3.IntegrityError, match="append-only"),
        store.writing() as db,
    ):
        db.execute("UPDATE readings SET label = 'N'")
