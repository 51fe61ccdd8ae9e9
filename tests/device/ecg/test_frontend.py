import numpy as np
import pytest

from afscreen_device.ecg import frontend


def test_the_scale_is_the_boards():
    assert frontend.mv_to_counts([0, 1, -9, 9]).tolist() == [338, 563, 0, 675]
    assert frontend.counts_to_mv([339, frontend.GAP]) == pytest.approx(
        [0.00444, np.nan], abs=1e-5, nan_ok=True
    )


@pytest.mark.parametrize(
    ("hz", "gain"), [(0.5, 0.71), (20, 1.01), (40, 0.80), (50, 0.61), (60, 0.46)]
)
def test_the_band_pass_has_the_boards_gain(hz, gain):
    wave = np.sin(2 * np.pi * hz * np.arange(10_000) / 250)
    settled = frontend.band_pass(wave, 250)[5000:9000]
    assert settled.std() * np.sqrt(2) == pytest.approx(gain, abs=0.015)
