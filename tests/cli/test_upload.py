"""`afscreen db` and `afscreen upload`."""

import os
import subprocess
import sys
from dataclasses import replace

import pytest

from afscreen.mysql import Address
from tests.firmware.store.conftest import store
from tests.firmware.upload.proxy import lose_answer, proxy
from tests.firmware.upload.stock import add_screens, assert_arrived_once, count_screens, eventually
from tests.mariadb import DEVICE_ID, query, send
from tests.records import screen_record

__all__ = ["store"]


@pytest.fixture
def use(monkeypatch):
    return lambda address: monkeypatch.setenv("AFSCREEN_MYSQL_URL", address.secret_url())


def assert_one_line(run, words):
    assert run.code == 1
    assert run.err.count("\n") == 1
    assert words in run.err


def test_from_an_empty_server_to_uploaded_screens(cli, mariadb, store, use, monkeypatch, home):
    use(admin := mariadb.unused_address())
    add_screens(store, 3)
    assert_one_line(cli("upload", "--once"), "afscreen db init")
    assert "now has schema 2" in cli("db", "init").out
    assert cli("db", "init", "--json").objects[0]["scripts_run"] == []
    added = cli("db", "add-device", "--name", "Ward 4", "--save")
    assert added.code == 0
    assert "mysql://" not in added.out + added.err
    assert (home / "settings.toml").stat().st_mode & 0o777 == 0o600

    monkeypatch.delenv("AFSCREEN_MYSQL_URL")
    assert_one_line(cli("db", "init"), "not allowed")
    run = cli("upload", "--once")
    assert (run.code, run.out) == (0, f"3 uploaded to {admin}, 0 left\n")
    assert_arrived_once(store, admin)


def test_an_account_for_another_device_is_printed_and_can_be_removed(cli, database, store, use):
    use(database)
    account = Address.parse(cli("db", "add-device", DEVICE_ID.upper()).out)
    send(account, screen_record())
    assert_one_line(cli("db", "add-device", DEVICE_ID, "--save"), "leave out the id")

    use(account)
    add_screens(store, 1)
    assert_one_line(cli("upload", "--once"), "not this device's")
    use(database)
    assert cli("db", "remove-device", DEVICE_ID).code == 0
    use(account)
    assert_one_line(cli("upload", "--once"), "user name or password")


def test_the_password_can_be_typed(cli, database, use, monkeypatch):
    use(replace(database, password=""))
    assert_one_line(cli("db", "init"), "user name or password")
    monkeypatch.setattr(
        "typer.prompt", lambda *_, hide_input, err: hide_input and database.password
    )
    assert cli("db", "init", "--ask-password").code == 0


def test_once_fails_while_anything_is_left(cli, database, store, use):
    query(database, "ALTER TABLE screens ADD CONSTRAINT house_rule CHECK (patient_code != '13')")
    add_screens(store, 3)
    add_screens(store, 1, patient_code="13")
    with proxy(database, lose_answer, at=2) as flaky:
        use(flaky)
        cut = cli("-v", "upload", "--once", "--json")
    assert_one_line(cut, "was lost")
    assert [(line["uploaded"], line["left"]) for line in cut.objects] == [(1, 3)]

    use(database)
    refused = cli("upload", "--once", "--json")
    assert_one_line(refused, "house_rule")
    assert [(line["uploaded"], line["refused"]) for line in refused.objects] == [(2, 1)]
    assert "r00t" not in cut.out + cut.err + refused.out + refused.err


@pytest.mark.parametrize("command", ["upload", "upload --once", "db init", "db add-device"])
def test_with_no_server_set_it_says_where_to_set_one(cli, command):
    assert_one_line(cli(*command.split()), "AFSCREEN_MYSQL_URL")


def test_without_once_it_keeps_on_until_it_is_stopped(database, store, use):
    use(database)
    add_screens(store, 1)
    command = [sys.executable, "-c", "from afscreen_cli.main import main; main(['upload'])"]
    with subprocess.Popen(command, env=os.environ) as process:
        try:
            eventually(lambda: count_screens(database) == 1)
            add_screens(store, 1)
            eventually(lambda: count_screens(database) == 2)
        finally:
            process.terminate()
        assert process.wait(60) == 0
