"""The engine's events, summed up minute by minute."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from statistics import median

import numpy as np
from numpy.typing import ArrayLike

from afscreen.map import engines
from afscreen.records.monitoring import MapTrend
from afscreen_gateware.events import Event, State
from afscreen_gateware.parameters import MINUTE_MS, SAMPLE_MS
from afscreen_gateware.scaling import scaled
from afscreen_gateware.settings import Settings


def trends_from_trace(
    trace: ArrayLike, fs: float, session_id: str, settings: Settings | None = None
) -> list[MapTrend]:
    """What the monitor would have kept of a MAP trace in any unit, by the integer model."""
    samples = [np.asarray(trace, np.float64)]
    scale = engines.find_scale(samples, fs)
    feed = engines.model_engine(settings or Settings())
    events = engines.analyse(scaled(samples, fs, scale), feed)
    return list(trends(events, session_id, 0, scale.samples * SAMPLE_MS))


def trends(
    events: Iterable[Event], session_id: str, start_ms: int, end_ms: int
) -> Iterator[MapTrend]:
    """Trends that cover the time from `start_ms` to `end_ms` without a hole.

    `events` are those of that time, in order. A run of minutes without any is one trend.
    """
    covered_ms = start_ms
    for minute, group in groupby(events, lambda event: (event.time_ms - start_ms) // MINUTE_MS):
        first_ms = start_ms + minute * MINUTE_MS
        if first_ms > covered_ms:
            yield trend_over([], session_id, covered_ms, first_ms)
        covered_ms = min(first_ms + MINUTE_MS, end_ms)
        yield trend_over(list(group), session_id, first_ms, covered_ms)
    if end_ms > covered_ms:
        yield trend_over([], session_id, covered_ms, end_ms)


def trend_over(events: Sequence[Event], session_id: str, start_ms: int, end_ms: int) -> MapTrend:
    """One trend, of the events from `start_ms` to `end_ms`."""
    beats = [event for event in events if event.beat]
    valid = [event for event in beats if event.valid]
    timed = [event for event in valid if event.cl_ms]
    trend = MapTrend(
        session_id=session_id,
        start_s=start_ms / 1000,
        duration_s=(end_ms - start_ms) / 1000,
        state=_state(events, end_ms - start_ms).name.lower(),
        events=len(beats),
        valid_events=len(valid),
        cl_ms=_median(event.cl_ms for event in timed),
        mapd75_ms=_median(event.mapd75_ms for event in valid),
        delta_cl_ms=_median(abs(event.delta_cl_ms) for event in timed),
        delta_mapd75_ms=_median(abs(event.delta_mapd75_ms) for event in timed),
    )
    # The threats warn of AF. In AF they fall, which must not be taken for a recovery.
    judged = [event for event in beats if event.state is not State.AF]
    if any(event.valid and event.cl_ms for event in judged):
        worst = max(judged, key=lambda event: event.rhythm_threat)
        level = worst.rhythm_level.name.lower()
        trend = replace(trend, rhythm_threat=worst.rhythm_threat, rhythm_level=level)
    if compared := [event for event in judged if event.n_mapd75_permille]:
        worst = max(judged, key=lambda event: event.morphology_threat)
        trend = replace(
            trend,
            nmapd75_percent=_median(event.n_mapd75_permille / 10 for event in compared),
            nmap_gradient_percent=_median(event.n_gradient_permille / 10 for event in compared),
            morphology_threat=worst.morphology_threat,
            morphology_level=worst.morphology_level.name.lower(),
        )
    return trend


def _state(events: Sequence[Event], duration_ms: int) -> State:
    """AF if there was any. Else no signal, if it was lost or its beats fill under half the time."""
    states = [event.state for event in events]
    if State.AF in states:
        return State.AF
    if State.NO_SIGNAL in states or 2 * sum(event.cl_ms for event in events) < duration_ms:
        return State.NO_SIGNAL
    return states[-1]


def _median(values: Iterable[float]) -> float | None:
    known = list(values)
    return float(median(known)) if known else None
