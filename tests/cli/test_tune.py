from collections import Counter

import msgspec
import pytest

from afscreen import Verdict, screen
from afscreen.analysis.classic import ClassicThresholds
from afscreen.evaluation.folders import read_folder, windows
from afscreen.settings import Settings, load_settings
from tests.firmware.evaluation.folders import write_clips


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_prints_table_1_and_draws_the_roc_but_saves_nothing(cli, tmp_path):
    run = cli("tune", write_clips(tmp_path / "clinic", "AANO~"), "--plot", "search.svg")
    lines = [" ".join(line.split()) for line in run.out.splitlines()]
    assert {"Accuracy 100.0%", "True positives 2 (50.0%)", "Runs 4"} <= set(lines)
    assert "Too few patients" in run.out
    assert "<svg" in (tmp_path / "search.svg").read_text()
    assert load_settings() == Settings()


@pytest.mark.parametrize("by", ["distance", "accuracy"])
def test_the_saved_thresholds_give_the_counts_that_were_printed(cli, tmp_path, by):
    folder = write_clips(tmp_path / "clinic", "AN" * 15, signals="NA" + "AN" * 14)
    (best,) = cli("tune", folder, "--by", by, "--save", "--json").objects
    assert msgspec.to_builtins(load_settings().classic) == best["thresholds"]
    thresholds = ClassicThresholds(**best["thresholds"])
    counts = Counter()
    for record in read_folder(folder):
        (window,) = windows(record)
        verdict = screen(window.ecg_mv, window.fs, "classic", thresholds=thresholds).verdict
        counts[record.held_out, record.label == "A", verdict is Verdict.AF] += 1
    for held_out, printed in ((False, best), (True, best["held_out"])):
        assert printed["true_positives"] == counts[held_out, True, True] > 0
        assert printed["true_negatives"] == counts[held_out, False, False] > 0
        assert printed["false_positives"] == counts[held_out, False, True]
        assert printed["false_negatives"] == counts[held_out, True, False]


def test_a_folder_without_af_is_refused(cli, tmp_path):
    run = cli("tune", write_clips(tmp_path / "clinic", "NO"), "--save")
    assert run.code == 1
    assert "both with and without AF" in run.err
    assert load_settings() == Settings()
