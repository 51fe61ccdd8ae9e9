import numpy as np
import pytest

from afscreen.analysis.conditioning import condition, device_view
from afscreen.records.capture import Capture
from afscreen_device.ecg import frontend
from afscreen_device.ecg.samples import SampleBlock
from afscreen_device.ecg.supply import MEMORY_S, SupplyMeter
from afscreen_device.patient import synthetic_ecg

FS = frontend.SAMPLE_RATE_HZ
SUPPLIES_V = [4.75, 4.9, 5.0, 5.05, 5.2, 5.25]
TIME_S = np.arange(30 * FS) / FS
ECG_MV = frontend.band_pass(synthetic_ecg("sinus", 30, FS).ecg_mv, FS)


def read(ecg_mv, supply_v, meter=None):
    """What the daemon would make of this signal at the amplifier's output."""
    meter = meter or SupplyMeter()
    counts = frontend.pin_mv_to_counts(frontend.mv_to_pin_mv(ecg_mv) * 5 / supply_v)
    lead_off = np.isnan(ecg_mv).astype(np.uint8)
    for start in range(0, len(counts), 10):
        meter.observe(SampleBlock(counts[start : start + 10], lead_off[start : start + 10]))
    return Capture(counts, lead_off, FS, *meter.scale).ecg_mv


def swing(peak_mv):
    """One second of movement."""
    return peak_mv * np.exp(-(((TIME_S - 12) / 0.3) ** 2))


@pytest.mark.parametrize("supply_v", SUPPLIES_V)
def test_a_signal_that_never_clips_is_read_right(supply_v):
    assert read(ECG_MV, supply_v) == pytest.approx(ECG_MV, abs=0.01)


@pytest.mark.parametrize("supply_v", SUPPLIES_V)
@pytest.mark.parametrize("peak_mv", [3, -3])
def test_each_rail_is_seen_as_clipping_and_nothing_else_is(supply_v, peak_mv):
    played_mv = ECG_MV + swing(peak_mv) - swing(peak_mv).mean()
    clipped = condition(device_view(read(played_mv, supply_v), FS)).clipped
    assert clipped[np.abs(played_mv) > 1.5].all()
    assert not clipped[np.abs(played_mv) < 1.42].any()


@pytest.mark.parametrize("supply_v", SUPPLIES_V)
def test_open_leads_give_the_scale_before_anyone_touches(supply_v):
    meter = SupplyMeter()
    read(np.full(FS, np.nan), supply_v, meter)
    assert meter.supply_v == pytest.approx(supply_v, abs=0.01)


@pytest.mark.parametrize("peak_mv", np.arange(1.3, 1.5, 0.01))
def test_a_rounded_crest_near_the_rail_is_not_taken_for_it(peak_mv):
    played_mv = peak_mv * np.sin(2 * np.pi * 0.5 * TIME_S)
    assert read(played_mv, 5.0) == pytest.approx(played_mv, abs=0.01)


def test_a_resting_level_that_no_supply_explains_is_left_to_be_seen():
    assert read(np.full(10 * FS, 0.3), 5.0) == pytest.approx(0.3, abs=0.005)


def test_a_change_of_supply_is_followed():
    meter = SupplyMeter()
    read(np.full(FS, np.nan), 4.8, meter)
    read(np.zeros(MEMORY_S * FS), 5.2, meter)
    assert meter.supply_v == pytest.approx(5.2, abs=0.01)
