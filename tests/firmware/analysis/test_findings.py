import numpy as np
import pytest

from afscreen import BeatKind, Finding, Reason, Verdict, screen
from afscreen.analysis import findings
from afscreen.analysis.beat_typing import type_beats
from afscreen.analysis.conditioning import condition
from afscreen_gateware.common.arrays import resampled
from tests.firmware.analysis.waves import af_ecg, ecg, flutter_ecg, sinus_ecg, steady, wide_beats

EARLY = [6, 13, 20, 27]


def with_extra_beats(kind, early=EARLY, seconds=30):
    """An atrial beat resets the sinus node; a ventricular one leaves it to keep its time."""
    beats_s = steady(70, seconds)
    for index in early:
        beats_s[index] -= 0.3
        beats_s[index + 1 :] -= 0.22 * (kind is BeatKind.ATRIAL)
    if kind is BeatKind.ATRIAL:
        return ecg(beats_s, seconds=seconds), beats_s
    plain = ecg(np.delete(beats_s, early), seconds=seconds)
    return plain + wide_beats(beats_s[early], seconds=seconds), beats_s


def noise(mv, seed=0):
    return np.random.default_rng(seed).normal(0, mv, 7500)


@pytest.mark.parametrize("samples", [sinus_ecg(45), sinus_ecg(70), sinus_ecg(125), af_ecg()])
def test_a_plain_rhythm_has_no_findings_and_a_narrow_qrs(samples):
    result = screen(samples, 250)
    assert (result.findings, result.urgent) == ((), False)
    assert result.beat_kinds == (BeatKind.NORMAL,) * len(result.beats_s)
    assert result.qrs_ms == pytest.approx(85, abs=15)


@pytest.mark.parametrize(
    ("kind", "finding"),
    [
        (BeatKind.ATRIAL, Finding.ATRIAL_EXTRA_BEATS),
        (BeatKind.VENTRICULAR, Finding.VENTRICULAR_EXTRA_BEATS),
    ],
)
def test_extra_beats_are_marked_and_named_from_three_on(kind, finding):
    result = screen(with_extra_beats(kind)[0], 250)
    assert (result.verdict, result.findings, result.urgent) == (Verdict.OTHER, (finding,), False)
    assert [at for at, each in enumerate(result.beat_kinds) if each is kind] == EARLY
    one = screen(with_extra_beats(kind, EARLY[:1])[0], 250)
    assert (one.findings, one.beat_kinds.count(kind)) == ((), 1)


@pytest.mark.parametrize("kind", [BeatKind.ATRIAL, BeatKind.VENTRICULAR])
def test_a_long_recording_is_typed_across_the_seams_of_its_pieces(kind):
    early = list(range(5, 130, 6))
    samples, beats_s = with_extra_beats(kind, early, seconds=125)
    kinds = type_beats(condition(samples), np.rint(beats_s * 250).astype(int)).kinds
    assert [at for at, each in enumerate(kinds) if each is not BeatKind.NORMAL] == early
    assert set(kinds) == {BeatKind.NORMAL, kind}


@pytest.mark.parametrize("beats", [[], [100]])
def test_too_few_beats_to_compare_are_normal(beats):
    typed = type_beats(condition(sinus_ecg()), np.array(beats, dtype=int))
    assert typed.kinds == (BeatKind.NORMAL,) * len(beats)


@pytest.mark.parametrize("method", ["default", "classic"])
@pytest.mark.parametrize(
    ("samples", "finding"),
    [
        (sinus_ecg(33), Finding.VERY_SLOW),
        (sinus_ecg(185), Finding.VERY_FAST),
        (ecg(np.delete(steady(70), range(10, 13))), Finding.PAUSE),
        (ecg(np.delete(steady(70), range(10, 17))), Finding.PAUSE),
        (ecg(steady(70)[:-6]), Finding.PAUSE),
        (wide_beats(steady(140)) + noise(0.01), Finding.FAST_AND_WIDE),
        (wide_beats(steady(210)) + noise(0.01), Finding.FAST_AND_WIDE),
    ],
)
def test_each_urgent_finding_leads_and_makes_the_result_urgent(method, samples, finding):
    result = screen(samples, 250, method)
    assert (result.findings[0], result.urgent) == (finding, True)
    assert method == "classic" or result.verdict is not Verdict.SINUS


@pytest.mark.parametrize(
    ("rate_bpm", "seconds", "named"),
    [(16, 30, (Finding.PAUSE, Finding.VERY_SLOW)), (24, 10, (Finding.VERY_SLOW,))],
)
def test_a_heart_too_slow_for_a_verdict_is_urgent(rate_bpm, seconds, named):
    result = screen(sinus_ecg(rate_bpm, seconds=seconds), 250)
    assert (result.verdict, result.findings, result.urgent) == (Verdict.UNREADABLE, named, True)


def test_a_recording_too_short_for_a_verdict_still_has_findings_and_a_qrs():
    result = screen(sinus_ecg(185, seconds=10), 250)
    assert (result.verdict, result.urgent) == (Verdict.INCONCLUSIVE, True)
    assert result.qrs_ms < 120


@pytest.mark.parametrize("filler", [np.nan, 0, 1.5, noise(0.4)[:1000], sinus_ecg()[2500:3500] / 50])
def test_a_gap_or_a_burst_of_noise_is_no_pause(filler):
    samples = sinus_ecg()
    samples[2500:3500] = filler
    assert Finding.PAUSE not in screen(samples, 250).findings


def test_a_wait_of_under_three_seconds_is_no_pause():
    assert not screen(ecg(np.delete(steady(70), range(10, 12))), 250).urgent


def test_a_wide_qrs_at_a_normal_rate_is_named_and_not_urgent():
    slowed_mv = resampled(sinus_ecg(120, seconds=17), 250, 450)
    result = screen(slowed_mv, 250)
    assert (result.findings, result.urgent) == ((Finding.WIDE_QRS,), False)
    assert result.qrs_ms == pytest.approx(150, abs=25)


@pytest.mark.parametrize("waves_a_beat", [[2], [4], [2, 4, 4, 2, 3, 4, 3]])
def test_flutter_is_named_or_called_af(waves_a_beat):
    result = screen(flutter_ecg(waves_a_beat), 250)
    assert Finding.FLUTTER in result.findings or result.verdict is Verdict.AF
    assert result.verdict is not Verdict.SINUS


@pytest.mark.parametrize(
    ("chance", "reasons", "urgent"),
    [
        (0.05, (Reason.NOISE,), False),
        (0.5, (Reason.NOISE, Reason.MAYBE_FAST_AND_WIDE), False),
        (0.99, (Reason.NOISE,), True),
    ],
)
def test_noise_that_looks_fast_and_wide_says_so(monkeypatch, chance, reasons, urgent):
    monkeypatch.setattr(findings, "fast_wide_chance", lambda *_: chance)
    result = screen(noise(0.3), 250)
    assert (result.verdict, result.reasons, result.urgent) == (Verdict.UNREADABLE, reasons, urgent)
    assert (result.qrs_ms, result.beat_kinds) == (None, ())
