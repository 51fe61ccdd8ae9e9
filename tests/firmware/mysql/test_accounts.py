from dataclasses import replace

import pytest

from afscreen.errors import AfscreenError
from afscreen.mysql import ServerError, connect
from afscreen.mysql.accounts import add_device, remove_device
from afscreen.mysql.records import add_record
from afscreen.store.kinds import KIND_IN
from tests.firmware.upload.stock import count_screens, monitor_records
from tests.mariadb import DEVICE_ID, query, send
from tests.records import screen_record

OTHER_ID = "e" * 32


def test_a_device_can_add_records_but_not_read_or_change_them(database):
    account = add_device(database, DEVICE_ID)
    send(account, screen_record(), *monitor_records())
    assert count_screens(database) == 1
    assert query(account, "SHOW TABLES") == []
    for table in (*KIND_IN, "devices"):
        for sql in (
            f"SELECT id FROM {table}",
            f"UPDATE {table} SET id = ''",
            f"DELETE FROM {table}",
            f"INSERT INTO {table} (id) VALUES ('')",
        ):
            with pytest.raises(ServerError, match="not allowed"):
                query(account, sql)


def test_a_device_can_add_only_its_own(database):
    account = add_device(database, DEVICE_ID)
    session, trend, *_ = monitor_records()
    send(add_device(database, OTHER_ID), session, device_id=OTHER_ID)
    with pytest.raises(ServerError, match="not this device's"):
        send(account, screen_record(), device_id=OTHER_ID)
    with pytest.raises(ServerError, match="another device's"):
        send(account, trend)


def test_adding_again_replaces_the_password_and_keeps_the_name(database):
    old, new = add_device(database, DEVICE_ID, "Ward 4's 100%"), add_device(database, DEVICE_ID)
    send(new, screen_record())
    with pytest.raises(ServerError, match="user name or password"):
        send(old, screen_record())
    assert query(database, "SELECT name FROM devices") == [{"name": "Ward 4's 100%"}]


def test_a_removed_device_is_shut_out_at_once_and_its_records_stay(database):
    account = add_device(database, DEVICE_ID)
    send(account, screen_record())
    with connect(account) as db:
        remove_device(database, DEVICE_ID)
        with pytest.raises(db.connection.Error):
            add_record(db, screen_record(), DEVICE_ID)
    with pytest.raises(ServerError, match="user name or password"):
        send(account)
    assert count_screens(database) == 1
    with pytest.raises(AfscreenError, match="knows no device"):
        remove_device(database, OTHER_ID)


def test_an_account_made_over_tls_needs_tls(database, mariadb):
    account = add_device(replace(database, ca_file=str(mariadb.ca_file)), DEVICE_ID)
    send(account, screen_record())
    with pytest.raises(ServerError, match="needs TLS"):
        send(replace(account, ca_file=""))


def test_the_servers_own_log_never_sees_the_password(database, tmp_path):
    log = tmp_path / "general.log"
    query(database, "SET GLOBAL general_log_file = %s, GLOBAL general_log = ON", str(log))
    try:
        account = add_device(database, DEVICE_ID)
        send(account)
    finally:
        query(database, "SET GLOBAL general_log = OFF")
    assert "CREATE USER" in log.read_text()
    assert account.password not in log.read_text()


@pytest.mark.parametrize(
    ("device_id", "name"), [("ward4", ""), (DEVICE_ID, "x" * 65), (DEVICE_ID, "two\nlines")]
)
def test_a_bad_id_or_name_is_refused(mariadb, device_id, name):
    with pytest.raises(AfscreenError, match="A device's"):
        add_device(mariadb.unused_address(), device_id, name)
