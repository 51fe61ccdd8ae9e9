import numpy as np
import pytest

from afscreen.present.filtering import LiveFilter, display_strip

T = np.arange(2500) / 250
WAVE = 0.5 * np.sin(2 * np.pi * 10 * T)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_and_offset_go_and_the_waves_keep_their_size_and_place(mains_hz):
    strip = display_strip(WAVE + 0.8 + 0.3 * np.sin(2 * np.pi * mains_hz * T), 250)
    np.testing.assert_allclose(strip[250:-250], WAVE[250:-250], atol=0.01)


@pytest.mark.parametrize("ecg_mv", [[], [1.0], [np.nan] * 9, [1.0, np.nan, 1.0]])
def test_the_strip_keeps_its_length_and_its_holes(ecg_mv):
    strip = display_strip(np.array(ecg_mv), 100)
    assert strip.shape == (len(ecg_mv),)
    assert np.isnan(strip[np.isnan(ecg_mv)]).all()


def test_the_live_trace_does_not_depend_on_how_samples_are_batched():
    ecg_mv = WAVE + 0.8
    ecg_mv[990:1000] = ecg_mv[1503:1507] = np.nan
    live = LiveFilter(250)
    in_batches = np.concatenate([live(batch) for batch in np.split(ecg_mv, 250)])
    np.testing.assert_allclose(in_batches, LiveFilter(250)(ecg_mv), atol=1e-12)
    assert abs(np.nanmean(in_batches)) < 0.05
