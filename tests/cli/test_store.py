"""`afscreen store` and `afscreen erase`."""

import io
import shutil
import threading

import pytest

from afscreen.protocol.watched import Watched, write_watched
from afscreen.records.live import LiveStatus, MonitorState
from afscreen.records.screen import ScreenRecord
from afscreen.store import Store
from afscreen.store.amendments import amend
from afscreen.store.kinds import KIND_IN
from afscreen.store.live import save_live
from afscreen.store.memos import write_memo
from afscreen.store.risk import add_signal
from afscreen.store.screens import list_screens, save_screen
from afscreen.system.paths import Home
from tests.firmware.store.faults import flip_in, root_page, wipe_page
from tests.firmware.upload.stock import add_screens, count_screens, every_kind, save, upload
from tests.mariadb import query
from tests.records import screen_record, sensor_capture


@pytest.fixture
def path(home):
    with Store(home / "store.sqlite") as store:
        add_screens(store, 3, patient_code="stays")
    return store.path


def codes(path):
    with Store(path) as store:
        return [row.patient_code for row in list_screens(store, limit=200).rows]


def add_patient(path, code="goes-away", **changes):
    with Store(path) as store:
        records = save(store, *every_kind(patient_code=code, **changes))
        with store.writing() as db:
            add_signal(db, records[1].id, 0, sensor_capture(duration_s=1))
            write_memo(db, "monitor", {"patient_code": code})
    return records


def test_check_names_the_damage_and_salvage_mends_it(cli, path):
    assert cli("store", "check").out == f"{path} is sound: 3 records\n"
    assert "left as it is" in cli("store", "salvage").out
    flip_in(path, b'"source":"sensor"', 3)
    found = cli("store", "check")
    assert (found.code, found.err.count("\n")) == (1, 1)
    assert "has changed since it was saved" in found.out
    assert "Saved 3 screens\nMended a flipped bit" in cli("store", "salvage").out
    assert cli("store", "check", "--json").objects == [{"records": 3, "faults": []}]


def test_salvage_reports_as_json(cli, path):
    wipe_page(path, root_page(path, "screens"))
    assert cli("store", "check").code == 1
    [report] = cli("store", "salvage", "--json").objects
    assert (report["saved"], report["lost"]) == ({"screens": 3}, [])


@pytest.mark.parametrize("command", ["store check", "store salvage", "store backup b", "erase 1"])
def test_a_home_with_no_store_is_not_given_one(cli, home, command):
    assert "There is no store" in cli(*command.split()).err
    assert not list(home.iterdir())


def test_a_backup_is_whole_while_screens_are_being_saved(cli, path, tmp_path):
    stop = threading.Event()

    def keep_saving():
        while not stop.wait(0.01):
            save_screen(store, screen_record())

    with Store(path) as store:
        add_screens(store, 48)
        (writer := threading.Thread(target=keep_saving)).start()
        [done] = cli("store", "backup", tmp_path / "backup", "--json").objects
        stop.set()
        writer.join()
    assert [(f.name, f.stat().st_mode & 0o777) for f in tmp_path.iterdir()] == [("backup", 0o600)]
    assert len(codes(tmp_path / "backup")) == done["records"] >= 51


def test_a_leftover_log_cannot_undo_a_restore(cli, path, tmp_path):
    cli("store", "backup", tmp_path / "backup")
    with Store(path) as store:
        device_id = store.device_id
        add_screens(store, 2, patient_code="later")
        assert "Stop the daemon" in cli("store", "restore", tmp_path / "backup").err
        crashed = shutil.copytree(path.parent, tmp_path / "crashed")
    shutil.copytree(crashed, path.parent, dirs_exist_ok=True)
    [done] = cli("store", "restore", tmp_path / "backup", "--json").objects
    assert codes(path) == ["stays"] * 3
    assert len(codes(path.with_name(done["kept_file"].rpartition("/")[2]))) == 5
    with Store(path) as store:
        assert store.device_id == device_id


