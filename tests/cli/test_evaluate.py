import shutil

import msgspec
import pytest

from afscreen.analysis.model import shipped_model
from afscreen.analysis.network import SHIPPED
from afscreen.evaluation.folders import fingerprint
from afscreen.settings import update_settings
from tests.firmware.evaluation.folders import (
    write_chapman,
    write_clips,
    write_holter,
    write_ventricular,
)


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def model_that_saw(folder, *signals):
    shutil.copytree(SHIPPED, folder)
    manifest = msgspec.to_builtins(shipped_model().manifest)
    manifest["seen"] = [fingerprint(signal) for signal in signals]
    (folder / "model.json").write_bytes(msgspec.json.encode(manifest))
    return folder


def test_it_prints_the_figures_and_draws_the_roc(cli, tmp_path):
    folder = write_clips(tmp_path / "clinic", "AAAANNO~", signals="AAANNNO~")
    run = cli("evaluate", folder)
    lines = [" ".join(line.split()) for line in run.out.splitlines()]
    assert run.code == 0
    assert "af 3 1 0 0 0" in lines
    assert "noisy 0 0 0 0 1" in lines
    assert any(line.startswith("Sensitivity, of those given a verdict 75.0% ") for line in lines)
    assert any(line.startswith("Positive predictive value at 2% prevalence") for line in lines)
    assert (tmp_path / "evaluate-roc.png").read_bytes().startswith(b"\x89PNG")


def test_annotated_records_give_beat_figures_by_record_and_gross(cli, tmp_path):
    counts = [len(write_holter(tmp_path / "ward", name, seed)) for seed, name in enumerate("ab")]
    (report,) = cli("evaluate", tmp_path / "ward", "--json").objects
    assert (report["windows"], report["patients"]) == (6, 2)
    assert report["beats_by_record"]["a"]["found"] == pytest.approx(counts[0], abs=1)
    assert report["beats_gross"]["found"] + report["beats_gross"]["missed"] == sum(counts)
    assert "Gross" in cli("evaluate", tmp_path / "ward").out


def test_a_patient_that_the_model_saw_is_left_out_or_flagged(cli, tmp_path):
    folder = write_clips(tmp_path / "clinic", "ANAN")
    (folder / "REFERENCE.csv").write_text("r0,A,p1\nr1,N,p1\nr2,A,p2\nr3,N,p3\n")
    command = "evaluate", folder, "--model", model_that_saw(tmp_path / "model", folder / "r0.dat")
    (report,) = cli(*command, "--json").objects
    assert (report["records"], report["seen_left_out"], report["seen_included"]) == (2, 2, 0)
    assert "(training figures)" in cli(*command, "--include-seen").out


def test_a_folder_that_was_all_seen_is_refused(cli, tmp_path):
    folder = write_clips(tmp_path / "clinic", "N")
    run = cli("evaluate", folder, "--model", model_that_saw(tmp_path / "model", folder / "r0.dat"))
    assert (run.code, run.out) == (1, "")
    assert "trained on every patient" in run.err


def test_the_classic_method_uses_the_saved_thresholds(cli, tmp_path):
    command = "evaluate", write_clips(tmp_path / "clinic", "AN"), "--method", "classic", "--json"
    assert cli(*command).objects[0]["figures"]["sensitivity"]["value"] == 1
    update_settings({"classic": {"irregular": 0.99}})
    assert cli(*command).objects[0]["figures"]["sensitivity"]["value"] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "is not a folder"),
        (["."], "is not labelled"),
        (["clinic", "--plot", "roc.txt"], "must end in"),
        (["clinic", "--plot", "nowhere/roc.png"], "is not a folder"),
        (["clinic", "--model", "."], "holds no usable model"),
        (["clinic", "--shortest", "5"], "--shortest must be from 8 to 20"),
        (["clinic", "--lead", "V9"], "V9"),
    ],
)
def test_a_mistake_gets_one_line(cli, tmp_path, arguments, message):
    write_clips(tmp_path / "clinic", "N")
    run = cli("evaluate", *arguments)
    assert (run.code, run.err.count("\n")) == (1, 1)
    assert message in run.err


def test_resting_ecgs_get_verdicts_and_figures_by_age_sex_and_rhythm(cli, tmp_path):
    af, sinus = "164889003", "426783006"
    patients = [("A", 80, "Male", af), ("N", 77, "Female", sinus), ("A", 76, "Female", sinus)]
    folder = write_chapman(tmp_path / "chapman", [*patients, ("N", 40, "Male", "164890007")])
    (report,) = cli("evaluate", folder, "--json").objects
    groups = report["groups"]
    assert (report["shortest_s"], report["windows"], report["patients"]) == (8, 3, 4)
    assert list(groups["by_rhythm"]) == ["af", "flutter", "sinus"]
    assert {
        name: (each["called_af"], each["cleared"]) for name, each in groups["by_age"].items()
    } == {
        "75 and over, AF": (1, 0),
        "75 and over, no AF": (1, 1),
    }
    assert groups["by_sex"]["female, no AF"]["windows"] == 2
    lines = [" ".join(line.split()) for line in cli("evaluate", folder).out.splitlines()]
    assert "female, no AF 2 2 50.0% 0.0% 50.0% 50.0% 0.0%" in lines
    (report,) = cli("evaluate", folder, "--shortest", 20, "--json").objects
    assert report["figures"]["withheld_all"]["value"] == 1


def test_records_with_rhythms_and_no_beats_give_urgency_by_rhythm(cli, tmp_path):
    (report,) = cli("evaluate", write_ventricular(tmp_path / "vfdb", "1"), "--json").objects
    assert report["beats_gross"] is None
    assert report["groups"]["by_rhythm"]["ventricular_tachycardia"]["urgent"] == 1
    assert report["groups"]["by_patient"]["1, no AF"]["urgent"] == 1
