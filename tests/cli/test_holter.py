import numpy as np
import pdfplumber
import pytest

from afscreen import af_episodes, read_recording
from tests.episodes import paroxysm, scripted, write_record

FS = 128


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    return write_record(tmp_path_factory.mktemp("holter") / "day", paroxysm(FS), FS)


def test_json_is_one_object_with_the_librarys_answer(cli, record):
    [found] = cli("holter", record, "--json").objects
    expected = af_episodes(read_recording(record).ecg_mv, FS)
    assert found["episodes"] == [vars(episode) for episode in expected.episodes]
    assert (found["burden"], found["readable_s"]) == (expected.burden, expected.readable_s)
    assert found["longest_s"] == pytest.approx(150, abs=5)
    assert (found["file"], found["simulated"]) == (str(record), False)


def test_words_a_plot_and_a_report(cli, record, tmp_path):
    run = cli("holter", record, "--plot", tmp_path / "day.svg", "--pdf", tmp_path / "day.pdf")
    assert run.code == 0
    assert "Possible AF for 4" in run.out
    assert "Hold" not in run.out
    assert "not a diagnosis" in run.err
    assert "Possible AF" in (tmp_path / "day.svg").read_text()
    with pdfplumber.open(tmp_path / "day.pdf") as pdf:
        first, second = (page.extract_text() for page in pdf.pages[:2])
    assert "Possible AF for 4" in first
    assert "Onset of the longest episode, at 1 min" in second


@pytest.mark.parametrize(
    ("ecg_mv", "words"),
    [
        (scripted(("sinus", 70), fs=FS), "No AF seen. "),
        (scripted(("sinus", 60), ("lost", 120), fs=FS), "No AF seen in the readable 3"),
        (np.random.default_rng(0).normal(0, 0.3, 3 * FS), "Too little readable signal"),
    ],
    ids=["sinus", "mostly lost", "three seconds of noise"],
)
def test_no_af_is_claimed_only_for_what_was_read(cli, tmp_path, ecg_mv, words):
    run = cli("holter", write_record(tmp_path / "r", ecg_mv, FS), "--pdf", tmp_path / "r.pdf")
    assert run.code == 0
    assert words in run.out


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["absent.csv"], "absent.csv"),
        (["absent.csv", "--plot", "day.txt"], "must end in"),
        (["absent.csv", "--pdf", "absent/day.pdf"], "a folder that exists"),
        (["absent.csv", "--pdf", "day.pdf", "--plot", "day.pdf"], "another name"),
        (["absent.csv", "--model", "."], "no usable model"),
    ],
)
def test_a_failure_is_one_line(cli, tmp_path, monkeypatch, args, message):
    monkeypatch.chdir(tmp_path)
    run = cli("holter", *args)
    assert (run.code, run.out, run.err.count("\n")) == (1, "", 1)
    assert message in run.err
