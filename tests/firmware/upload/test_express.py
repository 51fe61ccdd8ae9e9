"""Live status and alarms, on their way to the central station."""

import threading
import time
from contextlib import closing
from dataclasses import replace

import msgspec
import pytest

from afscreen.daemon import upload as upload_job
from afscreen.daemon.upload import UploadJob
from afscreen.protocol.alarms import Monitors
from afscreen.records.live import LiveStatus, MonitorState
from afscreen.records.monitoring import SessionEnd
from afscreen.upload.express import Express
from tests.firmware.upload.stock import (
    add_screens,
    count_screens,
    eventually,
    monitor_records,
    save,
)
from tests.firmware.upload.test_service import rig
from tests.mariadb import connect, dump, load, query

__all__ = ["rig"]


def live(database):
    rows = query(database, "SELECT status FROM live_status")
    return [msgspec.json.decode(row["status"], type=LiveStatus) for row in rows]


@pytest.fixture
def express(store, account):
    lost = threading.Event()
    express = Express(store, account, lost.set)
    express.lost = lost
    (thread := threading.Thread(target=express.run)).start()
    yield express
    express.stop()
    thread.join()


def test_an_alarm_passes_a_backlog_that_is_stuck(rig, account, database, monkeypatch):
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", account.secret_url())
    monkeypatch.setattr(upload_job, "LIVE_EVERY_S", 0.1)
    session, _, _, alarm, *_ = monitor_records()
    status = LiveStatus(session=session, state=MonitorState.AF)
    [screen] = add_screens(rig.store, 1)
    waits = "SELECT 1 FROM information_schema.processlist WHERE db = %s AND info LIKE 'INSERT%%'"

    def stepping(condition):
        eventually(lambda: job.step() or condition())

    with connect(database) as admin:
        admin.connection.begin()
        admin.execute("SELECT 1 FROM screens WHERE id = %s FOR UPDATE", (screen.id,))
        with closing(UploadJob(rig.context)) as job:
            stepping(lambda: query(database, waits, database.database))
            save(rig.store, session, alarm)
            rig.context.publish(Monitors((status,)))
            stepping(lambda: query(database, "SELECT 1 FROM map_alarms") and live(database))
            assert (live(database), count_screens(database)) == ([status], 0)
            with rig.store.reading() as db:
                assert db.execute("SELECT session_id FROM live_status").fetchone()[0] == session.id
            rig.context.publish(Monitors())
            stepping(lambda: not live(database))
            admin.connection.rollback()


def test_a_frozen_daemon_falls_silent(express, database):
    express.offer([LiveStatus(session=monitor_records()[0], state=MonitorState.MONITORING)])
    eventually(lambda: live(database))
    seen = query(database, "SELECT seen_at FROM live_status")
    time.sleep(1.2)
    assert query(database, "SELECT seen_at FROM live_status") == seen


def test_a_late_status_does_not_bring_an_ended_session_back(express, store, database):
    ended, *_, running, _ = monitor_records()
    statuses = [LiveStatus(session=s, state=MonitorState.MONITORING) for s in (ended, running)]
    save(store, ended, SessionEnd(session_id=ended.id, time_s=1.0))
    express.offer(statuses)
    eventually(lambda: query(database, "SELECT 1 FROM session_ends"))
    express.offer(later := [replace(status, heart_rate_bpm=70) for status in statuses])
    eventually(lambda: later[1] in live(database))
    assert live(database) == later[1:]


def test_an_alarm_gets_through_a_restore_under_an_open_connection(express, store, database):
    backup = dump(database)
    session, _, _, alarm, *_ = monitor_records()
    save(store, session)
    express.offer([LiveStatus(session=session, state=MonitorState.AF)])
    eventually(lambda: query(database, "SELECT 1 FROM sessions"))
    load(database, backup)
    save(store, alarm)
    eventually(lambda: query(database, "SELECT 1 FROM map_alarms"))
    assert express.lost.is_set()
