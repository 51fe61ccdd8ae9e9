import numpy as np
import pytest
from rich.progress import Progress

from afscreen.analysis.episodes.model import Rhythm, load_model
from afscreen.analysis.model import shipped_model
from afscreen.training.augment import Noise
from afscreen.training.cases import Readers
from afscreen.training.episodes.beat_runs import BeatRun
from afscreen.training.episodes.examples import Examples
from afscreen.training.episodes.lessons import lessons_of
from afscreen.training.material import Material
from afscreen.training.sources import read_sources
from tests.firmware.analysis.waves import af_ecg, sinus_ecg


def test_examples_are_finite_and_hold_every_rhythm(data):
    readers = Readers(shipped_model().detector, shipped_model().intervals)
    material = Material(read_sources(data), readers, 0, 0.002, Progress(disable=True))
    examples = Examples(lessons_of(material), material.timings, np.random.default_rng(0))
    inputs, labels = map(np.array, zip(*(examples.draw(96) for _ in range(300)), strict=True))
    assert np.isfinite(inputs).all()
    assert labels.shape == (300, 96)
    assert all((labels == rhythm).mean() > 0.01 for rhythm in Rhythm)


def test_a_beat_takes_the_rhythm_of_the_interval_that_it_ends():
    run = BeatRun.of(sinus_ecg(), Rhythm.NOT_AF)
    labels = np.where(np.arange(len(run.times_s)) < 10, Rhythm.NOT_AF, Rhythm.AF)
    for error_s in (-0.05, 0.05):
        assert run.labelled(run.times_s + error_s, labels).labels.tolist() == labels.tolist()


def test_af_stays_af_in_noise_until_its_beats_are_lost():
    run, rng = BeatRun.of(af_ecg(), Rhythm.AF), np.random.default_rng(0)
    copies = filter(None, [run.in_noise(af_ecg(), Noise(), rng) for _ in range(60)])
    labels = np.concatenate([copy.labels for copy in copies])
    assert set(labels) == {Rhythm.AF, Rhythm.NOISE}
    assert np.mean(labels == Rhythm.AF) > 0.5


def test_signals_alone_are_refused(cli, data, tmp_path):
    pytest.importorskip("torch")
    run = cli("train", "--job", "episodes", data[0], "--out", tmp_path)
    assert run.code != 0
    assert "such as ltafdb" in run.err


def test_a_short_training_finds_the_af_of_the_held_out_patient(cli, data, tmp_path):
    pytest.importorskip("torch")
    run = cli("train", "--job", "episodes", *data, "--effort", 0.012, "--out", tmp_path, "--json")
    assert run.objects[0]["algorithm"] == load_model(tmp_path).algorithm
    holters = data[0].with_name("holters")
    [found] = cli("evaluate", "--job", "episodes", holters, "--model", tmp_path, "--json").objects
    assert (found["records"], found["left_out"]) == (1, 1)
    assert min(found["duration_sensitivity"], found["duration_predictivity"]) > 0.9
