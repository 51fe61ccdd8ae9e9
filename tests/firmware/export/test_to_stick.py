import pytest

from afscreen.export import Format
from afscreen.export.to_stick import export_to_stick
from afscreen.protocol.export import ExportPhase, ExportProgress, Scope, StartExport
from afscreen.records.screen import ScreenRecord
from afscreen.store import Store
from afscreen.store.amendments import amend
from afscreen.store.monitoring import add_records
from afscreen.store.screens import save_screen
from tests.firmware.export.trends import map_trend
from tests.records import screen_record
from tests.sticks import Root

ALL = StartExport(Scope.SCREENS, Format.WFDB)


@pytest.fixture
def store(home):
    with Store(home / "store.sqlite") as store:
        for digit in "123":
            save_screen(store, screen_record(id=digit * 32))
        yield store


@pytest.fixture
def root(tmp_path):
    return Root(tmp_path)


def export(store, root, asked, stopped=lambda: False):
    return list(export_to_stick(store.path, asked, root.path, stopped))[-1]


@pytest.mark.parametrize(("screen_id", "short"), [("", "33333333"), ("1" * 32, "11111111")])
def test_one_screen_is_the_one_named_or_the_latest(store, root, screen_id, short):
    folder = root.plug()
    export(store, root, StartExport(format=Format.CSV, screen_id=screen_id))
    assert [file.name for file in folder.iterdir()] == [f"screen-20260314-092653-{short}.csv"]


def test_a_second_export_adds_what_is_missing_and_overwrites_nothing(store, root):
    folder = root.plug()
    assert export(store, root, ALL) == ExportProgress(ExportPhase.DONE, 3, 3)
    edited, lost = sorted(folder.glob("*.hea"))[:2]
    edited.write_text("edited")
    lost.unlink()
    assert export(store, root, ALL) == ExportProgress(ExportPhase.DONE, 3, 1, 2)
    assert (edited.read_text(), len(list(folder.iterdir()))) == ("edited", 9)


def test_a_damaged_record_stops_no_other(store, root):
    root.plug()
    with store.writing() as db:
        db.execute("UPDATE screens SET counts = x'00' WHERE id LIKE '2%'")
    assert export(store, root, ALL) == ExportProgress(ExportPhase.DONE, 3, 2, unreadable=1)


def test_stopping_leaves_whole_records(store, root):
    folder = root.plug()
    outcome = export(store, root, ALL, stopped=lambda: any(folder.iterdir()))
    assert outcome == ExportProgress(ExportPhase.DONE, 3, 1)
    assert len(list(folder.iterdir())) == 3


def test_a_stick_pulled_halfway_fails_with_the_count(store, root):
    folder = root.plug()
    outcome = export(store, root, ALL, stopped=lambda: any(folder.iterdir()) and root.pull())
    assert (outcome.phase, outcome.written) == (ExportPhase.FAILED, 1)
    assert "pulled" in outcome.problem


def test_sessions_are_trend_reports(store, root):
    folder, trend = root.plug(), map_trend(5)
    assert "no saved monitor session" in export(store, root, StartExport(Scope.SESSIONS)).problem
    with store.writing() as db:
        add_records(db, trend.session, *trend.minutes, *trend.alarms)
    assert export(store, root, StartExport(Scope.SESSIONS)).written == 1
    assert (folder / f"{trend.stem}.pdf").read_bytes().startswith(b"%PDF")
    assert export(store, root, StartExport(Scope.SESSIONS)).already_there == 1


def test_a_corrected_screen_is_exported_again_under_its_right_patient(store, root):
    folder, asked = root.plug(), StartExport(format=Format.CSV)
    export(store, root, asked)
    amend(store, ScreenRecord, "3" * 32, author="touchscreen", patient_code="42")
    assert export(store, root, asked).written == 1
    [corrected] = folder.glob("*-amended-1.csv")
    assert "Patient code: 42" in corrected.read_text()
