"""When the uploader tries, on a clock that the test moves; and the daemon's job around it."""

import logging
import threading
from contextlib import closing
from dataclasses import replace
from itertools import pairwise

import pytest

from afscreen.daemon.upload import UploadJob
from afscreen.protocol.codec import decode_event, encode
from afscreen.protocol.upload import UploadNow, UploadStatus
from afscreen.store import prune
from afscreen.store.screens import list_screens
from afscreen.upload import service
from afscreen.upload.service import UploadService
from tests.firmware.daemon.rig import Rig
from tests.firmware.upload.proxy import WAIT_S, listening, lose_answer, proxy
from tests.firmware.upload.stock import add_screens, assert_arrived_once, eventually
from tests.mariadb import query


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def rig(home):
    rig = Rig(home)
    with rig.store:
        yield rig


def reach(rig, job, wanted):
    def arrived():
        job.step()
        return wanted(rig.context.state(UploadStatus))

    eventually(arrived)
    return rig.context.state(UploadStatus)


def test_it_backs_off_to_a_limit_and_logs_a_problem_once(store, mariadb, caplog):
    clock, tries = Clock(), []
    add_screens(store, 1)
    with listening(mariadb.root, lambda _: tries.append(clock.now)) as hanging_up:
        uploader = UploadService(store, hanging_up, clock)
        for clock.now in range(900):
            uploader.turn()
    waits = [later - earlier for earlier, later in pairwise(tries)]
    assert len(waits) > 8
    for failures, wait in enumerate(waits):
        longest = min(service.FIRST_BACKOFF_S * 2**failures, service.MAX_BACKOFF_S)
        assert longest / 2 <= wait <= longest
    assert "connection to the server was lost" in uploader.status.problem
    assert len(caplog.records) == 1


def test_it_drains_once_the_server_is_back(store, account, database):
    clock = Clock()
    uploader = UploadService(store, account, clock)
    query(database, "ALTER USER %s@localhost ACCOUNT LOCK", account.user)
    add_screens(store, 3)
    uploader.turn()
    assert (uploader.status.backlog.screens, uploader.status.sending) == (3, False)
    assert "locked" in uploader.status.problem
    query(database, "ALTER USER %s@localhost ACCOUNT UNLOCK", account.user)
    clock.now += service.FIRST_BACKOFF_S
    uploader.turn()
    assert (uploader.status.problem, uploader.status.backlog.left) == ("", 0)
    assert uploader.status.backlog.last_upload
    assert_arrived_once(store, database)


def test_headway_keeps_the_back_off_short(store, account, database):
    clock = Clock()
    add_screens(store, 6)
    with proxy(account, lose_answer, at=2) as flaky:
        uploader = UploadService(store, flaky, clock)
        for _ in range(6):
            uploader.turn()
            clock.now += service.FIRST_BACKOFF_S
    assert_arrived_once(store, database)


@pytest.mark.parametrize("asked", [False, True])
def test_a_refused_record_is_tried_in_an_hour_or_when_asked(store, account, database, asked):
    clock = Clock()
    uploader = UploadService(store, account, clock)
    query(database, "ALTER TABLE screens ADD CONSTRAINT house_rule CHECK (patient_code != '13')")
    add_screens(store, 1, patient_code="13")
    uploader.turn()
    query(database, "ALTER TABLE screens DROP CONSTRAINT house_rule")
    add_screens(store, 1)
    clock.now = service.RETRY_REFUSED_S - 1
    uploader.turn()
    assert (uploader.status.backlog.waiting, uploader.status.backlog.refused) == (0, 1)
    if asked:
        uploader.hurry()
    else:
        clock.now += 1
    uploader.turn()
    assert_arrived_once(store, database)


def test_a_full_card_is_pruned_as_the_server_confirms(store, account, monkeypatch):
    monkeypatch.setattr(store, "free_bytes", lambda: prune.PRUNE_BELOW_BYTES - 1)
    add_screens(store, 2)
    UploadService(store, None).turn()
    assert list_screens(store).total == 2
    UploadService(store, account).turn()
    assert list_screens(store).total == 0


def test_a_stuck_server_delays_no_screen_and_no_shutdown(rig, account, monkeypatch):
    stuck, released = threading.Event(), threading.Event()

    def hold(call):
        stuck.set()
        released.wait(WAIT_S)

    add_screens(rig.store, 1)
    with proxy(account, hold, at=1) as slow:
        monkeypatch.setenv("AFSCREEN_MYSQL_URL", slow.secret_url())
        with closing(UploadJob(rig.context)) as job:
            assert stuck.wait(WAIT_S)
            add_screens(rig.store, 1)
        assert reach(rig, job, lambda status: True).sending
        released.set()
        reach(rig, job, lambda status: not status.sending)
    assert list_screens(rig.store).total == 2


def test_the_job_uploads_what_is_saved_and_tells_its_clients(rig, account, database, monkeypatch):
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", account.secret_url())
    with closing(UploadJob(rig.context)) as job:
        add_screens(rig.store, 2)
        rig.send(job, UploadNow())
        status = reach(rig, job, lambda now: now.backlog.last_upload and not now.backlog.left)
    assert decode_event(encode(status)) == status
    assert status.server == f"127.0.0.1:{account.port}/{account.database}"
    assert_arrived_once(rig.store, database)


@pytest.mark.parametrize("scheme", ["mysql", "postgres"])
def test_no_log_or_client_sees_the_password(rig, account, monkeypatch, caplog, scheme):
    caplog.set_level(logging.DEBUG)
    url = replace(account, password="hunter2").secret_url().replace("mysql", scheme)
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", url)
    with closing(UploadJob(rig.context)) as job:
        problem = reach(rig, job, lambda status: status.problem).problem
    assert ("user name or password" if scheme == "mysql" else "must look like") in problem
    assert problem in caplog.text
    assert "hunter2" not in caplog.text + b"".join(map(encode, rig.events)).decode()


def test_with_no_server_the_job_only_counts(rig):
    add_screens(rig.store, 2)
    with closing(UploadJob(rig.context)) as job:
        status = reach(rig, job, lambda status: True)
    assert (status.server, status.problem, status.backlog.screens) == ("", "", 2)
