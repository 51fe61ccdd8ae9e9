"""Records to upload, and the check that they arrived."""

import time

from afscreen.records.monitoring import (
    AlarmAction,
    AlarmCause,
    MapAlarm,
    MapTrend,
    Monitor,
    RiskPoint,
)
from afscreen.store import outbox
from afscreen.store.monitoring import add_records
from afscreen.store.screens import save_screen
from afscreen.upload.drain import drain
from afscreen.upload.wire import COLUMNS
from tests.mariadb import query
from tests.records import screen_record, session


def add_screens(store, count, **changes):
    records = [screen_record(**changes) for _ in range(count)]
    for record in records:
        save_screen(store, record)
    return records


def monitor_records(**changes):
    """A session of each monitor, with a record of each kind."""
    on_map, on_risk = session(Monitor.MAP, **changes), session(Monitor.RISK, **changes)
    minute = {"session_id": on_map.id, "duration_s": 60.0, "events": 70, "valid_events": 0}
    return [
        on_map,
        MapTrend(**minute, start_s=0.0, state="no_signal"),
        MapTrend(**minute, start_s=60.0, state="monitoring", cl_ms=0.1 + 0.2, rhythm_threat=0),
        MapAlarm(session_id=on_map.id, time_s=1e-7, cause=AlarmCause.AF, action=AlarmAction.RAISED),
        on_risk,
        RiskPoint(
            session_id=on_risk.id,
            start_s=0.0,
            risk_index=1 / 3,
            parameters={"p_duration_ms": 112.5, "sdnn_ms": None},
            reasons=(),
            drivers={"p_duration_ms": -0.25},
            algorithm="1",
        ),
    ]


def save(store, *records):
    with store.writing() as db:
        add_records(db, *records)
    return records


def upload(store, address, **options):
    return sum(drain(store, address, **options))


def count_screens(database):
    return query(database, "SELECT count(*) AS n FROM screens")[0]["n"]


def assert_arrived_once(store, database):
    """The server holds the store's records, value for value, and no others."""
    assert outbox.backlog(store).left == 0
    total = 0
    for table, names in COLUMNS.items():
        select = f"SELECT {names.replace(' ', ', ')} FROM {table} ORDER BY id"
        with store.reading() as db:
            saved = [dict(row) for row in db.execute(select)]
        assert query(database, select) == saved
        total += len(saved)
    assert total


def eventually(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
