import numpy as np
import pytest

from afscreen import Verdict, screen
from afscreen.analysis.beat_votes import voter_input, votes
from afscreen.analysis.model import shipped_model
from afscreen.analysis.observation import Observation
from tests.firmware.analysis.waves import af_ecg, ecg, sinus_ecg


def mean_vote(ecg_mv):
    return votes(shipped_model().voters, voter_input(Observation.of(ecg_mv)))[0]


@pytest.mark.parametrize("gain", [1, -0.3, 0.025])
def test_the_votes_tell_af_from_sinus_rhythm_even_if_only_the_beats_can_be_seen(gain):
    assert mean_vote(gain * af_ecg()) > 0 > mean_vote(gain * sinus_ecg())


def with_long_pr_and_atrial_beats(block_s, seed):
    """Ten seconds. Without a block, the PR interval is about 0.16 s."""
    rng = np.random.default_rng(seed)
    rr_s = rng.uniform(0.8, 1) * rng.lognormal(0, 0.04, 16)
    early = np.array([2, 6, 9]) + rng.integers(2, size=3)
    rr_s[early] *= rng.uniform(0.65, 0.85, 3)
    rr_s[early + 1] *= rng.uniform(1.05, 1.3, 3)
    beats_s = np.cumsum(rr_s)
    with_p, without_p = (ecg(beats_s - block_s, seconds=16, p_mv=mv) for mv in (0.06, 0))
    return (ecg(beats_s, seconds=16, p_mv=0, noise_mv=0.015, seed=seed) + with_p - without_p)[:2500]


@pytest.mark.parametrize("block_s", [0.05, 0.1, 0.14])
def test_atrial_beats_with_a_first_degree_block_are_seldom_called_af(block_s):
    strips = [with_long_pr_and_atrial_beats(block_s, seed) for seed in range(20)]
    assert sum(screen(each, 250, shortest_s=8).verdict is Verdict.AF for each in strips) <= 2
