import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from afscreen import detect_beats
from tests.firmware.analysis.waves import ecg, fibrillating, hum, steady

BEATS_S = fibrillating(80)


def assert_finds(beats_s, samples, fs=250, within_s=0.012):
    assert detect_beats(samples, fs) / fs == pytest.approx(beats_s, abs=within_s)


@pytest.mark.parametrize("fs", [100, 128, 250, 251.25, 360, 500, 1000, 2000])
def test_each_r_wave_is_found_at_any_sample_rate(fs):
    assert_finds(BEATS_S, ecg(BEATS_S, fs), fs, within_s=0.002 + 1.5 / fs)


@pytest.mark.parametrize("bpm", [30, 45, 60, 100, 150, 190, 220])
def test_each_r_wave_is_found_at_any_heart_rate(bpm):
    assert_finds(steady(bpm), ecg(steady(bpm)))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: -x,
        lambda x: 0.05 * x,
        lambda x: 1000 * x + 5000,
        lambda x: x + hum(50),
        lambda x: x + hum(60),
        lambda x: x + hum(0.3, mv=1.5),
        lambda x: np.clip(4 * x, -1.5, 1.5),
    ],
    ids=["inverted", "tiny", "microvolts", "50 Hz", "60 Hz", "wander", "clipped"],
)
def test_the_recorder_makes_no_difference(spoil):
    assert_finds(BEATS_S, spoil(ecg(BEATS_S)))


def test_a_t_wave_taller_than_the_r_wave_is_not_a_beat():
    assert_finds(steady(70), ecg(steady(70), t_mv=1.3))


def test_a_notched_qrs_is_reported_once():
    assert_finds(steady(70), ecg(steady(70)) + ecg(steady(70) + 0.08, p_mv=0), within_s=0.1)


@pytest.mark.parametrize("filler", [np.nan, np.inf, 0, 1.5])
def test_a_gap_costs_only_the_beats_inside_it(filler):
    samples, beats_s = ecg(steady(60)), steady(60)
    samples[2500:3000] = filler
    assert_finds(beats_s[(beats_s < 10) | (beats_s > 12)], samples)


@pytest.mark.parametrize("offset_s", [-0.05, -0.004, 0, 0.004, 0.05])
def test_a_beat_on_the_seam_of_a_long_record_is_reported_once(offset_s):
    beats_s = np.arange(1, 130) + offset_s
    assert_finds(beats_s, ecg(beats_s, seconds=130))


@pytest.mark.parametrize("samples", [[], [1.0], np.zeros(7500), np.full(7500, np.nan), hum(50)])
def test_no_heart_no_beats(samples):
    beats = detect_beats(samples, 250)
    assert (beats.size, beats.dtype.kind) == (0, "i")


@given(arrays(np.float64, st.integers(0, 2000)), st.floats(100, 2000))
def test_any_samples_give_rising_indices_of_real_samples(samples, fs):
    beats = detect_beats(samples, fs)
    assert np.all(np.diff(beats) > 0)
    assert np.all(np.isfinite(samples[beats]))
