"""Cloned and moved cards."""

import shutil

import pytest

from afscreen.mysql import ServerError
from afscreen.mysql.accounts import add_device, remove_device
from afscreen.store import Store, identity
from afscreen.store.identity import is_inherited
from tests.firmware.upload.stock import (
    add_screens,
    assert_arrived_once,
    monitor_records,
    save,
    upload,
)
from tests.mariadb import query


def copy_of(store, folder):
    return Store(shutil.copytree(store.path.parent, folder / "copy") / store.path.name)


def test_a_card_has_an_id_for_each_pi_that_it_is_put_in(home, tmp_path, monkeypatch):
    monkeypatch.setattr(identity, "MACHINE_FILES", [serial := tmp_path / "serial-number"])
    ids = []
    for pi in ("first", "first", "spare", "first"):
        serial.write_text(pi)
        with Store(home / "store.sqlite") as store:
            ids.append(store.device_id)
    assert ids[0] == ids[1] == ids[3] != ids[2]


def test_a_clone_does_not_take_up_the_originals_session(store, tmp_path):
    [running] = save(store, monitor_records()[0])
    with copy_of(store, tmp_path) as clone:
        [own] = save(clone, monitor_records()[0])
        assert is_inherited(clone, running.id)
        assert not is_inherited(clone, own.id)
    assert not is_inherited(store, running.id)


@pytest.mark.parametrize("has_own_account", [False, True])
def test_a_moved_card_loses_nothing(store, database, tmp_path, has_own_account):
    account = add_device(database, store.device_id, "Ward 4")
    session, *rest = monitor_records()
    save(store, session)
    upload(store, account)
    save(store, *rest)
    with copy_of(store, tmp_path) as moved:
        add_screens(moved, 1)
        upload(moved, add_device(database, moved.device_id) if has_own_account else account)
        assert_arrived_once(moved, database)
        assert query(database, "SELECT device_id FROM screens") == [{"device_id": moved.device_id}]
    names = {row["name"] for row in query(database, "SELECT name FROM devices")}
    assert names == {"Ward 4", "" if has_own_account else "Copy of Ward 4"}


def test_a_clones_account_locks_nobody_out(store, database, tmp_path):
    account = add_device(database, store.device_id)
    session, trend, *_ = monitor_records()
    save(store, session)
    with copy_of(store, tmp_path) as clone:
        assert upload(clone, add_device(database, clone.device_id)) == 1
    save(store, trend)
    upload(store, account)
    assert_arrived_once(store, database)


def test_a_removed_clone_cannot_go_on_borrowing(store, database, tmp_path):
    account = add_device(database, store.device_id)
    with copy_of(store, tmp_path) as clone:
        upload(clone, account)
        remove_device(database, clone.device_id)
        with pytest.raises(ServerError, match="not this device's"):
            upload(clone, account)
    upload(store, account)


def test_a_flipped_bit_in_the_id_is_put_right(store):
    device_id = store.device_id
    with store.writing() as db:
        db.execute("UPDATE device SET id = 'g' || substr(id, 2)")
    with Store(store.path) as again:
        assert again.device_id == device_id
