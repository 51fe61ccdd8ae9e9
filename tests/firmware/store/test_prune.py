import shutil
from types import SimpleNamespace

import pytest

from afscreen.store import outbox, prune
from afscreen.store.kinds import KIND_IN
from afscreen.store.risk import add_signal
from tests.firmware.upload.stock import add_screens, every_kind, monitor_records, save
from tests.records import sensor_capture


@pytest.fixture
def card(monkeypatch):
    """A card that is too full. The store's own free pages count on top."""
    card = SimpleNamespace(free=prune.PRUNE_BELOW_BYTES - 1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: card)
    return card


def answer(store, records, why=""):
    with store.reading() as db:
        places = dict(db.execute("SELECT record_id, sequence FROM outbox"))
    outbox.settle(store, {places[record.id]: why for record in records})


def kept(store):
    with store.reading() as db:
        found = {row[0] for kind in KIND_IN for row in db.execute(f"SELECT id FROM {kind}")}
        assert found == {row[0] for row in db.execute("SELECT record_id FROM outbox")}
    return found


def ids(*groups):
    return {record.id for group in groups for record in group}


def test_nothing_goes_while_there_is_room(store, card):
    answer(store, records := add_screens(store, 2))
    card.free = prune.PRUNE_BELOW_BYTES
    assert prune.prune(store, lambda _: True) == 0
    assert kept(store) == ids(records)


def test_only_what_the_server_has_confirmed_goes(store, card):
    waiting, refused, uploaded = (add_screens(store, 2) for _ in range(3))
    answer(store, refused, "no")
    answer(store, uploaded)
    assert prune.prune(store, lambda _: True) == 2
    assert kept(store) == ids(waiting, refused)


def test_the_oldest_go_first_and_no_more_than_need_be(store, card):
    answer(store, old := save(store, *monitor_records()))
    answer(store, screens := add_screens(store, 30))
    running = save(store, *monitor_records())
    card.free = prune.PRUNE_BELOW_BYTES - 80_000
    deleted = prune.prune(store, lambda _: True) - 2
    assert 5 < deleted < 20
    assert kept(store) == ids(screens[deleted:], running)
    assert not kept(store) & ids(old)
    assert store.free_bytes() >= prune.PRUNE_BELOW_BYTES


def test_a_screen_waits_for_its_reading_and_takes_it_along(store, card):
    screen, *others = every_kind()
    own = [record for record in others if getattr(record, "screen_id", None)]
    save(store, screen, *own)
    answer(store, [screen, *own[1:]])
    assert not prune.wants_pruning(store)
    answer(store, own[:1])
    asked = []
    assert prune.prune(store, lambda entries: asked.extend(entries) or True) == 1
    assert ({entry.record_id for entry in asked}, kept(store)) == (ids([screen], own), set())


def test_a_session_that_may_be_running_stays(store, card):
    answer(store, records := save(store, *monitor_records()))
    assert prune.prune(store, lambda _: True) == 0
    assert kept(store) == ids(records)


@pytest.mark.parametrize("why", [None, "no"], ids=["waiting", "refused"])
def test_device_only_rows_go_only_with_a_session_that_is_wholly_uploaded(store, card, why):
    *on_map, on_risk, window = save(store, *monitor_records())
    running = save(store, *monitor_records())
    with store.writing() as db:
        add_signal(db, on_risk.id, 0, sensor_capture(duration_s=1))
        db.execute(
            "CREATE TABLE beats (session_id TEXT REFERENCES sessions (id), n INTEGER,"
            " PRIMARY KEY (session_id, n)) WITHOUT ROWID"
        )
        rows = [(session.id, n) for session in (on_risk, running[0]) for n in range(1200)]
        db.executemany("INSERT INTO beats VALUES (?, ?)", rows)

    def device_only():
        with store.reading() as db:
            tables = ("risk_signal", "beats")
            return [db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables]

    answer(store, [*on_map, on_risk])
    if why:
        answer(store, [window], why)
    assert prune.prune(store, lambda _: True) == 1
    assert (kept(store), device_only()) == (ids([on_risk, window], running), [1, 2400])
    answer(store, [window])
    assert prune.prune(store, lambda _: True) == 1
    assert (kept(store), device_only()) == (ids(running), [0, 1200])
