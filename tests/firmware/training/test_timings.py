import numpy as np
import pytest

from afscreen.evaluation.annotations import Annotations
from afscreen.training import scripts
from afscreen.training.laid_strips import draw_timing
from afscreen.training.real_timings import Kind, RealTimings
from afscreen.training.timings import TIMING_S, Origin


def labelled(*rhythms, every_s):
    """Beats 0.8 s apart, under rhythms that come round again and again."""
    beats_s, changes_s = np.arange(0.4, 2000, 0.8), np.arange(0, 2000, every_s)
    names = tuple(np.resize(rhythms, len(changes_s)))
    return Annotations(beats_s, beats_s > 0, changes_s, names)


def test_every_timing_has_beats_that_a_heart_could():
    rng = np.random.default_rng(0)
    real = RealTimings([], rng)
    for timing in [draw_timing(real, rng) for _ in range(1000)]:
        assert np.diff(timing.conducted.times_s).min() > 0.15
        assert timing.times_s[-1] > TIMING_S / 2
        assert len({len(each) for each in vars(timing).values() if np.ndim(each)}) == 1
        part = timing.part(10, rng).times_s
        assert part[0] == 0 < part[-1] < 15


def test_in_wenckebach_block_the_p_waves_keep_time_while_the_beats_fall_behind():
    timing = scripts.wenckebach(np.random.default_rng(0))
    p_to_p_s = np.diff(timing.times_s - timing.delays_s)
    assert p_to_p_s.std() < 0.03 * p_to_p_s.mean()
    blocked = np.flatnonzero(timing.origins[:-1] == Origin.BLOCKED)
    assert len(blocked) > 5
    assert (timing.delays_s[blocked - 1] > timing.delays_s[blocked + 1] + 0.02).all()


def test_a_pacemaker_leaves_no_longer_wait_than_its_own():
    rng = np.random.default_rng(2)
    timing = scripts.with_pacemaker(scripts.fibrillation(rng), rng)
    rr_s, paced = np.diff(timing.times_s), timing.origins[1:] == Origin.PACED
    assert paced.any()
    assert rr_s[paced] == pytest.approx(rr_s.max())


def test_a_real_change_of_rhythm_marks_the_beats_that_are_in_af():
    rng = np.random.default_rng(0)
    timing = RealTimings([labelled("N", "AFIB", every_s=40)], rng).draw(Kind.CHANGE, rng)
    assert timing.in_af.tolist() == [False] * 50 + [True] * 50
    assert ((timing.origins == Origin.JUNCTIONAL) == timing.in_af).all()


@pytest.mark.parametrize("rhythm", ["SBR", "VT", "AFL"])
def test_a_label_that_breaks_af_without_ending_it_teaches_no_change(rhythm):
    rng = np.random.default_rng(0)
    timing = RealTimings([labelled(rhythm, "AFIB", every_s=40)], rng).draw(Kind.CHANGE, rng)
    assert np.ptp(np.diff(timing.times_s)) > 0.1, "a script should have stood in"
