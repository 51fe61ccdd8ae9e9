"""A damaged record is named and set aside, the rest go on, and a salvage saves all that it can."""

import random
import shutil
from dataclasses import replace

import pytest

from afscreen.errors import AfscreenError
from afscreen.records.screen import ScreenRecord
from afscreen.store import Store, StoreError, outbox
from afscreen.store.amendments import amend
from afscreen.store.check import check_store
from afscreen.store.kinds import KINDS, to_columns
from afscreen.store.memos import read_memo, write_memo
from afscreen.store.monitoring import load_session
from afscreen.store.records import load_records
from afscreen.store.risk import add_signal, load_signal
from afscreen.store.salvage import is_sound, open_or_salvage, salvage
from afscreen.store.screens import list_screens, load_screen
from tests.firmware.store.faults import PAGE_BYTES, flip, flip_in, root_page, wipe_page
from tests.firmware.upload.stock import add_screens, count_screens, every_kind, save, upload
from tests.records import screen_record, sensor_capture

SHORT = sensor_capture(duration_s=1)  # So that trying each of its bits is quick.
BRIEF = replace(screen_record().result, beats_s=(), irregular_beats=(), beat_kinds=())
VICTIM = screen_record(patient_code="victim-7", capture=SHORT, result=BRIEF)


def contents(store):
    """Each record that the store will give out, as amended."""
    return {
        record.id: to_columns(record) | {"is_void": getattr(record, "voided", None)}
        for kind in KINDS
        for record in load_records(store, kind.record, "")
    }


@pytest.fixture
def path(home):
    with Store(home / "store.sqlite") as store:
        add_screens(store, 3)
        screen, session, *_ = save(store, *every_kind(), VICTIM)
        amend(store, ScreenRecord, screen.id, author="Nurse", patient_code="corrected")
        with store.writing() as db:
            add_signal(db, session.id, 0, SHORT)
            write_memo(db, "monitor", {"code": "in-a-memo"})
    return store.path


@pytest.fixture
def truth(path):
    with Store(path) as store:
        return contents(store), store.device_id


def assert_salvaged(path, truth, lost=()):
    damaged = path.read_bytes()
    report = salvage(path)
    assert report.kept_file.read_bytes() == damaged
    assert is_sound(path)
    with Store(path) as store:
        expected = {key: value for key, value in truth[0].items() if key not in lost}
        assert (contents(store), store.device_id) == (expected, truth[1])
    assert {entry.id for entry in report.lost} == set(lost)
    return report


def flip_column(path, name, at, bit):
    """In the victim's own row, which no index would notice."""
    with Store(path) as store, store.writing() as db:
        sql = f"SELECT CAST({name} AS BLOB) FROM screens WHERE id = ?"
        value = bytearray(db.execute(sql, (VICTIM.id,)).fetchone()[0])
        value[at] ^= 1 << bit
        cast = "BLOB" if name == "counts" else "TEXT"
        db.execute(
            f"UPDATE screens SET {name} = CAST(? AS {cast}) WHERE id = ?", (value, VICTIM.id)
        )


@pytest.mark.parametrize(
    ("column", "at", "bit"),
    [("patient_code", 7, 0), ("provenance", 5, 7), ("recorded_at", 4, 6), ("counts", 40, 3)],
    ids=["another patient", "not UTF-8", "not a time", "samples"],
)
def test_one_flipped_bit(path, truth, database, column, at, bit):
    flip_column(path, column, at, bit)
    with Store(path) as store:
        with pytest.raises(StoreError, match=VICTIM.id):
            load_screen(store, VICTIM.id)
        with pytest.raises(StoreError, match="is damaged"):
            store.check()
        assert upload(store, database) == len(truth[0]) - 1
        assert VICTIM.id in outbox.backlog(store).damage
        page = list_screens(store)
        assert page.total == len(page.rows) == count_screens(database) == 4
        [fault] = check_store(store).faults
        assert VICTIM.id in fault
    assert assert_salvaged(path, truth).mended == [VICTIM.id]
    with Store(path) as store:
        assert upload(store, database) == 1


def test_history_finds_damage_by_itself(path):
    flip_column(path, "patient_code", 7, 0)
    with Store(path) as store:
        assert VICTIM.id not in {row.id for row in list_screens(store).rows}
        assert outbox.backlog(store).damaged == 1


