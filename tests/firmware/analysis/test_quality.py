import numpy as np
import pytest

from afscreen import Reason
from afscreen.analysis.quality import live_problem
from tests.firmware.analysis.waves import af_ecg, hum, sinus_ecg


@pytest.mark.parametrize("bpm", [30, 45, 70, 140, 220])
def test_a_clean_ecg_needs_no_coaching_at_any_moment(bpm):
    samples = sinus_ecg(bpm) + hum(50)
    assert {live_problem(samples[:stop], 250) for stop in range(0, 7500, 250)} == {None}


def test_af_is_not_taken_for_noise():
    assert {live_problem(af_ecg()[:stop], 250) for stop in range(1000, 7500, 250)} == {None}


@pytest.mark.parametrize(
    ("last_seconds", "problem"),
    [
        (np.zeros(1000), Reason.NO_BEATS),
        (hum(60, seconds=4), Reason.NO_BEATS),
        (np.full(200, 1.5), Reason.CLIPPING),
        (np.random.default_rng(0).normal(0, 0.3, 1000), Reason.NOISE),
    ],
)
def test_the_latest_trouble_is_named_and_then_forgotten(last_seconds, problem):
    samples = np.concatenate([sinus_ecg(), last_seconds])
    assert live_problem(samples, 250) is problem
    assert live_problem(np.concatenate([samples, sinus_ecg(seconds=5)]), 250) is None
