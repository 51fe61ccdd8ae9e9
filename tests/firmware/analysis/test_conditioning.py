import numpy as np
import pytest

from afscreen.analysis.conditioning import condition, device_view
from afscreen_device.ecg.frontend import MV_PER_COUNT, counts_to_mv, mv_to_counts
from tests.firmware.analysis.waves import hum, sinus_ecg


def test_the_view_is_30_seconds_at_250_hz_in_whole_counts():
    view_mv = device_view(hum(5, mv=1, fs=360, seconds=40), 360)
    assert view_mv == pytest.approx(hum(5, mv=1), abs=0.02)
    assert view_mv / MV_PER_COUNT == pytest.approx(np.rint(view_mv / MV_PER_COUNT))


def test_what_the_device_recorded_is_left_as_it_is():
    recorded_mv = counts_to_mv(mv_to_counts(3 * sinus_ecg() + 0.4))
    assert device_view(recorded_mv, 250) == pytest.approx(recorded_mv)


def test_an_artefact_is_clipped_but_a_wide_recorder_is_scaled():
    samples = sinus_ecg()
    samples[1000:1100] += 9
    view_mv = device_view(samples, 250)
    assert view_mv[1000:1100] == pytest.approx(1.5, abs=0.001)
    assert view_mv[1100:] == pytest.approx(samples[1100:], abs=MV_PER_COUNT)
    assert np.corrcoef(device_view(20 * sinus_ecg(), 250), sinus_ecg())[0, 1] > 0.98


@pytest.mark.parametrize(
    ("hz", "low", "high"),
    [(0.25, 0, 0.01), (2, 0.98, 1.02), (25, 0.98, 1.02), (49.75, 0, 0.004), (60, 0, 0.004)],
)
def test_wander_and_mains_go_and_the_ecgs_band_stays(hz, low, high):
    assert low <= np.abs(condition(hum(hz, mv=1)).clean_mv[1500:-1500]).max() <= high


@pytest.mark.parametrize(("filler", "kind"), [(np.nan, "lost"), (0.2, "flat"), (-1.5, "clipped")])
def test_a_gap_is_masked_with_a_margin(filler, kind):
    samples = sinus_ecg()
    samples[2500:3000] = filler
    trace = condition(samples)
    assert getattr(trace, kind)[2500:3000].all()
    assert trace.usable_s == pytest.approx(27.84, abs=0.02)
    assert not trace.clean_mv[~trace.usable].any()


def test_single_lost_samples_and_a_generators_flat_baseline_are_not_gaps():
    samples = sinus_ecg()
    samples[::50] = np.nan
    assert condition(samples).usable.all()
    assert condition(device_view(sinus_ecg(30, noise_mv=0), 250)).usable.all()
