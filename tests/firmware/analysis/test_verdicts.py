import numpy as np
import pytest

from afscreen import BeatKind, Finding, Reason, Verdict, screen
from afscreen.analysis.decision import decide, too_noisy
from afscreen.analysis.findings import Findings
from afscreen.analysis.model import Judgement, Limits
from afscreen.analysis.observation import Observation
from afscreen_device.ecg.frontend import band_pass, counts_to_mv, mv_to_counts
from afscreen_device.patient import synthetic_ecg
from tests.firmware.analysis.waves import af_ecg, ecg, fibrillating, sinus_ecg, steady

SLOWER_AF = ecg(fibrillating(75), p_mv=0)
PAUSED = ecg(np.delete(steady(70), range(10, 15)))
BREATHING = ecg(np.cumsum(0.9 + 0.2 * np.sin(0.8 * np.arange(32))))


@pytest.mark.parametrize(
    ("rhythm", "verdict", "reason"),
    [
        ("sinus", Verdict.SINUS, Reason.REGULAR),
        ("af", Verdict.AF, Reason.IRREGULAR),
        ("extra_beats", Verdict.OTHER, Reason.EXTRA_BEATS),
        ("slow", Verdict.OTHER, Reason.SLOW),
        ("fast", Verdict.OTHER, Reason.FAST),
        ("noisy", Verdict.UNREADABLE, Reason.NOISE),
    ],
)
def test_each_demo_rhythm_gets_its_natural_verdict(rhythm, verdict, reason):
    for seed in range(5):
        skin_mv = synthetic_ecg(rhythm, 30, seed=seed).ecg_mv
        for samples in (skin_mv, counts_to_mv(mv_to_counts(band_pass(skin_mv, 250)))):
            result = screen(samples, 250)
            assert (result.verdict, result.reasons[0]) == (verdict, reason)


@pytest.mark.parametrize("bpm", [30, 35, 40, 48, 50, 52, 60, 80, 98, 100, 103, 130, 160, 190, 220])
def test_rates_from_30_to_220_are_measured_and_judged(bpm):
    patient_mv = synthetic_ecg("sinus", 30, heart_rate_bpm=bpm).ecg_mv
    for samples in (patient_mv, sinus_ecg(bpm), sinus_ecg(bpm, noise_mv=0)):
        result = screen(samples, 250)
        assert result.heart_rate_bpm == pytest.approx(bpm, rel=0.01)
        assert result.verdict is (Verdict.SINUS if 50 <= bpm <= 100 else Verdict.OTHER)


@pytest.mark.parametrize("pattern_s", [(0.52, 1.1), (0.8, 0.52, 1.08), (0.8, 0.8, 0.8, 0.5, 1.0)])
def test_bigeminy_and_its_kin_are_extra_beats_not_af(pattern_s):
    beats_s = np.cumsum(np.tile(pattern_s, 20))
    result = screen(ecg(beats_s[beats_s < 29.7]), 250)
    assert (result.verdict, result.reasons) == (Verdict.OTHER, (Reason.EXTRA_BEATS,))


def test_sinus_arrhythmia_is_not_af():
    assert screen(BREATHING, 250).verdict in (Verdict.SINUS, Verdict.OTHER)


def test_the_strip_marks_the_beats_that_end_an_irregular_interval():
    beats_s = steady(60)
    beats_s[10] -= 0.35
    assert np.flatnonzero(screen(ecg(beats_s), 250).irregular_beats).tolist() == [10, 11]


def judged(p):
    probabilities = dict(zip(("af", "sinus", "other", "unreadable"), p, strict=True))
    return Judgement(probabilities, 0, None, Limits(0.05, 0.2, 0.5))


NOTHING = Findings((), False)
THREE_EXTRA = Findings((), False, beat_kinds=(BeatKind.ATRIAL, *[BeatKind.VENTRICULAR] * 2))


@pytest.mark.parametrize(
    ("samples", "p", "found", "call"),
    [
        (SLOWER_AF, (0.3, 0, 0.7, 0), NOTHING, (Verdict.AF, (Reason.IRREGULAR, Reason.NO_P_WAVES))),
        (sinus_ecg(), (0.1, 0.9, 0, 0), NOTHING, (Verdict.INCONCLUSIVE, (Reason.TOO_CLOSE,))),
        (sinus_ecg(), (0.01, 0.3, 0.69, 0), NOTHING, (Verdict.OTHER, (Reason.ATYPICAL,))),
        (BREATHING, (0, 1, 0, 0), NOTHING, (Verdict.OTHER, (Reason.IRREGULAR,))),
        (sinus_ecg(105), (0, 1, 0, 0), NOTHING, (Verdict.OTHER, (Reason.FAST,))),
        (sinus_ecg(), (0, 1, 0, 0), THREE_EXTRA, (Verdict.OTHER, (Reason.EXTRA_BEATS,))),
        (
            PAUSED,
            (0, 1, 0, 0),
            Findings((Finding.PAUSE,), False),
            (Verdict.OTHER, (Reason.ATYPICAL,)),
        ),
        (
            sinus_ecg(),
            (0, 1, 0, 0),
            Findings((Finding.WIDE_QRS,), False),
            (Verdict.SINUS, (Reason.REGULAR,)),
        ),
    ],
)
def test_probabilities_become_verdicts_and_sinus_needs_a_regular_normal_rate(
    samples, p, found, call
):
    assert decide(Observation.of(samples), judged(p), found, 20) == call


@pytest.mark.parametrize(
    ("samples", "noise", "refused"),
    [(af_ecg(), 0.6, True), (af_ecg(), 0.4, False), (PAUSED, 0.2, True), (PAUSED, 0.1, False)],
)
def test_less_noise_is_borne_where_beats_vanish(samples, noise, refused):
    assert too_noisy(Observation.of(samples), judged((0, 0, 1 - noise, noise))) == refused