def test_a_record_beyond_mending_is_named_and_left_in_the_old_file(path, truth):
    flip_column(path, "patient_code", 7, 0)
    flip_column(path, "patient_code", 6, 0)
    assert_salvaged(path, truth, lost=[VICTIM.id])


@pytest.mark.parametrize("change", ["patient_code = 'correcteD'", "voided = 1"])
def test_what_an_amendment_set_is_checked_too(path, truth, change):
    with Store(path) as store:
        with store.writing() as db:
            db.execute(f"UPDATE screens SET {change} WHERE first_code NOTNULL")
        assert "disagrees with its amendments" in check_store(store).faults[0]
    assert_salvaged(path, truth)


def test_what_stays_on_the_device_is_checked_too(path):
    flip_in(path, b"in-a-memo")
    with Store(path) as store:
        with store.writing() as db:
            [session_id] = db.execute(
                "UPDATE risk_signal SET fs = 251 RETURNING session_id"
            ).fetchone()
        assert read_memo(store, "monitor", dict) is None
        with pytest.raises(StoreError, match="damaged"):
            list(load_signal(store, session_id))
        assert len(check_store(store).faults) == 2


@pytest.mark.parametrize("name", [None, "device", "identities", "outbox_by_state", "screens"])
def test_a_lost_header_index_or_inner_page_costs_no_record(path, truth, name):
    wipe_page(path, root_page(path, name) if name else 1)
    assert not is_sound(path)
    report = assert_salvaged(path, truth)
    assert (report.unsealed, report.saved["risk_signal"]) == (0, 1)


def test_a_flipped_letter_in_the_schema(path, truth):
    flip_in(path, b"risk_index REAL")
    with pytest.raises(StoreError, match="store salvage"):
        Store(path)
    assert_salvaged(path, truth)


def test_the_records_of_a_lost_session_are_kept_under_no_patient(path, truth):
    wipe_page(path, root_page(path, "sessions"))
    report = salvage(path)
    with Store(path) as store:
        assert contents(store).keys() == truth[0].keys()
        assert [load_session(store, lost.id).patient_code for lost in report.lost] == ["", ""]


def test_a_lost_amendment_does_not_give_the_screen_back_to_the_wrong_patient(path):
    wipe_page(path, root_page(path, "amendments"))
    salvage(path)
    with Store(path) as store:
        assert list_screens(store, patient_code="corrected").total == 1
        assert list_screens(store, patient_code="1042").total == 0


def test_what_is_only_in_the_log_is_saved(path, tmp_path):
    with Store(path) as store:
        add_screens(store, 2)
        expected = contents(store)
        copy = shutil.copytree(path.parent, tmp_path / "copy") / path.name
    salvage(copy)
    with Store(copy) as store:
        assert contents(store) == expected


def test_the_daemon_salvages_by_itself(path, truth, caplog):
    wipe_page(path, root_page(path, "screens"))
    with open_or_salvage(path) as store:
        assert contents(store) == truth[0]
    assert "store.sqlite.damaged-" in caplog.text


def test_an_open_store_is_not_replaced(path):
    with Store(path), pytest.raises(StoreError, match="Stop the daemon"):
        salvage(path)


def test_a_newer_store_is_not_taken_for_a_damaged_one(path):
    with Store(path) as store, store.writing() as db:
        db.execute("CREATE TABLE later (id)")
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(StoreError, match="newer afscreen"):
        salvage(path)


def test_no_flipped_bit_anywhere_gives_a_wrong_record_or_a_crash(path, truth):
    good, rng = path.read_bytes(), random.Random(0)
    used = [offset for offset, byte in enumerate(good) if byte]
    headers = [page + rng.randrange(12) for page in range(0, len(good), PAGE_BYTES)]
    for offset in rng.sample(used, 30) + rng.sample(headers, 15):
        path.write_bytes(good)
        flip(path, offset, rng.randrange(8))
        try:
            with Store(path) as store:
                is_passed = not check_store(store).faults
                found = contents(store)
        except AfscreenError:
            continue
        assert all(truth[0][key] == value for key, value in found.items()), offset
        assert found == truth[0] or not is_passed, offset
