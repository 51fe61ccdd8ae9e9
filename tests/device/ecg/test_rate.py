import numpy as np
import pytest

from afscreen_device.ecg.rate import RateMeter


@pytest.mark.parametrize("fs", [248.75, 250.0, 251.25])
@pytest.mark.parametrize("stall_s", [0, 3])
def test_the_rate_is_right_despite_usb_latency_and_a_stalled_reader(fs, stall_s):
    rng, meter = np.random.default_rng(0), RateMeter()
    for read_s in np.arange(0.04, 32, 0.04):
        if not 20 < read_s < 20 + stall_s:
            meter.observe(int((read_s - rng.uniform(0.001, 0.016)) * fs), read_s)
    assert meter.fs == pytest.approx(fs, abs=0.05)


def test_a_rate_that_no_board_could_have_is_not_believed():
    meter = RateMeter()
    for second in range(1, 30):
        meter.observe(250 * second, second / 2)
    assert meter.fs == 250
