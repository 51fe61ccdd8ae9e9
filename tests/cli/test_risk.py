import numpy as np
import pytest
import wfdb

from afscreen import read_recording
from afscreen.analysis.risk import risk_index
from afscreen.analysis.risk.model import load_model, shipped_model
from afscreen_device.patient import synthetic_ecg


def write_record(folder, name, *parts, seed=0):
    ecg_mv = np.concatenate([synthetic_ecg(*part, 128, seed=seed).ecg_mv for part in parts])
    wfdb.wrsamp(name, 128, ["mV"], ["I"], ecg_mv[:, None], fmt=["16"], write_dir=str(folder))
    return folder / f"{name}.hea"


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    return write_record(tmp_path_factory.mktemp("risk"), "ward", ("extra_beats", 300), ("af", 60))


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clinic")
    lines = ["file,subject,onset_s"]
    for n in range(8):
        rhythm, onset = ("extra_beats", 300) if n % 2 else ("sinus", "")
        lines.append(f"{write_record(folder, f'r{n}', (rhythm, 300), seed=n).name},s{n},{onset}")
    (folder / "onsets.csv").write_text("\n".join(lines))
    return folder


def test_json_has_a_line_a_window_as_the_library_gives_them(cli, record):
    first, second = cli("risk", record, "--json").objects
    expected = risk_index(read_recording(record).ecg_mv, 128)[0]
    assert (first["index"], first["parameters"]) == (expected.index, expected.parameters)
    assert (second["start_s"], second["index"], second["reasons"]) == (60, None, ["present_af"])


def test_words_and_a_plot(cli, record, tmp_path):
    run = cli("risk", record, "--plot", tmp_path / "trend.svg")
    assert run.code == 0
    for words in (
        "5 min           0.",
        "6 min           none   Possible AF",
        "from 1 of 2 windows",
    ):
        assert words in run.out
    assert "not a diagnosis" in run.err
    assert "Possible AF" in (tmp_path / "trend.svg").read_text()


def test_a_short_recording_gives_the_reason_and_can_still_be_drawn(cli, tmp_path):
    run = cli("risk", write_record(tmp_path, "r", ("sinus", 30)), "--plot", tmp_path / "r.png")
    assert run.code == 0
    assert "Too little signal. Record for five minutes" in run.out


def test_rules(cli):
    assert "THEN the index is" in cli("risk", "--show-rules").out
    assert len(cli("risk", "--show-rules", "--json").objects[0]["rules"]) == len(
        shipped_model().rules
    )


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["risk"], "name one recording"),
        (["risk", "absent.csv"], "No such file"),
        (["risk", "absent.csv", "--plot", "trend.txt"], "must end in"),
        (["risk", "absent.csv", "--model", "absent.json"], "not a risk model"),
        (["train", "--job", "risk", "."], "holds no onsets.csv"),
        (["train", "--job", "risk", ".", "--out", "."], "must name a file"),
        (["train", ".", "--paper"], "need --job risk"),
        (["evaluate", "--job", "risk", "absent"], "not a folder"),
        (["evaluate", "--job", "risk", ".", "--model", "m", "--paper"], "already fitted"),
    ],
)
def test_a_failure_is_one_line(cli, tmp_path, monkeypatch, args, message):
    monkeypatch.chdir(tmp_path)
    run = cli(*args)
    assert (run.code, run.out, run.err.count("\n")) == (1, "", 1)
    assert message in run.err


def test_a_clinic_trains_a_model_and_uses_it(cli, clinic, record, tmp_path):
    model = tmp_path / "ward.json"
    assert cli("train", "--job", "risk", clinic, "--out", model, "--rules", 3).code == 0
    assert len(load_model(model).rules) == 3
    window = cli("risk", record, "--model", model, "--json").objects[0]
    assert window["algorithm"] == load_model(model).algorithm
    assert window["index"] > 0.5
    assert "fitted on all these" in cli("evaluate", "--job", "risk", clinic, "--model", model).err


def test_the_shipped_model_is_measured_as_it_is_on_a_clinics_recordings(cli, clinic):
    run = cli("evaluate", "--job", "risk", clinic)
    assert "fitted on none" in run.out
    [row] = [line.split() for line in run.out.splitlines() if "Mean index" in line]
    assert row[2] == "1.000"
