import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from afscreen.records.capture import Capture


@given(st.lists(st.floats(-500, 500) | st.sampled_from([np.nan, np.inf]), max_size=50))
def test_a_files_signal_comes_back_within_half_a_count(values):
    ecg_mv = np.array(values, dtype=float)
    capture = Capture.from_mv(ecg_mv, 300)
    expected = np.where(np.isfinite(ecg_mv), ecg_mv, np.nan)
    np.testing.assert_allclose(capture.ecg_mv, expected, rtol=0, atol=capture.mv_per_count * 0.501)


def test_lead_off_is_masked_with_time_for_the_amplifier_to_recover():
    lead_off = np.zeros(1000, np.uint8)
    lead_off[:5] = lead_off[500:550] = 1
    masked = np.isnan(Capture(np.full(1000, 338, np.int16), lead_off, 250).ecg_mv)
    assert np.flatnonzero(masked).tolist() == [*range(105), *range(475, 650)]


@given(st.floats(100, 1e30), st.sampled_from([1, -1]), st.integers(1, 300))
def test_wild_values_are_lost_and_leave_the_rest_as_fine_as_ever(size_mv, sign, count):
    ecg_mv = np.sin(np.arange(7500) / 40).round(3)
    damaged_mv, expected = ecg_mv.copy(), ecg_mv.copy()
    damaged_mv[:count], expected[:count] = sign * size_mv, np.nan
    np.testing.assert_allclose(Capture.from_mv(damaged_mv, 250).ecg_mv, expected, atol=1e-9)


def test_a_large_drift_is_not_wild():
    ecg_mv = np.linspace(-300, 300, 7500)
    np.testing.assert_allclose(Capture.from_mv(ecg_mv, 250).ecg_mv, ecg_mv, atol=0.01)
