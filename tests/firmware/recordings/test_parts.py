"""Files with several recordings: the exports of Apple Health, Withings and Fitbit."""

import csv
import zipfile

import pytest
from numpy.testing import assert_allclose

from afscreen import AfscreenError
from afscreen.recordings import limits, read_recording, recordings_in
from tests.firmware.recordings.samples import apple_csv, ecg, fitbit_csv, withings_csv, zipped

FOLDER = "apple_health_export/electrocardiograms"


@pytest.fixture
def export(tmp_path):
    members = {
        "apple_health_export/export.xml": "<?xml version='1.0'?><HealthData/>",
        "apple_health_export/workout-routes/route.gpx": "<gpx> <trk/></gpx>",
        f"{FOLDER}/ecg_2031-04-06.csv": apple_csv(-ecg(512, 30), language="de", decimal=","),
        f"{FOLDER}/ecg_2031-04-05.csv": apple_csv(ecg(512, 30)),
        f"{FOLDER}/ecg_2031-04-05_1.csv": "Name,Jane Doe\n",
        f"__MACOSX/{FOLDER}/._ecg_2031-04-05.csv": "junk",
    }
    (tmp_path / "export.zip").write_bytes(zipped(members))
    return tmp_path / "export.zip"


def test_each_ecg_in_apples_export_has_a_path_of_its_own(export):
    first, damaged, last = recordings_in(export)
    assert str(first) == f"{export}/{FOLDER}/ecg_2031-04-05.csv"
    assert_allclose(read_recording(first).ecg_mv, ecg(512, 30))
    assert_allclose(read_recording(str(last)).ecg_mv, -ecg(512, 30))
    with pytest.raises(AfscreenError, match=r"ecg_2031-04-05_1\.csv: no samples"):
        read_recording(damaged)


def test_one_of_several_is_never_taken_in_silence(export):
    with pytest.raises(AfscreenError, match=f"several recordings: name one, such as {export}/"):
        read_recording(export)
    with pytest.raises(AfscreenError, match="no such recording"):
        read_recording(export / "absent.csv")


def test_screen_takes_every_ecg_and_goes_on_past_a_damaged_one(cli, export, tmp_path):
    run = cli("screen", tmp_path / "absent.zip", export, "--json")
    assert [(each["file"][-14:], each["verdict"]) for each in run.objects] == [
        ("2031-04-05.csv", "sinus"),
        ("2031-04-06.csv", "sinus"),
    ]
    assert run.code == 1
    assert run.err.count("absent.zip") == 1
    assert "Jane" not in run.out + run.err


def test_withings_has_a_recording_on_each_row(tmp_path):
    members = {"weight.csv": "Date,kg\n1,70\n", "signal.csv": withings_csv(ecg(300), -ecg(300))}
    (tmp_path / "data.zip").write_bytes(zipped(members))
    parts = list(recordings_in(tmp_path / "data.zip"))
    assert [part.path.name for part in parts] == ["ecg-1", "ecg-2"]
    recording = read_recording(tmp_path / "data.zip/signal.csv/ecg-2")
    assert (recording.fs, recording.choices.format) == (300, "Withings CSV")
    assert_allclose(recording.ecg_mv, -ecg(300))
    assert "Jane" not in repr(recording)


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_withings_as_a_spreadsheet_saves_it(read, delimiter):
    rows = [
        delimiter.join(reversed(row)) for row in csv.reader(withings_csv(ecg(300)).splitlines())
    ]
    recording = read(["My watch", *rows])
    assert recording.fs == 300
    assert_allclose(recording.ecg_mv, ecg(300))


@pytest.mark.parametrize("between", ["  ", ",", ", "])
@pytest.mark.parametrize("in_takeout", [False, True])
def test_fitbit_leaves_its_rate_and_scale_unsaid(read, between, in_takeout):
    content = fitbit_csv(ecg(), between)
    others = {"ECG/afib_ecg_enrollment.csv": "onboarded,consented\n1,1\n", "steps.json": "[]"}
    recording = read(
        zipped({"ECG/afib_ecg_reading_1.csv": content, **others}) if in_takeout else content
    )
    assert recording.fs == 250
    assert_allclose(recording.ecg_mv, ecg(), atol=5e-5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"export.xml": "<a/>", "b.csv": "1\n"}), "no file is known to be an ECG"),
        (zipped({"a.hea": "a 1", "a.dat": "12"}), "unpack it"),
        (zipped({"a.zip": zipped({"ecg.csv": "1\n"})}), "archive inside an archive"),
        (zipped({"ecg.csv": "1\n"}, zipfile.ZIP_BZIP2), "unusual method"),
        (zipped({"ecg.csv": "0\n" * 100_000}), r"limit of 0\.1 MB"),
        (zipped({f"{FOLDER}/a.csv": apple_csv(ecg())})[:-30], "damaged zip archive"),
        (zipped({"content.xml": "<a/>", "mimetype": ""}), "OpenDocument"),
        (fitbit_csv(ecg())[:-200], "cut short"),
        (withings_csv(ecg())[:-200], "cut short"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_a_bad_export_is_refused(read, monkeypatch, content, message):
    monkeypatch.setattr(limits, "MAX_WHOLE_MB", 0.1)
    with pytest.raises(AfscreenError, match=message):
        read(content, fs=250)


def test_a_members_name_stays_below_the_archive_and_is_printable(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"/../x\x1b[2J.csv": apple_csv(ecg(512))}))
    assert [part.path for part in recordings_in(tmp_path / "a.zip")] == [
        tmp_path / "a.zip/x?[2J.csv"
    ]
