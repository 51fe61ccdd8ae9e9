import numpy as np
import pytest

import afscreen
from afscreen.store import Store
from afscreen.store.screens import load_screen
from afscreen_device.patient import Rhythm, synthetic_ecg
from tests.firmware.analysis.waves import af_ecg, sinus_ecg
from tests.firmware.recordings.samples import apple_csv, ecg


def write_csv(path, ecg_mv):
    np.savetxt(path, ecg_mv, fmt="%.3f", header="ecg_mv", comments="")
    return path


@pytest.fixture
def af_then_sinus(tmp_path):
    parts = [synthetic_ecg(Rhythm.AF, 30), synthetic_ecg(Rhythm.SINUS, 40, heart_rate_bpm=70)]
    return write_csv(tmp_path / "[b]ecg.csv", np.concatenate([part.ecg_mv for part in parts]))


def test_it_screens_the_first_30_seconds(cli, af_then_sinus):
    run = cli("screen", af_then_sinus, "--fs", 250, "--json")
    [result] = run.objects
    assert (run.code, result["verdict"]) == (0, "af")
    assert 28 < result["beats_s"][-1] < 30
    assert sum(result["probabilities"].values()) == pytest.approx(1)


def test_all_screens_every_30_seconds(cli, af_then_sinus):
    results = cli("screen", af_then_sinus, "--fs", 250, "--all", "--json").objects
    assert [(result["start_s"], result["verdict"]) for result in results] == [
        (0, "af"),
        (30, "sinus"),
        (60, "inconclusive"),
    ]
    assert results[1]["heart_rate_bpm"] == pytest.approx(70, abs=2)


def test_people_get_plain_words(cli, af_then_sinus):
    run = cli("screen", af_then_sinus, "--fs", 250)
    assert "[b]ecg.csv: Possible AF (af), " in run.out
    assert " bpm" in run.out
    assert "12-lead ECG" in run.out
    assert "not a diagnosis" in run.err


def test_the_classic_method_takes_its_thresholds_from_the_settings(cli, home, af_then_sinus):
    args = ("screen", af_then_sinus, "--fs", 250, "--method", "classic", "--json")
    assert cli(*args).objects[0]["verdict"] == "af"
    (home / "settings.toml").write_text("[classic]\nirregular = 0.99\n")
    assert cli(*args).objects[0]["verdict"] != "af"


def test_save_keeps_what_was_printed(cli, home, af_then_sinus):
    [printed] = cli("screen", af_then_sinus, "--fs", 250, "--save", "--json").objects
    with Store(home / "store.sqlite") as store:
        record = load_screen(store, printed["id"])
    assert list(record.result.beats_s) == printed["beats_s"]
    assert (record.provenance.source, record.capture.duration_s) == ("file", 30)


def test_a_bad_file_gets_one_line_and_stops_no_other(cli, tmp_path, af_then_sinus):
    run = cli("screen", tmp_path / "absent.csv", af_then_sinus, "--fs", 250, "--json")
    assert (run.code, len(run.objects)) == (1, 1)
    assert len([line for line in run.err.splitlines() if "absent.csv" in line]) == 1


@pytest.mark.parametrize("rate", [[], ["--fs", "0"], ["--fs", "nan"], ["--fs", "1e9"]])
def test_a_missing_or_absurd_rate_names_the_flag(cli, af_then_sinus, rate):
    run = cli("screen", af_then_sinus, *rate)
    assert run.code != 0
    assert "--fs" in run.err


def test_real_records_give_the_same_answer_through_the_arduino(cli, dataset, tool, tmp_path):
    tool("arduino-builder")
    folder = dataset("cinc2017")
    labels = [line.split(",") for line in (folder / "REFERENCE-v3.csv").read_text().split()]
    files = [
        folder / name
        for wanted in "NAO~"
        for name in [name for name, label in labels if label == wanted][:3]
    ]
    files.append(write_csv(tmp_path / "ecg.csv", afscreen.read_recording(files[3]).ecg_mv))
    direct = cli("screen", *files, "--fs", 300, "--json").objects
    wired = cli("screen", *files, "--fs", 300, "--json", "--via-arduino").objects
    assert [result["verdict"] for result in wired] == [result["verdict"] for result in direct]
    assert {"af", "sinus", "other"} <= {result["verdict"] for result in wired}
    rates = [result["heart_rate_bpm"] for result in direct]
    assert [result["heart_rate_bpm"] for result in wired] == pytest.approx(rates, abs=1)


def test_the_choices_and_warnings_go_to_stderr_and_unit_overrides(cli, tmp_path):
    path = write_csv(tmp_path / "ecg.csv", synthetic_ecg(Rhythm.SINUS, 30).ecg_mv * 1000)
    believed = cli("screen", path, "--fs", 250, "--json").err.splitlines()
    assert believed[0] == f"{path}: text, lead ecg_mv, mV (from the file), 250 Hz (from --fs)"
    assert "warning: the signal swings by" in believed[1]
    run = cli("screen", path, "--fs", 250, "--unit", "uv", "--json")
    assert "uV (from --unit)" in run.err
    assert "warning:" not in run.err
    assert run.objects[0]["verdict"] == "sinus"


