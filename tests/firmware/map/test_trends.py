from itertools import pairwise

import pytest

from afscreen.errors import AfscreenError
from afscreen.map.trends import trends, trends_from_trace
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.events import Event, State


def test_a_trace_in_any_unit_becomes_minutes_without_a_hole():
    phases = [Phase(60), Phase(70, triangle=1), Phase(180, lead_off=True), fibrillation(80)]
    found = trends_from_trace(generate(phases).counts / 1000 - 3, 500, "s")
    assert all(a.start_s + a.duration_s == b.start_s for a, b in pairwise(found))
    healthy, triangular, lost, silent, _, af = found
    assert (healthy.events, healthy.morphology_level, healthy.rhythm_level) == (75, "none", "none")
    assert healthy.cl_ms == pytest.approx(800, abs=5)
    assert (triangular.state, triangular.morphology_level) == ("monitoring", "imminent")
    assert triangular.nmapd75_percent < 80
    assert lost.state == silent.state == "no_signal"
    assert (silent.duration_s, silent.morphology_threat, silent.rhythm_threat) == (120, None, None)
    assert (af.state, af.duration_s, af.morphology_threat, af.rhythm_threat) == (
        "af",
        30,
        None,
        None,
    )


def beats(count, **fields):
    return [Event(1000 * n, True, True, 1000, mapd75_ms=250, **fields) for n in range(count)]


def test_morphology_has_no_value_before_the_initial_values_are_known():
    [minute] = trends(beats(60), "s", 0, 60_000)
    assert (minute.state, minute.morphology_threat, minute.rhythm_threat) == ("learning", None, 0)


def test_a_minute_that_is_mostly_missing_is_no_signal():
    [minute] = trends(beats(20, state=State.MONITORING), "s", 0, 60_000)
    assert minute.state == "no_signal"


@pytest.mark.parametrize("trace", [[], [float("nan")] * 5000, [0, 1] * 100])
def test_too_little_signal_is_refused(trace):
    with pytest.raises(AfscreenError):
        trends_from_trace(trace, 500, "s")
