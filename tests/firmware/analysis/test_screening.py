import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from afscreen import Reason, Verdict, screen
from afscreen.analysis.result import WITHHELD
from tests.firmware.analysis.waves import af_ecg, hum, pops, sinus_ecg

both_methods = pytest.mark.parametrize("method", ["default", "classic"])


@both_methods
@pytest.mark.parametrize("fs", [100, 128, 248.75, 250, 300, 512.844, 2000, 20_000])
def test_sinus_and_af_are_told_apart_at_any_sample_rate(method, fs):
    sinus = screen(sinus_ecg(70, fs), fs, method)
    assert (sinus.verdict, sinus.reasons) == (Verdict.SINUS, (Reason.REGULAR,))
    assert sinus.heart_rate_bpm == pytest.approx(70, abs=0.2)
    assert sinus.irregular_fraction == 0
    af = screen(af_ecg(fs), fs, method)
    assert (af.verdict, af.reasons[0]) == (Verdict.AF, Reason.IRREGULAR)
    assert af.irregular_fraction == sum(af.irregular_beats) / (len(af.beats_s) - 1) > 0.2


@both_methods
@pytest.mark.parametrize(("bpm", "reason"), [(42, Reason.SLOW), (120, Reason.FAST)])
def test_a_regular_rhythm_outside_50_to_100_bpm_is_other(method, bpm, reason):
    result = screen(sinus_ecg(bpm), 250, method)
    assert (result.verdict, result.reasons) == (Verdict.OTHER, (reason,))


@both_methods
def test_under_20_seconds_is_inconclusive_but_has_a_rate(method):
    result = screen(sinus_ecg(seconds=15), 250, method)
    assert (result.verdict, result.reasons) == (Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,))
    assert result.heart_rate_bpm == pytest.approx(70, abs=0.5)
    result = screen(sinus_ecg(seconds=3), 250, method)
    assert (result.verdict, result.reasons) == (Verdict.INCONCLUSIVE, (Reason.TOO_SHORT,))
    assert result.heart_rate_bpm is None


@both_methods
@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        ([], Reason.NO_CONTACT),
        (np.zeros(7500), Reason.NO_CONTACT),
        (np.full(7500, 0.7), Reason.NO_CONTACT),
        (np.full(7500, 1.5), Reason.CLIPPING),
        (np.full(7500, np.nan), Reason.LOST_SAMPLES),
        (np.full(7500, np.inf), Reason.LOST_SAMPLES),
        (hum(50), Reason.NO_BEATS),
        (hum(60), Reason.NO_BEATS),
    ],
)
def test_a_signal_with_no_heart_in_it_is_unreadable_and_says_why(method, samples, reason):
    result = screen(samples, 250, method)
    assert (result.verdict, result.reasons) == (Verdict.UNREADABLE, (reason,))
    assert result.heart_rate_bpm is None


@both_methods
@pytest.mark.parametrize("noise_mv", [0.003, 0.03, 0.3, 3])
def test_white_noise_is_never_a_rhythm(method, noise_mv):
    for seed in range(5):
        noise = np.random.default_rng(seed).normal(0, noise_mv, 7500)
        assert screen(noise, 250, method).verdict is Verdict.UNREADABLE


@both_methods
@pytest.mark.parametrize("fs", [100, 250, 500])
def test_ten_seconds_get_a_verdict_only_when_asked_to(method, fs):
    for samples, verdict in (sinus_ecg(70, fs, 10), Verdict.SINUS), (af_ecg(fs, 10), Verdict.AF):
        assert screen(samples, fs, method).reasons == (Reason.TOO_SHORT,)
        assert screen(samples, fs, method, shortest_s=10).verdict is verdict
        assert screen(samples[: 7 * fs], fs, method, shortest_s=8).reasons == (Reason.TOO_SHORT,)


@pytest.mark.parametrize(
    ("shortest_s", "error"),
    [
        (7.9, ValueError),
        (31, ValueError),
        (np.nan, ValueError),
        ("10", TypeError),
        (True, TypeError),
    ],
)
def test_a_shortest_length_outside_8_to_30_seconds_raises(shortest_s, error):
    with pytest.raises(error, match="shortest_s"):
        screen(sinus_ecg(), 250, shortest_s=shortest_s)


@both_methods
@pytest.mark.parametrize("noise_mv", [0, 0.01])
def test_flat_stretches_and_electrode_pops_are_never_a_rhythm(method, noise_mv):
    for seed in range(20):
        result = screen(pops(seed, noise_mv), 250, method)
        assert (result.verdict, result.urgent) == (Verdict.UNREADABLE, False)


def test_pops_that_interrupt_a_rhythm_for_long_are_not_taken_for_its_beats():
    samples = sinus_ecg(130)
    samples[:1800] = 0
    samples[3400:5400] = pops(0, 0)[3400:5400]
    assert screen(samples, 250).verdict is Verdict.UNREADABLE


@given(arrays(np.float64, st.integers(0, 3000)), st.floats(100, 2000))
def test_any_samples_give_no_rhythm_and_probabilities_that_sum_to_one(samples, fs):
    result = screen(samples, fs)
    assert result.verdict in WITHHELD
    assert list(result.probabilities) == ["af", "sinus", "other", "unreadable"]
    assert sum(result.probabilities.values()) == pytest.approx(1)
    assert screen(samples, fs, "classic").verdict in WITHHELD


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        (([0.0], 0), ValueError),
        (([0.0], float("nan")), ValueError),
        (([0.0], 50_000), ValueError),
        (([0.0], "250"), TypeError),
        (([0.0], True), TypeError),
        ((None, 250), TypeError),
        (("ecg", 250), TypeError),
        (([1j], 250), TypeError),
        ((np.zeros((2, 100)), 250), ValueError),
        (([0.0], 250, "newest"), ValueError),
    ],
)
def test_a_bad_argument_raises(arguments, error):
    with pytest.raises(error):
        screen(*arguments)


def test_lists_and_read_only_arrays_work():
    samples = sinus_ecg()
    samples.flags.writeable = False
    assert screen(samples.tolist(), 250) == screen(samples, 250)


def test_only_the_first_30_seconds_count():
    assert screen(np.concatenate([sinus_ecg(), af_ecg()]), 250) == screen(sinus_ecg(), 250)


@pytest.mark.parametrize(
    ("gain", "offset_mv"), [(1, 300), (1, -1.2), (1, 1.3), (8, 0), (1000, 512)]
)
def test_another_recorders_offset_and_range_change_nothing(gain, offset_mv):
    sinus = screen(gain * sinus_ecg() + offset_mv, 250)
    assert sinus.verdict is Verdict.SINUS
    assert sinus.heart_rate_bpm == pytest.approx(70, abs=0.2)
    assert screen(gain * af_ecg() + offset_mv, 250).verdict is Verdict.AF