def test_names_and_birth_dates_are_not_stored(cli, home, tmp_path):
    path = tmp_path / "Jane Doe.csv"
    path.write_text(apple_csv(ecg(512, 30)), encoding="utf-8")
    assert cli("screen", path, "--save", "--json").objects[0]["verdict"] == "sinus"
    kept = b"".join(file.read_bytes() for file in home.iterdir())
    assert b"sinus" in kept
    assert b"Jane" not in kept
    assert b"Jan 2" not in kept


def test_a_fault_late_in_a_file_keeps_earlier_results_and_stops_no_other(
    cli, tmp_path, monkeypatch, af_then_sinus
):
    monkeypatch.setattr("afscreen.recordings.text.lines.BATCH_CHARS", 20_000)
    bad = tmp_path / "bad.csv"
    bad.write_text(af_then_sinus.read_text() + "busy\n0.1\n" * 500)
    run = cli("screen", bad, af_then_sinus, "--fs", 250, "--all", "--json")
    assert [result["start_s"] for result in run.objects] == [0, 30, 0, 30, 60]
    assert run.code == 1
    assert "from line 17,502" in run.err


def test_a_recorders_offset_does_not_clip_the_simulated_amplifier(cli, tool, tmp_path):
    tool("arduino-builder")
    path = write_csv(tmp_path / "ecg.csv", synthetic_ecg(Rhythm.AF, 30).ecg_mv + 2)
    [direct] = cli("screen", path, "--fs", 250, "--json").objects
    [wired] = cli("screen", path, "--fs", 250, "--json", "--via-arduino").objects
    assert (wired["verdict"], wired["beats_s"]) == ("af", direct["beats_s"])


def test_a_file_too_short_for_one_frame_still_gets_a_verdict(cli, tmp_path):
    run = cli("screen", write_csv(tmp_path / "ecg.csv", [0.1]), "--fs", 2000, "--via-arduino")
    assert (run.code, "Unreadable" in run.out) == (0, True)


def test_a_ten_second_ecg_is_told_of_the_flag_that_gives_it_a_verdict(cli, tmp_path):
    args = "screen", write_csv(tmp_path / "ten.csv", af_ecg(seconds=10)), "--fs", 250
    assert "add --shortest 8" in cli(*args).out
    assert cli(*args, "--json").objects[0]["verdict"] == "inconclusive"
    assert "Possible AF" in cli(*args, "--shortest", 10).out
    for seconds in ("7", "21", "nan"):
        run = cli(*args, "--shortest", seconds)
        assert (run.code, run.err.count("\n")) == (1, 1)
        assert "--shortest must be from 8 to 20" in run.err


def test_an_urgent_result_leads_with_the_call_and_names_its_finding(cli, tmp_path):
    args = "screen", write_csv(tmp_path / "slow.csv", sinus_ecg(32)), "--fs", 250
    said = " ".join(cli(*args).out.split())
    assert "slow.csv: Get a clinician now. No AF seen, other finding (other), 32 bpm, QRS " in said
    assert "Very slow heart rate." in said
    [result] = cli(*args, "--json").objects
    assert (result["urgent"], result["findings"]) == (True, ["very_slow"])
    assert 60 < result["qrs_ms"] < 110


def test_a_saved_file_can_be_given_its_patient(cli, home, af_then_sinus):
    args = "screen", af_then_sinus, "--fs", 250, "--json"
    [printed] = cli(*args, "--save", "--patient", "Ø-17", "--shortest", 9).objects
    with Store(home / "store.sqlite") as store:
        record = load_screen(store, printed["id"])
    assert (record.patient_code, record.provenance.shortest_s) == ("Ø-17", 9)
    for wrong in (
        ["--patient", "7"],
        ["--save", "--patient", "7" * 33],
        ["--save", "--patient", "7", af_then_sinus],
    ):
        run = cli(*args, *wrong)
        assert (run.code, run.out) == (1, "")
        assert "--patient" in run.err


def test_a_long_recording_ends_with_no_advice_to_hold_on_and_points_to_holter(cli, tmp_path):
    args = (
        "screen",
        write_csv(tmp_path / "long.csv", np.tile(sinus_ecg(), 11)[:76_500]),
        "--fs",
        250,
    )
    run = cli(*args, "--all")
    assert " ".join(run.out.split()).endswith("at 300 s: the last 6 s are too short to screen.")
    assert "Hold for" not in run.out
    assert "afscreen holter FILE" in " ".join(run.err.split())
    assert (
        "holter" not in cli("screen", write_csv(tmp_path / "a.csv", sinus_ecg()), "--fs", 250).err
    )