def test_a_bad_backup_changes_nothing(cli, path, tmp_path):
    cli("store", "backup", backup := tmp_path / "backup")
    good, before = backup.read_bytes(), path.read_bytes()
    for bad in (b"", b"notes", good[: len(good) // 2], good.replace(b"sensor", b"sensos", 1)):
        backup.write_bytes(bad)
        run = cli("store", "restore", backup)
        assert (run.code, run.err.count("\n"), path.read_bytes()) == (1, 1, before)


def test_a_backup_replaces_only_a_backup_and_only_with_a_sound_one(cli, path, tmp_path):
    (notes := tmp_path / "notes").write_text("mine")
    for target in (notes, path, tmp_path, tmp_path / "no" / "folder"):
        assert cli("store", "backup", target).code == 1
    assert notes.read_text() == "mine"
    cli("store", "backup", backup := tmp_path / "backup")
    good = backup.read_bytes()
    wipe_page(path, root_page(path, "screens"))
    assert "is damaged" in cli("store", "backup", backup).err
    assert backup.read_bytes() == good
    assert cli("store", "restore", backup).code == cli("store", "check").code == 0


def test_erase_asks_first_and_leaves_no_byte(cli, path, monkeypatch):
    records = add_patient(path)
    was_open = LiveStatus(session=records[5], state=MonitorState.MONITORING)
    write_watched(Home(path.parent), Watched((was_open,)))
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    asked = cli("erase", "goes-away")
    assert (asked.code, len(codes(path))) == (1, 4)
    assert all(words in asked.err for words in ("1 screen, 2 sessions", "1 12-lead result"))

    with Store(path) as store:  # As the daemon would have it, with pages still in its log.
        add_screens(store, 1, patient_code="goes-away", site="Zürich")
        monkeypatch.setattr("sys.stdin", io.StringIO("y\n"))
        assert cli("erase", "goes-away").code == 0
        left = b"".join(file.read_bytes() for file in path.parent.iterdir())
    traces = [b"goes-away", b"ecg.pdf", b"two\nlines", records[-1].id.encode()]
    assert [trace for trace in traces if trace in left] == []
    assert codes(path) == ["stays"] * 3
    assert cli("store", "check", "--json").objects == [{"records": 3, "faults": []}]
    assert "nothing under the code" in cli("erase", "goes-away", "--yes").err


def test_no_backup_brings_an_erased_patient_back(cli, path, tmp_path):
    add_patient(path)
    cli("store", "backup", tmp_path / "backup")
    cli("erase", "goes-away", "--yes")
    cli("store", "restore", tmp_path / "backup")
    assert b"goes-away" not in path.read_bytes()


def test_erase_goes_by_the_corrected_code_and_by_site(cli, path):
    mistyped, *_ = add_patient(path, "0042", site="North")
    add_patient(path, "0042", site="South")
    with Store(path) as store:
        amend(store, ScreenRecord, mistyped.id, author="Nurse", patient_code="0024")
    assert "'North', 'South'" in cli("erase", "0042", "--yes").err
    assert "many patients" in cli("erase", "", "--yes").err
    [done] = cli("erase", "0042", "--site", "North", "--yes", "--json").objects
    assert (done["erased"]["sessions"], "screens" in done["erased"]) == (2, False)
    assert codes(path)[:2] == ["0042", "0024"]


def test_a_patient_on_a_monitor_is_not_erased(cli, path):
    on_risk = add_patient(path)[5]
    with Store(path) as store:
        save_live(store, [LiveStatus(session=on_risk, state=MonitorState.MONITORING)])
    assert "Stop it first" in cli("erase", "goes-away", "--yes").err


def test_erasing_from_the_server_reaches_the_device(cli, path, database, monkeypatch):
    add_patient(path)
    with Store(path) as store:
        upload(store, database)
    monkeypatch.setenv("AFSCREEN_MYSQL_URL", database.secret_url())
    assert f"the server {database}" in cli("erase", "goes-away", "--yes").err
    assert cli("upload", "--once").code == 0
    assert [table for table in KIND_IN if query(database, f"SELECT 1 FROM {table}")] == ["screens"]
    assert (count_screens(database), codes(path)) == (3, ["stays"] * 3)
