"""Which conditions the model starts, and when."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from afscreen_gateware.electrode import Phase, Shape, fibrillation, generate, to_counts, trace
from afscreen_gateware.events import Condition
from tests.gateware.traces import analyse, score

START = Phase(40)
NONE = Condition(0)


def started(events):
    return Condition(np.bitwise_or.reduce([event.conditions for event in events]).item())


def first_s(events, condition):
    return next(event.time_ms / 1000 for event in events if condition in event.conditions)


@pytest.mark.parametrize(
    ("phase", "condition", "within_s"),
    [
        (fibrillation(15), Condition.AF, 10),
        (fibrillation(15, 600), Condition.AF, 10),
        (Phase(15, bpm=400, triangle=1, jitter=0.2, gain=0.3, variation=0.5), Condition.AF, 12),
        (Phase(20, bpm=200, jitter=0.02), Condition.FLUTTER, 15),
        (Phase(20, bpm=230, jitter=0.02), Condition.FLUTTER, 15),
        (Phase(20, bpm=300, jitter=0.02, triangle=1), Condition.FLUTTER, 15),
        (Phase(60, triangle=1), Condition.MORPHOLOGY, 50),
        (Phase(40, cycles_ms=[600, 950]), Condition.RHYTHM, 30),
        (Phase(60, cycles_ms=[800] * 3 + [560, 900]), Condition.RHYTHM, 55),
        (Phase(20, lead_off=True), Condition.NO_SIGNAL, 13),
        (Phase(30, hum=0.6), Condition.HUM, 25),
        (Phase(30, gain=0.1, noise=0.003), Condition.TOO_SMALL, 25),
    ],
)
def test_each_trouble_starts_its_own_condition_and_no_other(phase, condition, within_s):
    events = analyse(generate([START, phase]).counts)
    assert started(events) == condition
    assert 0 < first_s(events, condition) - START.seconds < within_s


BREATHING_MS = 950 + 130 * np.sin(np.arange(50) * 2 * np.pi / 5)


@pytest.mark.parametrize(
    "phases",
    [
        [Phase(20, triangle=1), Phase(40)],
        [Phase(2, bpm=300), Phase(30)],
        [Phase(4, lead_off=True), Phase(20)],
        [Phase(120, cycles_ms=BREATHING_MS.tolist())],
        [Phase(90, cycles_ms=[800] * 30 + [500, 1100])],
        [Phase(60, bpm=(75, 170)), Phase(50, bpm=170)],
    ],
    ids=["brief triangles", "a burst", "a knock", "breathing", "lone extra beats", "170 bpm"],
)
def test_what_is_brief_or_healthy_starts_none(phases):
    assert started(analyse(generate([START, *phases]).counts)) == NONE


def test_low_bumps_between_slow_beats_are_not_early_beats():
    slow = Phase(90, bpm=60, jitter=0, shape=Shape(rise_ms=30))
    beats, rhythmic_motion = trace([slow]), 0.55 * np.roll(trace([slow], seed=1), 220)
    rhythmic_motion[:25_000] = 0
    events = analyse(to_counts(beats + rhythmic_motion, 500))
    assert sum(event.beat for event in events) > 110
    assert started(events) == NONE


def test_a_far_field_that_passes_for_a_dome_and_moves_on_is_no_triangulation():
    @dataclass
    class LowPlateau:
        bump_ms: float

        def curve(self, time_ms, triangle, cycle_ms):
            bump = 0.27 * np.exp(-(((time_ms - self.bump_ms) / 30) ** 2))
            return bump + np.interp(time_ms, [-2, 2, 40, 180, 400], [0, 1.2, 0.85, 0.5, 0])

    phases = [Phase(45, shape=LowPlateau(170)), Phase(60, shape=LowPlateau(260))]
    events = analyse(generate(phases).counts)
    assert (events[10].plateau, events[-1].plateau, started(events)) == (True, False, NONE)


def test_a_condition_ends_when_its_cause_has_stayed_away():
    events = analyse(generate([START, fibrillation(12), Phase(25)]).counts)
    assert (started(events), events[-1].conditions) == (Condition.AF, NONE)


def test_a_lost_lead_does_not_end_a_warning():
    phases = [START, Phase(55, triangle=1), Phase(60, lead_off=True)]
    last = analyse(generate(phases).counts)[-1]
    assert last.conditions == Condition.MORPHOLOGY | Condition.NO_SIGNAL


@pytest.mark.parametrize(
    ("change", "sign", "named"),
    [
        ({"hum": 0.2, "mains_hz": 49.8}, 1, NONE),
        ({"hum": 0.2, "mains_hz": 60.2}, 1, NONE),
        ({}, -1, Condition.INVERTED),
        ({"hum": 0.2, "shape": Shape(spike=1, dip=0.5)}, -1, Condition.INVERTED),
        ({"spikes": 1.5, "tail": 0.3}, 1, NONE),
    ],
)
def test_hum_inversion_and_pacing_leave_the_beats_measurable(change, sign, named):
    phases = [Phase(50, **change)]
    events = analyse(to_counts(sign * trace(phases), 500))
    beats = [beat for beat in generate(phases).beats if beat.time_ms > 20_000]
    late = [event for event in events if event.time_ms > 19_900]
    result = score(late, *zip(*((beat.time_ms, beat.mapd75_ms) for beat in beats), strict=True))
    assert (result.found, result.precision, started(events)) == (1, 1, named)
    assert result.mapd75_error_ms < 6
    assert sign * (late[0].plateau_level - late[0].baseline) > 0


def test_faults_that_cannot_be_corrected_are_named():
    healthy = trace([Phase(45)])
    coupled = lfilter(*butter(1, 0.5, "high", fs=500), healthy)
    assert started(analyse(to_counts(coupled, 500))) == Condition.COUPLING
    assert started(analyse(to_counts(np.minimum(healthy, 0.8), 500))) == Condition.CLIPPED
    for gain, fault in ((2.2, Condition.CLIPPED), (0.06, Condition.TOO_SMALL)):
        counts = generate([Phase(30, gain=gain, noise=0.003)]).counts
        assert started(analyse(counts)) == fault | Condition.NO_SIGNAL
