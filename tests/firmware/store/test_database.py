import random
import sqlite3
import stat
import subprocess
import sys
import time
from contextlib import closing

import pytest

from afscreen.store import Store, StoreError, upgrade
from afscreen.store.screens import list_screens, save_screen
from tests.firmware.store.faults import disk_full
from tests.records import screen_record

SAVE_FOR_EVER = """
import sys, uuid
from dataclasses import replace
from pathlib import Path
from afscreen.store import Store
from afscreen.store.screens import list_screens, load_screen, save_screen
store = Store(Path(sys.argv[1]))
record = load_screen(store, list_screens(store).rows[0].id)
while True:
    record = replace(record, id=uuid.uuid4().hex)
    save_screen(store, record)
    print(record.id, flush=True)
"""


@pytest.fixture
def path(home):
    path = home / "store.sqlite"
    with Store(path) as store:
        for _ in range(5):
            save_screen(store, screen_record())
    return path


def run_sql(path, sql):
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        return db.execute(sql).fetchall()


def test_it_is_private_durable_and_keeps_its_id(path, tmp_path):
    with Store(path) as one, Store(path) as again, Store(tmp_path / "other") as other:
        assert one.device_id == again.device_id != other.device_id
        with one.reading() as db:
            assert db.execute("PRAGMA synchronous").fetchone()[0] == 2
            assert one.device_id == again.device_id
    assert one.device_id == again.device_id
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_failed_transaction_leaves_nothing(path):
    def delete_then_fail(store):
        with store.writing() as db:
            db.execute("DELETE FROM screens")
            raise KeyError

    with Store(path) as store:
        with pytest.raises(KeyError):
            delete_then_fail(store)
        assert list_screens(store).total == 5


def test_a_full_disk_is_named_and_harms_nothing(path):
    with Store(path) as store:
        with disk_full(store), pytest.raises(StoreError, match="is full"):
            save_screen(store, screen_record())
        store.check()
        assert list_screens(store).total == 5


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"not a database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data[:8192] + b"\xa5" * 16384 + data[24576:],
    ],
    ids=["overwritten", "cut short", "pages lost"],
)
def test_a_damaged_store_is_named_and_left_as_it_is(path, damage):
    damaged = damage(path.read_bytes())
    path.write_bytes(damaged)
    with pytest.raises(StoreError, match="is damaged"), Store(path) as store:
        store.check()
    assert path.read_bytes() == damaged


def test_a_newer_store_is_refused(path):
    run_sql(path, "PRAGMA user_version = 99")
    with pytest.raises(StoreError, match="newer afscreen"):
        Store(path)


def test_another_programs_database_is_left_alone(tmp_path):
    run_sql(tmp_path / "theirs", "CREATE TABLE notes (text)")
    before = (tmp_path / "theirs").read_bytes()
    with pytest.raises(StoreError, match="another program"):
        Store(tmp_path / "theirs")
    assert (tmp_path / "theirs").read_bytes() == before


def test_an_upgrade_is_all_or_nothing(path, monkeypatch):
    current = upgrade.SCHEMA_VERSION
    statements = ["ALTER TABLE screens ADD COLUMN note TEXT", "NOT SQL"]
    monkeypatch.setattr(upgrade, "SCHEMA_VERSION", current + 1)
    monkeypatch.setattr(upgrade, "schema_statements", lambda version: statements)
    with pytest.raises(StoreError):
        Store(path)
    assert run_sql(path, "PRAGMA user_version") == [(current,)]
    statements.pop()
    Store(path).close()
    assert run_sql(path, "SELECT count(*), count(note) FROM screens") == [(5, 0)]


def test_a_kill_in_mid_write_loses_nothing_that_was_saved(path):
    moments, saved = random.Random(1), set()
    for _ in range(4):
        command = [sys.executable, "-c", SAVE_FOR_EVER, path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as writer:
            saved.add(writer.stdout.readline().strip())
            time.sleep(moments.uniform(0, 0.05))
            writer.kill()
            saved.update(writer.stdout.read().split())
    with Store(path) as store:
        store.check()
    assert saved <= {screen_id for (screen_id,) in run_sql(path, "SELECT id FROM screens")}
