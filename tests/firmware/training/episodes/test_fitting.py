import numpy as np
import pytest
import wfdb

from afscreen.analysis.episodes.model import Rhythm, load_model
from afscreen.analysis.episodes.signs import BeatSigns
from afscreen.errors import AfscreenError
from afscreen.evaluation.annotations import Annotations
from afscreen.evaluation.episodes.records import long_records
from afscreen.training.episodes import sources as reading
from afscreen.training.episodes.examples import BEATS, Examples
from afscreen.training.episodes.strips import UNSCORED, labels_at
from afscreen.training.episodes.timings import MIN_RR_S, made_up
from tests.episodes import FS, scripted, write_record

PARTS = (("sinus", 60), ("af", 210), ("extra_beats", 60))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three labelled records. The one named 104 is of a held-out patient."""
    folder = tmp_path_factory.mktemp("holters")
    for seed, name in enumerate(["101", "102", "104"]):
        ecg_mv = scripted(*PARTS, seed=seed)
        write_record(folder / name, ecg_mv, FS)
        samples = np.rint(BeatSigns.of(ecg_mv, FS).times_s * FS).astype(int)
        symbols, notes = ["N"] * len(samples), [""] * len(samples)
        for at_s, rhythm in ((0, "(N"), (60, "(AFIB"), (270, "(N")):
            index = np.searchsorted(samples, at_s * FS)
            symbols[index], notes[index] = "+", rhythm
        wfdb.wrann(name, "atr", samples, symbols, aux_note=notes, fs=FS, write_dir=str(folder))
    return folder


@pytest.fixture(autouse=True)
def _less_noise(monkeypatch):
    monkeypatch.setattr(reading, "HEARTLESS_STRIPS", 20)


def test_held_out_patients_are_never_read(folder):
    sources = reading.read_sources([folder], 0)
    assert {patient for _, patient in sources.strips} == {"101", "102", ""}
    assert len(sources.timings) == 2
    assert sources.seen == {each.fingerprint for each in long_records(folder)[:2]}


def test_examples_are_finite_and_hold_every_rhythm(folder):
    examples = Examples(reading.read_sources([folder], 0), np.random.default_rng(0))
    inputs, labels = map(np.array, zip(*(examples.draw() for _ in range(200)), strict=True))
    assert np.isfinite(inputs).all()
    assert labels.shape == (200, BEATS)
    assert all((labels == rhythm).mean() > 0.02 for rhythm in Rhythm)


def test_only_the_plain_af_of_an_afpdb_continuation_is_taught(tmp_path):
    for name in ("p10", "p10c"):
        write_record(tmp_path / name, scripted(("sinus", 60)), FS)
    [record] = long_records(tmp_path)
    labels = labels_at(record.annotations(), np.array([30, 70, 100]))
    assert labels.tolist() == [Rhythm.NOT_AF, Rhythm.AF, UNSCORED]


def test_a_slow_stretch_inside_af_teaches_nothing():
    rhythms = ("AFIB", "SBR", "AFIB", "N", "AFIB", "SBR", "N")
    times_s = np.arange(len(rhythms))
    labels = labels_at(Annotations(times_s, times_s > 0, times_s, rhythms), times_s + 0.5)
    assert labels[1::2].tolist() == [UNSCORED, Rhythm.NOT_AF, Rhythm.NOT_AF]


def test_made_up_rhythms_could_be_a_hearts():
    rng = np.random.default_rng(0)
    rr_s = np.array([made_up(BEATS, rng).rr_s for _ in range(100)])
    assert MIN_RR_S <= rr_s.min() < rr_s.max() < 10


def test_signals_alone_are_refused(tmp_path):
    write_record(tmp_path / "n01", scripted(("sinus", 30)), FS)
    with pytest.raises(AfscreenError, match="such as ltafdb"):
        reading.read_sources([tmp_path], 0)


def test_a_short_training_finds_the_af_of_the_held_out_patient(cli, folder, tmp_path):
    pytest.importorskip("torch")
    run = cli("train", "--job", "episodes", folder, "--effort", 0.012, "--out", tmp_path, "--json")
    assert run.objects[0]["algorithm"] == load_model(tmp_path).algorithm
    [found] = cli("evaluate", "--job", "episodes", folder, "--model", tmp_path, "--json").objects
    assert (found["records"], found["left_out"]) == (1, 2)
    assert min(found["duration_sensitivity"], found["duration_predictivity"]) > 0.9
