"""Whatever breaks, nothing is lost or doubled."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import pytest
import trustme

from afscreen.mysql import ServerError, connect
from afscreen.store import Store, outbox
from tests.firmware.upload.proxy import fall_silent, lose_answer, lose_request, proxy, silent
from tests.firmware.upload.stock import (
    add_screens,
    assert_arrived_once,
    count_screens,
    eventually,
    monitor_records,
    save,
    upload,
)
from tests.mariadb import MYSQLD, query


def assert_fails(store, address, words, waiting, **options):
    with pytest.raises(ServerError, match=words):
        upload(store, address, **options)
    left = outbox.backlog(store)
    assert (left.waiting, left.refused) == (waiting, 0)


@pytest.mark.parametrize(("fault", "committed"), [(lose_request, 2), (lose_answer, 3)])
def test_a_cut_before_or_after_the_commit(store, account, database, fault, committed):
    add_screens(store, 5)
    with proxy(account, fault, at=3) as flaky:
        assert_fails(store, flaky, "connection to the server was lost", waiting=3)
    assert count_screens(database) == committed
    assert upload(store, account) == 3
    assert_arrived_once(store, database)


@pytest.mark.skipif(MYSQLD is not None, reason="only MariaDB can hold a commit back")
def test_a_cut_during_the_commit(store, account, database):
    add_screens(store, 5)
    stuck = "SELECT 1 FROM information_schema.processlist WHERE db = %s AND state = %s"

    def hold_commit(call):
        admin.execute("BACKUP STAGE START")
        admin.execute("BACKUP STAGE BLOCK_COMMIT")  # The INSERT runs, and its commit waits.
        call.forward()
        eventually(lambda: admin.execute(stuck, (account.database, "Waiting for backup lock")))

    with connect(database) as admin, proxy(account, hold_commit, at=3) as flaky:
        assert_fails(store, flaky, "was lost", waiting=3)
        assert count_screens(database) == 2
    assert upload(store, account) == 3
    assert_arrived_once(store, database)


def test_a_link_that_carries_one_record_at_a_time_still_drains(store, account, database):
    add_screens(store, 2)
    save(store, *monitor_records())
    with proxy(account, lose_answer, at=2) as flaky:
        for left in reversed(range(8)):
            with suppress(ServerError):
                upload(store, flaky)
            assert outbox.backlog(store).left == left
    assert_arrived_once(store, database)


def test_a_server_that_never_speaks(store, account):
    add_screens(store, 1)
    with silent(account) as mute:
        assert_fails(store, mute, "did not answer in time", waiting=1, timeout_s=0.2)


def test_a_server_that_falls_silent(store, account, database):
    add_screens(store, 2)
    with proxy(account, fall_silent, at=1) as flaky:
        assert_fails(store, flaky, "did not answer in time", waiting=2, timeout_s=1)
    upload(store, account)
    assert_arrived_once(store, database)


def test_a_wrong_password_and_a_wrong_authority(store, account, database, mariadb, tmp_path):
    add_screens(store, 2)
    assert_fails(store, replace(account, password="wrong"), "user name or password", waiting=2)
    trustme.CA().cert_pem.write_to_path(wrong := tmp_path / "ca.pem")
    assert_fails(store, replace(account, ca_file=str(wrong)), "not trusted", waiting=2)
    upload(store, replace(account, ca_file=str(mariadb.ca_file)))
    assert_arrived_once(store, database)


def test_a_read_only_server_refuses_no_record(store, account, database):
    add_screens(store, 2)
    setting = "transaction_read_only" if MYSQLD else "tx_read_only"
    query(database, f"SET GLOBAL {setting} = ON")
    try:
        assert_fails(store, account, "read-only", waiting=2)
    finally:
        query(database, f"SET GLOBAL {setting} = OFF")


def test_a_server_that_crashes_and_restarts(store, account, database, mariadb):
    add_screens(store, 6)

    def crash(call):
        call.forward()
        mariadb.kill()

    try:
        with proxy(account, crash, at=4) as flaky:
            assert_fails(store, flaky, "was lost", waiting=3)
        assert_fails(store, account, "Can't reach the server", waiting=3)
    finally:
        mariadb.kill()
        mariadb.start()
    upload(store, account)
    assert_arrived_once(store, database)


def test_an_uploader_killed_before_it_notes_the_answers(store, account, database):
    add_screens(store, outbox.BATCH + 10)

    def kill(call):
        lose_answer(call)
        process.kill()

    with proxy(account, kill, at=outbox.BATCH + 4) as flaky:
        command = "from afscreen_cli.main import main; main(['upload', '--once'])"
        environment = os.environ | {"AFSCREEN_MYSQL_URL": flaky.secret_url()}
        with subprocess.Popen([sys.executable, "-c", command], env=environment) as process:
            assert process.wait(120) == -9
    assert (count_screens(database), outbox.backlog(store).left) == (outbox.BATCH + 4, 10)
    upload(store, account)
    assert_arrived_once(store, database)


def test_two_uploaders_on_one_store(store, account, database):
    add_screens(store, 60)
    save(store, *monitor_records())
    with Store(store.path) as other, ThreadPoolExecutor(2) as pool:
        list(pool.map(upload, [store, other], [account] * 2))
    assert_arrived_once(store, database)
