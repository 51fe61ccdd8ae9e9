import numpy as np
import pytest

from afscreen import Verdict, screen
from afscreen.analysis import classic
from afscreen.analysis.classic import ClassicThresholds
from afscreen.analysis.rhythm import Rhythm
from afscreen_device.ecg.frontend import GAIN
from tests.firmware.analysis.waves import af_ecg, ecg, hum, sinus_ecg, steady

ALL_USABLE = np.ones(7500, dtype=bool)


def test_each_section_is_centred_on_zero():
    output_mv = classic.preprocess(sinus_ecg() + hum(0.2, mv=0.4), ALL_USABLE)
    assert output_mv.reshape(30, 250).mean(axis=1) == pytest.approx(0, abs=1e-9)


def test_the_papers_slope_finds_beats_only_after_the_amplifier():
    output_mv = classic.preprocess(sinus_ecg(), ALL_USABLE)
    assert classic.find_r_waves(output_mv, 0.17) / 250 == pytest.approx(steady(70), abs=0.008)
    assert len(classic.find_r_waves(output_mv / GAIN, 0.17)) == 0


def test_an_r_wave_must_pass_the_share_of_the_maximum():
    beats_s = steady(60)
    output_mv = classic.preprocess(ecg(beats_s[::2]) + 0.4 * ecg(beats_s[1::2]), ALL_USABLE)
    assert len(classic.find_r_waves(output_mv, 0.3)) == len(beats_s)
    assert len(classic.find_r_waves(output_mv, 0.5)) == len(beats_s[::2])


def test_an_interval_is_irregular_outside_a_band_around_the_mean():
    rhythm = Rhythm(np.cumsum([0, 1, 0.84, 1.16, 0.82, 1.18]), np.ones(5, dtype=bool))
    assert classic.irregular_beats(rhythm, 0.17).tolist() == [0, 0, 0, 0, 1, 1]


def test_the_thresholds_decide_the_verdict():
    result = screen(af_ecg(), 250, "classic")
    assert (result.verdict, result.probabilities, result.algorithm) == (Verdict.AF, {}, "classic-2")
    lenient = ClassicThresholds(irregular=result.irregular_fraction)
    assert screen(af_ecg(), 250, "classic", thresholds=lenient).verdict is not Verdict.AF


def test_swapped_hands_hum_and_a_gap_leave_a_regular_rhythm_regular():
    samples = hum(50) - sinus_ecg()
    samples[3000:3500] = np.nan
    result = screen(samples, 250, "classic")
    assert result.verdict is Verdict.SINUS
    assert result.heart_rate_bpm == pytest.approx(70, abs=1)


@pytest.mark.parametrize(("value", "error"), [(0, ValueError), (17, ValueError), ("a", TypeError)])
def test_a_bad_threshold_is_refused(value, error):
    with pytest.raises(error, match="interval"):
        ClassicThresholds(interval=value)
