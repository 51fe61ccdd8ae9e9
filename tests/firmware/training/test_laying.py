"""Laid strips, made from synthetic hearts."""

import numpy as np
import pytest

from afscreen import detect_beats
from afscreen.analysis.beats import shipped_detector
from afscreen.analysis.model import Answer
from afscreen.evaluation.outcomes import BeatCounts
from afscreen.evaluation.resting import Resting
from afscreen.training import timings
from afscreen.training.augment import Noise
from afscreen.training.cases import beat_case
from afscreen.training.hearts import AllLeads
from afscreen.training.laid_strips import laid_strip, strip_on
from afscreen.training.laying import BeatBank
from afscreen.training.strips import Beat
from afscreen.training.timings import Origin, RealTimings, Timing
from tests.firmware.analysis.waves import ecg, steady, wide_beats


def twelve_leads(ecg_mv):
    return AllLeads.of(np.outer(np.linspace(1.2, 0.5, 12), ecg_mv), shipped_detector())


@pytest.fixture(scope="module")
def bank():
    beats_s = steady(62, 10)
    leads = twelve_leads(
        ecg(np.delete(beats_s, 5), seconds=10) + wide_beats([beats_s[5] - 0.3], seconds=10)
    )
    noted = Resting.of("70", None, {"SR", "PVC"})
    return BeatBank([leads.heart("p", noted)], leads.ventricular_beats(noted))


def test_a_heart_is_cut_into_its_p_wave_its_usual_beat_and_its_ventricular_beat(bank):
    (heart,), (ventricular,) = bank.hearts, bank.ventricular
    assert np.ptp(heart.p_waves_mv[0]) == pytest.approx(0.12, abs=0.03)
    assert heart.beat.leads_mv[0].argmax() == pytest.approx(heart.beat.tip, abs=1)
    assert ventricular.leads_mv[0].min() < -1
    assert not heart.beat.wide


def test_no_p_wave_is_cut_from_a_fast_rhythm():
    assert (
        twelve_leads(ecg(steady(110, 10), seconds=10)).heart("p", Resting.of("", None, {"SR"}))
        is None
    )


def test_the_known_beats_are_where_the_detector_finds_them(bank):
    rng = np.random.default_rng(0)
    real = RealTimings([], rng)
    strips = [laid_strip(bank, real, Noise(), rng) for _ in range(80)]
    total = BeatCounts()
    for strip in strips:
        inside_s = strip.beats_s[(strip.beats_s > 0) & (strip.beats_s < len(strip.ecg_mv) / 250)]
        total += BeatCounts.of(inside_s, detect_beats(strip.ecg_mv, 250) / 250)
    assert total.f1 > 0.95
    assert {answer for strip in strips for answer in strip.answers} >= set(Answer) - {Answer.NOISE}


def test_a_case_labels_each_found_beat_with_its_kind(bank):
    times_s = np.cumsum(np.tile([1.1, 0.8, 0.5], 16))
    timing = Timing(times_s, np.tile([Origin.SINUS, Origin.SINUS, Origin.ATRIAL], 16))
    case = beat_case(strip_on(timing, bank, Noise(), np.random.default_rng(1)), shipped_detector())
    assert set(np.diff(np.flatnonzero(case.kinds == Beat.ATRIAL))) == {3}
    assert case.answers == (Answer.OTHER,)


@pytest.mark.parametrize(
    "script",
    [
        timings.extra_beats,
        timings.sick_sinus,
        timings.sinus,
        timings.heart_block,
        timings.partly_paced,
        timings.junctional,
        timings.fibrillation,
        timings.flutter,
        timings.ventricular_tachycardia,
    ],
)
def test_every_script_gives_beats_that_a_heart_could(script):
    for seed in range(40):
        timing = script(np.random.default_rng(seed))
        assert np.diff(timing.times_s).min() > 0.16
        assert timing.times_s[-1] > 25
        assert len(timing.origins) == len(timing.times_s)
