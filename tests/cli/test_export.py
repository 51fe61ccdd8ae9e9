import json
from pathlib import Path

import numpy as np
import pypdfium2
import pytest

from afscreen import read_recording
from afscreen.store import Store
from afscreen.store.monitoring import add_records
from afscreen.store.screens import save_screen
from afscreen_device.patient import Rhythm, synthetic_ecg
from tests.firmware.export.trends import risk_trend
from tests.firmware.recordings.samples import apple_csv, ecg
from tests.records import screen_record

FIRST, SECOND, THIRD = "a" * 32, "b" * 32, "b" * 31 + "c"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def store(home):
    with Store(home / "store.sqlite") as store:
        save_screen(store, screen_record("af", id=FIRST, patient_code="7"))
        save_screen(store, screen_record(id=SECOND, patient_code="8' OR 1=1 --", simulated=True))
        save_screen(store, screen_record(id=THIRD, patient_code="7"))
        yield store


def pdf_text(path):
    with pypdfium2.PdfDocument(path) as document:
        return document[0].get_textpage().get_text_bounded()


@pytest.mark.parametrize(
    ("choice", "ids"),
    [
        (["--latest"], [THIRD]),
        (["AAAAAAAA", SECOND], [FIRST, SECOND]),
        (["--patient", "7"], [THIRD, FIRST]),
        (["--patient", "8' OR 1=1 --", "--latest"], [SECOND]),
        (["--all"], [THIRD, SECOND, FIRST]),
    ],
)
def test_stored_screens_by_id_latest_patient_or_all(cli, store, choice, ids):
    run = cli("export", *choice, "-f", "fhir", "-o", "new/folder", "--json")
    assert [json.loads(Path(line["path"]).read_text())["id"] for line in run.objects] == ids
    assert run.code == 0


def test_the_list_has_screens_and_sessions_and_a_session_exports_as_a_trend(cli, store):
    trend = risk_trend(3)
    with store.writing() as db:
        add_records(db, trend.session, *trend.points)
    lines = cli("export", "--list").out.splitlines()
    assert [line.split()[1] for line in lines] == ["screen", "screen", "screen", "risk"]
    assert "(simulated)" in lines[1]
    assert cli("export", "--list", "--patient", 7, "--json").objects[1]["verdict"] == "af"
    assert cli("export", lines[3][:8]).out == f"{trend.stem}.pdf\n"
    assert "3 of 3" in pdf_text(f"{trend.stem}.pdf")
    assert "is a PDF" in cli("export", "--latest", "--trend", "risk", "-f", "csv").err


def test_nothing_is_overwritten_without_force(cli, store):
    assert cli("export", FIRST, "-o", "ecg.edf").code == 0
    first = Path("ecg.edf").read_bytes()
    assert cli("export", FIRST, "-o", "ecg.edf").code == 0
    run = cli("export", SECOND, "-o", "ecg.edf")
    assert (run.code, Path("ecg.edf").read_bytes()) == (1, first)
    assert "--force" in run.err
    assert cli("export", SECOND, "-o", "ecg.edf", "--force").code == 0
    assert read_recording("ecg.edf").simulated


def test_a_file_in_every_format_without_its_name_and_without_a_store(cli, home, folder):
    Path("watch.csv").write_text(apple_csv(ecg(512, 30)), encoding="utf-8")
    formats = [f"--format={name}" for name in ("pdf", "edf", "wfdb", "csv", "fhir")]
    run = cli("export", "watch.csv", *formats, "--patient", "P-9")
    suffixes = ["pdf", "edf", "hea", "dat", "qrs", "csv", "json"]
    assert run.out.split() == [f"watch-screen.{suffix}" for suffix in suffixes]
    assert "Apple Watch CSV" in run.err
    text = pdf_text("watch-screen.pdf")
    assert "No AF seen" in text
    assert "P-9" in text
    assert "Jane" not in text
    assert not any(b"Jane" in file.read_bytes() for file in folder.glob("watch-*"))
    np.testing.assert_allclose(read_recording("watch-screen").ecg_mv, ecg(512, 30), atol=5e-4)
    assert not list(home.iterdir())


def test_all_takes_every_30_seconds_and_a_bad_file_stops_no_other(cli):
    np.savetxt("ecg.csv", ecg(250, 40))
    run = cli("export", "absent.csv", "ecg.csv", "--fs", 250, "--all", "-f", "csv")
    assert run.out.split() == ["ecg-screen-0000000s.csv", "ecg-screen-0000030s.csv"]
    assert run.code == 1


def test_force_never_replaces_an_input_or_this_exports_own_file(cli):
    for name in ("ecg.csv", "ecg.txt"):
        np.savetxt(name, ecg())
    options = ("--fs", 250, "--force", "-f", "csv")
    assert "being exported" in cli("export", "ecg.csv", "-o", "ecg.csv", *options).err
    assert "Two of the files" in cli("export", "ecg.csv", "ecg.txt", *options).err


def test_trend_reports_from_files(cli):
    np.savetxt("ecg.csv", synthetic_ecg(Rhythm.SINUS, 310).ecg_mv, fmt="%.3f")
    assert cli("export", "ecg.csv", "--fs", 250, "--trend", "risk").out == "ecg-risk.pdf\n"
    assert "1 of 1" in pdf_text("ecg-risk.pdf")

    beat = np.interp(np.arange(400), [0, 20, 22, 70, 140, 400], [-80, -80, 20, 5, -80, -80])
    np.savetxt("cell.csv", np.tile(beat, 75), fmt="%.2f", header="v_mV", comments="")
    run = cli("export", "cell.csv", "--fs", 500, "--trend", "map")
    assert "warning:" not in run.err
    assert "Action potentials 7" in pdf_text("cell-map.pdf")


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ([], "Say what to export"),
        (["bbbbbbbb"], "Several ids"),
        (["cccccccc"], "neither a file nor a stored id"),
        (["--patient", "9"], "no screen record for patient 9"),
        (["--all", "--trend", "map"], "no map record"),
        (["--all", "-o", "one.pdf"], "give a folder"),
        (["--latest", "-o", "one.pdf", "-f", "csv"], "one PDF report file"),
        ([FIRST, "--latest"], "give no file or id"),
    ],
)
def test_mistakes_get_one_line(cli, store, folder, args, message):
    run = cli("export", *args)
    assert (run.code, len(run.err.splitlines()), list(folder.iterdir())) == (1, 1, [])
    assert message in run.err
