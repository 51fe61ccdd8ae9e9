"""What release 0.1.0 stored opens whole, and its devices go on uploading."""

import json
import re
import shutil
import sqlite3
from base64 import b64encode
from contextlib import closing
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import pytest

from afscreen.mysql import connect
from afscreen.mysql.accounts import device_user
from afscreen.mysql.erasure import erase, plan_erasure
from afscreen.mysql.setup import init_database
from afscreen.store import Store, outbox
from afscreen.store.check import check_store
from afscreen.store.kinds import KINDS
from afscreen.store.records import load_records
from afscreen.store.salvage import salvage
from afscreen.store.screens import list_screens, load_screen
from tests.firmware.store.faults import root_page, wipe_page
from tests.firmware.upload.stock import add_screens, count_screens, upload
from tests.mariadb import MYSQLD, dump, load, query

RELEASED = Path(__file__).parents[2] / "released" / "e1d5761"
EXPECTED = json.loads((RELEASED / "expected.json").read_text())
DEVICE_ID = EXPECTED["device_id"]
UPLOADED = ("screens", "sessions", "map_alarms", "risk_windows", "map_trends")


def copy_store(folder):
    folder.mkdir(exist_ok=True)
    return Path(shutil.copyfile(RELEASED / "home" / "store.sqlite", folder / "store.sqlite"))


def stored_rows(path):
    with closing(sqlite3.connect(path)) as db:
        db.row_factory = sqlite3.Row
        return {
            table: [dict(row) for row in db.execute(f"SELECT * FROM {table}")]
            for table in EXPECTED["store_rows"]
        }


def assert_has(new_rows, old_rows, ignoring=()):
    """Each old row is there, value for value."""
    for table, rows in old_rows.items():
        names = [name for name in rows[0] if name not in ignoring]
        old, new = ({tuple(row[n] for n in names) for row in r} for r in (rows, new_rows[table]))
        assert old <= new, table


def send_as_released(account, table, row):
    """The very statement that the release's uploader makes."""
    values = [str(v) if isinstance(v, int | float) else v for v in list(row.values())[1:]]
    encoded = (value.encode() if isinstance(value, str) else value for value in values)
    digests = ",".join("" if value is None else sha256(value).hexdigest() for value in encoded)
    with connect(account) as db:
        literals = (
            f"FROM_BASE64('{b64encode(value).decode()}')"
            if isinstance(value, bytes)
            else db.mogrify("%s", (value,))
            for value in (DEVICE_ID, sha256(digests.encode()).hexdigest(), *values)
        )
        db.execute(f"CALL add_{table}({','.join(literals)})")


@pytest.fixture
def server(mariadb):
    """As the release left it."""
    sql = (RELEASED / "server.sql").read_bytes()
    if MYSQLD:  # MariaDB's dump has a command, a mode and computed values that MySQL won't take.
        computed = b"GENERATED ALWAYS AS (`verdict` = 'af') STORED"
        sql = re.sub(rb"(?m)^/\*M!.*|NO_AUTO_CREATE_USER,?", b"", sql).replace(computed, b"")
        sql += b"ALTER TABLE screens MODIFY is_af BOOLEAN " + computed
    load(admin := mariadb.unused_address(), sql)
    return admin


@pytest.fixture
def account(server):
    """As the release's `db add-device` made it."""
    user, password = device_user(DEVICE_ID), "Released-1"
    for host in ("%", "localhost"):
        query(server, "DROP USER IF EXISTS %s@%s", user, host)
        query(server, "CREATE USER %s@%s IDENTIFIED BY %s", user, host, password)
        for table in UPLOADED:
            query(server, f"GRANT EXECUTE ON PROCEDURE add_{table} TO %s@%s", user, host)
    return replace(server, user=user, password=password)


def test_the_store_opens_whole(home):
    before = stored_rows(path := copy_store(home))
    assert {table: len(rows) for table, rows in before.items()} == EXPECTED["store_rows"]
    with Store(path) as store:
        assert (store.device_id, check_store(store).faults) == (DEVICE_ID, [])
        assert sum(len(load_records(store, kind.record, "")) for kind in KINDS) == 25
        for row in list_screens(store).rows:
            screen = load_screen(store, row.id)
            result = screen.result
            assert (result.findings, result.urgent, result.qrs_ms) == ((), False, None)
            assert (screen.site, screen.study, screen.symptoms) == ("", "", None)
        left = outbox.backlog(store)
        assert (left.screens, left.monitor_records) == (1, 1)  # The second is its reading.
    assert_has(stored_rows(path), before)


def test_a_damaged_store_of_the_release_is_salvaged(home):
    before = stored_rows(path := copy_store(home))
    for table in ("screens", "outbox_by_state"):
        wipe_page(path, root_page(path, table))
    assert salvage(path).lost == []
    del before["outbox"]
    assert_has(stored_rows(path), before)


def test_the_server_is_upgraded_whole_and_the_upgraded_device_doubles_nothing(
    server, account, home
):
    def rows():
        return {table: query(server, f"SELECT * FROM {table}") for table in EXPECTED["server_rows"]}

    before = rows()
    assert {table: len(found) for table, found in before.items()} == EXPECTED["server_rows"]
    init_database(server)
    assert_has(rows(), before, ignoring=["is_af"])
    for kind in KINDS:
        for row in query(server, f"SELECT * FROM {kind.table}"):
            kind.from_columns(row)
    with Store(copy_store(home)) as store:
        assert upload(store, account) == 2
    assert (count_screens(server), len(rows()["readings"])) == (7, 3)


def test_a_released_device_goes_on_uploading(server, account, home):
    stored = stored_rows(path := copy_store(home))
    init_database(server)
    for table in UPLOADED:
        for row in stored[table]:
            send_as_released(account, table, row)
    assert count_screens(server) == 7
    with Store(path) as store:  # Upgraded before it had noted the answers.
        upload(store, account)
        assert outbox.backlog(store).left == 0

    with connect(server) as db:
        erase(db, plan := plan_erasure(db, "0042"))
    for table in UPLOADED:
        for row in stored[table]:
            send_as_released(account, table, row)
    assert count_screens(server) == 7 - plan.counts["screens"] < 7


def test_a_dump_of_the_release_is_restored_over_an_upgraded_server(server, account, home):
    backup = dump(server, "--routines")
    init_database(server)
    with Store(copy_store(home)) as store:
        add_screens(store, 1, site="North")
        upload(store, account)
        load(server, backup)
        init_database(server)
        assert upload(store, account) == 3


def test_a_device_that_the_release_added_after_the_backup_is_let_in(server, account, home):
    query(server, "DELETE FROM devices")
    load(server, dump(server, "--routines"))
    init_database(server)
    send_as_released(account, "screens", stored_rows(copy_store(home))["screens"][-1])
    assert count_screens(server) == 7


def test_cards_that_were_cloned_under_the_release_part_ways(server, account, tmp_path):
    init_database(server)
    with Store(copy_store(tmp_path / "a")) as one, Store(copy_store(tmp_path / "b")) as other:
        for store in (one, other, one):
            add_screens(store, 1)
            upload(store, account)
        assert one.device_id == DEVICE_ID != other.device_id
    assert (count_screens(server), len(query(server, "SELECT 1 FROM readings"))) == (10, 3)
