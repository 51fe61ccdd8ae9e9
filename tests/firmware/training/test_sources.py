import numpy as np
import pytest

from afscreen import detect_beats
from afscreen.analysis.model import Answer, shipped_model
from afscreen.evaluation.folders import fingerprint, read_folder
from afscreen.evaluation.outcomes import BeatCounts
from afscreen.training.augment import Noise
from afscreen.training.beat_examples import Beats, draw_strip
from afscreen.training.cases import Readers, case
from afscreen.training.real_strips import af_minute_strips, holter_strips
from afscreen.training.sources import Clip, read_sources
from afscreen.training.strips import NO_AF, Recorder, Strip
from tests.firmware.analysis.waves import af_ecg, ecg, fibrillating, sinus_ecg
from tests.firmware.evaluation.folders import (
    clip,
    write_clips,
    write_holter,
    write_record,
    write_rhythms,
)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("data")
    write_clips(root / "clips", "ANO" * 14)
    for seed, name in enumerate(["101", "104"]):  # The second is held out.
        write_holter(root / "holters", name, seed)
    write_holter(root / "rhythms", "day", seed=5)
    (root / "rhythms" / "day.dat").unlink()
    (root / "noise").mkdir()
    for seed, name in enumerate(["bw", "em", "ma"]):
        write_record(root / "noise", name, clip("~", seed))
    return root


def test_each_folder_is_recognised_and_no_held_out_patient_gets_in(folders):
    sources = read_sources(folders.iterdir())
    records = read_folder(folders / "clips") + read_folder(folders / "holters")
    held_out = {record.fingerprint for record in records if record.held_out}
    used = [*sources.clips, *(holter.record for holter in sources.holters)]
    assert len(held_out) > 1
    assert used == [record for record in records if not record.held_out]
    assert {record.fingerprint for record in used} <= sources.seen
    assert not held_out & sources.seen
    assert (len(sources.rhythms), [len(minutes) for minutes in sources.beats]) == (1, [2])
    assert [len(noise) for noise in sources.noise.recordings] == [5000] * 3


def test_labels_with_no_signal_can_be_held_out_too(folders, tmp_path):
    for name in ("101", "104"):  # The second is held out.
        write_rhythms(tmp_path, name, {"AFIB": fibrillating(70, int(name))})
    every, some = (
        read_sources([folders / "clips", tmp_path], every_rhythm=each) for each in (True, False)
    )
    assert (len(every.rhythms), len(some.rhythms)) == (2, 1)
    assert every.seen - some.seen == {fingerprint(tmp_path / "104.atr")}


@pytest.fixture
def readers():
    return Readers(shipped_model().detector, shipped_model().intervals)


def test_a_holter_gives_af_and_windows_that_are_only_known_not_to_be_af(folders, readers):
    (holter,) = read_sources(folders.iterdir()).holters
    strips = holter_strips(holter, readers, Noise(), np.random.default_rng(0))
    assert {strip.answers for strip in strips} == {(Answer.AF,), NO_AF}


def test_the_sinus_rhythm_that_starts_a_minute_of_af_is_left_out(folders, readers):
    minute = Clip(read_folder(folders / "clips")[0], np.append(sinus_ecg(), af_ecg())[None, :])
    whole, _short = af_minute_strips(minute, readers, np.random.default_rng(0))
    assert np.array_equal(whole.ecg_mv, af_ecg())


def test_a_strip_that_the_gate_refuses_is_no_case(readers):
    af, noise = (Strip(clip(kind, 1), "1", Recorder.HANDHELD, (Answer.AF,)) for kind in "A~")
    assert case(af, readers).af_log_odds > 0
    assert case(noise, readers) is None


def test_beat_labels_stay_on_their_beats_through_every_distortion():
    beats_s, rng = fibrillating(75), np.random.default_rng(0)
    sources = [[Beats(ecg(beats_s)[None, :], beats_s)]]
    strips = [draw_strip(sources, Noise(), rng) for _ in range(150)]
    counts = [BeatCounts.of(true_s, detect_beats(x, 250) / 250) for x, true_s in strips]
    total = sum(counts, BeatCounts())
    assert total.predictivity > 0.95
    assert total.sensitivity > 0.85  # Some strips are spoiled past reading.
