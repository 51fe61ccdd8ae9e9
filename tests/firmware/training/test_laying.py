"""Laid strips, made from synthetic hearts."""

from dataclasses import replace

import numpy as np
import pytest

from afscreen import detect_beats
from afscreen.analysis.beats import shipped_detector
from afscreen.analysis.model import Answer
from afscreen.evaluation.outcomes import BeatCounts
from afscreen.evaluation.splits import fold_of
from afscreen.training import backgrounds
from afscreen.training.augment import Noise, some_lead
from afscreen.training.bank import BeatBank
from afscreen.training.cases import beat_case
from afscreen.training.hearts import AllLeads
from afscreen.training.laid_strips import laid_strip, strip_on
from afscreen.training.laying import lay
from afscreen.training.real_timings import RealTimings
from afscreen.training.strips import Beat
from afscreen.training.timings import Origin, Timing
from tests.firmware.analysis.waves import ecg, fibrillating, steady, wide_beats


def twelve_leads(ecg_mv):
    return AllLeads.of(np.outer(np.linspace(1.2, 0.5, 12), ecg_mv), shipped_detector())


@pytest.fixture(scope="module")
def bank():
    beats_s = steady(62, 10)
    leads = twelve_leads(
        ecg(np.delete(beats_s, 5), seconds=10) + wide_beats([beats_s[5] - 0.3], seconds=10)
    )
    return BeatBank([leads.heart("p")], leads.ventricular_beats("p"))


def test_a_heart_is_cut_into_its_p_wave_its_usual_beat_and_its_ventricular_beat(bank):
    (heart,), (ventricular,) = bank.hearts, bank.ventricular
    assert np.ptp(heart.p_waves_mv[0]) == pytest.approx(0.12, abs=0.03)
    assert heart.beat.leads_mv[0].argmax() == pytest.approx(heart.beat.tip, abs=1)
    assert ventricular.beat.leads_mv[0].min() < -1
    assert not heart.beat.wide


def test_a_widened_heart_keeps_its_height_and_its_tip(bank):
    usual, wide = bank.hearts[0].beat, bank.hearts[0].widened(2).beat
    widths = [np.sum(each.leads_mv[0, : 2 * each.tip] > 0.5) for each in (usual, wide)]
    assert widths[1] == pytest.approx(2 * widths[0], abs=1)
    assert wide.leads_mv[0, wide.tip] == pytest.approx(usual.leads_mv[0, usual.tip])


def test_no_p_wave_is_cut_from_a_fast_rhythm():
    assert twelve_leads(ecg(steady(110, 10), seconds=10)).heart("p") is None


def test_a_background_keeps_the_fibrillatory_waves_and_no_qrs_complex():
    waves_mv = 0.05 * np.sin(2 * np.pi * 6.5 * np.arange(30 * 250) / 250)
    leads = twelve_leads(ecg(fibrillating(65), p_mv=0) + waves_mv)
    left_mv = leads.background("p", in_af=True).leads_mv[0]
    hz = np.fft.rfftfreq(len(left_mv), 1 / 250)
    power = np.abs(np.fft.rfft(left_mv)) ** 2
    assert power[(hz > 5) & (hz < 8)].sum() > 0.5 * power.sum()
    assert np.abs(left_mv).max() < np.ptp(leads.clean_mv[0]) / 4


def test_a_strip_takes_all_its_parts_from_one_fold(bank):
    hearts = [replace(bank.hearts[0], patient=str(number)) for number in range(20)]
    rng = np.random.default_rng(0)
    banks = [BeatBank(hearts, hearts).one_fold(rng) for _ in range(30)]
    folds = [{fold_of(part.patient) for part in each.hearts + each.ventricular} for each in banks]
    assert sorted(map(tuple, set(map(frozenset, folds)))) == [(0,), (1,), (2,), (3,)]


def test_a_mix_of_the_limb_leads_is_as_strong_as_lead_one():
    rng = np.random.default_rng(0)
    mixes = np.array([some_lead(12, rng) for _ in range(100)])
    limbs = mixes[(mixes[:, :2] != 0).all(axis=1) & (mixes != 1).all(axis=1), :2]
    einthoven = np.array([[1, 0], [np.cos(np.pi / 3), np.sin(np.pi / 3)]])
    assert len(limbs) > 50
    assert np.linalg.norm(limbs @ einthoven, axis=1) == pytest.approx(1)


def test_some_hearts_are_laid_with_a_first_degree_block(bank, monkeypatch):
    monkeypatch.setattr(backgrounds, "skin_noise", lambda length, *_: np.zeros(length))
    timing, rng = Timing.of(np.arange(1, 9) * 1.4, Origin.SINUS), np.random.default_rng(0)
    before_beat = np.arange(-125, -20) + 5 * 350
    strips_mv = [lay(timing, bank.hearts[0], bank, Noise(), rng) for _ in range(60)]
    pr_s = np.array([125 - np.abs(each[before_beat]).argmax() for each in strips_mv]) / 250
    assert 0.1 < np.mean(pr_s > np.median(pr_s) + 0.08) < 0.35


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
    timing = Timing.of(times_s, np.tile([Origin.SINUS, Origin.SINUS, Origin.ATRIAL], 16))
    case = beat_case(strip_on(timing, bank, Noise(), np.random.default_rng(1)), shipped_detector())
    assert set(np.diff(np.flatnonzero(case.kinds == Beat.ATRIAL))) == {3}
    assert case.answers == (Answer.OTHER,)
