"""A server that is restored, replaced, amended or erased from, as its devices find it."""

from dataclasses import replace

import pytest

from afscreen.mysql import ServerError, connect
from afscreen.mysql.accounts import add_device, add_review_account, remove_device
from afscreen.mysql.erasure import erase, plan_erasure
from afscreen.mysql.records import add_record
from afscreen.mysql.setup import init_database
from afscreen.records.amendment import Amendment
from afscreen.records.screen import ScreenRecord
from afscreen.store import Store, outbox, prune
from afscreen.store.amendments import amend
from afscreen.store.screens import list_screens, load_screen
from afscreen.system import clock
from afscreen.upload import service
from afscreen.upload.service import UploadService
from tests.firmware.upload.stock import (
    add_screens,
    assert_arrived_once,
    count_screens,
    every_kind,
    monitor_records,
    save,
    upload,
)
from tests.firmware.upload.test_service import Clock
from tests.mariadb import dump, load, query


def erase_from_server(database, code):
    with connect(database) as db:
        erase(db, plan_erasure(db, code))


def amend_on_page(database, screen, **changes):
    with connect(add_review_account(database)) as db:
        add_record(db, Amendment(screen_id=screen.id, author="Dr A", made=clock.now(), **changes))


@pytest.mark.parametrize("options", [[], ["--routines"]], ids=["default", "routines"])
def test_after_a_restore_an_idle_device_sends_again_by_itself(store, account, database, options):
    add_screens(store, 5)
    upload(store, account)
    backup = dump(database, *options)
    add_screens(store, 20)
    save(store, *every_kind())
    uploader = UploadService(store, account, now := Clock())
    uploader.turn()

    load(database, backup)
    assert count_screens(database) == 5
    now.now += service.LOOK_S
    uploader.turn()
    assert_arrived_once(store, database)


def test_a_running_sessions_alarm_follows_its_lost_session(store, account, database):
    backup = dump(database)
    session, _, _, alarm, *_ = monitor_records()
    save(store, session)
    upload(store, account)
    load(database, backup)
    save(store, alarm)
    upload(store, account, retry_refused=False)
    assert_arrived_once(store, database)


def test_an_audit_finds_a_loss_from_the_middle(store, account, database):
    screens = add_screens(store, 3)
    upload(store, account)
    query(database, "DELETE FROM screens WHERE id = %s", screens[1].id)
    assert upload(store, account) == 1


def test_only_what_the_server_holds_at_that_moment_is_pruned(store, account, database, monkeypatch):
    screens = add_screens(store, 3)
    uploader = UploadService(store, account, Clock())
    uploader.turn()
    query(database, "DELETE FROM screens WHERE id = %s", screens[1].id)
    query(database, "ALTER TABLE screens ADD CHECK (id != %s)", screens[1].id)
    monkeypatch.setattr(store, "free_bytes", lambda: prune.PRUNE_BELOW_BYTES - 1)
    UploadService(store, replace(account, password="wrong")).turn()
    assert list_screens(store).total == 3
    uploader.turn()
    assert [row.id for row in list_screens(store).rows] == [screens[1].id]


def test_init_repairs_a_new_server_from_a_default_dump(store, account, database):
    page = add_review_account(database)
    add_screens(store, 1)
    upload(store, account)
    backup = dump(database)
    add_screens(store, 1)
    upload(store, account)
    query(database, f"DROP DATABASE {database.database}")
    for user in (account.user, page.user):
        query(replace(database, database="mysql"), "DROP USER %s@'%%', %s@localhost", user, user)
    load(database, backup)
    with pytest.raises(ServerError, match="user name or password"):
        upload(store, account)

    said = []
    assert init_database(database, said.append) == []
    assert len(said) == 2
    assert upload(store, account) == 1
    assert count_screens(page) == 2


def test_a_database_that_starts_again_from_nothing(store, account, database):
    save(store, *every_kind())
    upload(store, account)
    query(database, f"DROP DATABASE {database.database}")
    with pytest.raises(ServerError, match="db init"):
        upload(store, account)
    init_database(database)
    upload(store, account)
    assert_arrived_once(store, database)


def test_a_restore_shuts_out_no_newer_device_and_lets_no_removed_one_in(
    store, account, database, tmp_path
):
    backup = dump(database, "--routines")
    remove_device(database, store.device_id)
    with Store(tmp_path / "newer") as newer:
        newer_account = add_device(database, newer.device_id)
        load(database, backup)
        init_database(database)
        add_screens(newer, 1)
        assert upload(newer, newer_account) == 1
    with pytest.raises(ServerError, match="user name or password"):
        upload(store, account)


def test_amendments_go_both_ways_and_both_ends_agree(store, account, database):
    [screen] = add_screens(store, 1, patient_code="0042")
    amend(store, ScreenRecord, screen.id, author="Nurse", patient_code="0043")
    upload(store, account)
    assert query(database, "SELECT first_code, patient_code FROM screens") == [
        {"first_code": "0042", "patient_code": "0043"}
    ]
    backup = dump(database)
    amend_on_page(database, screen, revision=2, voided=True)
    amend(store, ScreenRecord, screen.id, author="Nurse", patient_code="0044")
    upload(store, account)
    amended = load_screen(store, screen.id)
    assert (amended.patient_code, amended.voided) == ("0044", True)
    assert_arrived_once(store, database)

    load(database, backup)  # The device now has the page's amendment too.
    upload(store, account)
    assert_arrived_once(store, database)
    query(database, "DELETE FROM screens")
    upload(store, account)
    assert_arrived_once(store, database)


def test_what_was_erased_is_not_sent_again_nor_restored(store, account, database):
    screen, session, trend, *_ = save(store, *every_kind())
    upload(store, account)
    backup = dump(database, f"--ignore-table={database.database}.erasures")
    save(store, replace(trend, id="0" * 32))
    erase_from_server(database, "1042")
    assert upload(store, account) == outbox.backlog(store).left == list_screens(store).total == 0
    with pytest.raises(ServerError, match="erased"), connect(account) as db:
        add_record(db, screen, store.device_id)

    load(database, backup)
    init_database(database)
    assert not query(database, "SELECT 1 FROM screens UNION SELECT 1 FROM map_trends")
    assert not query(database, "SELECT 1 FROM sessions WHERE id = %s", session.id)


def test_an_erasure_spares_a_screen_that_the_device_knows_to_be_anothers(store, account, database):
    [screen] = add_screens(store, 1, patient_code="0042")
    upload(store, account)
    amend(store, ScreenRecord, screen.id, author="Nurse", patient_code="0043")
    erase_from_server(database, "0042")
    for _ in range(2):
        assert upload(store, account) == outbox.backlog(store).left == 0
    assert load_screen(store, screen.id).patient_code == "0043"
