"""Trends against time. Places are percentages of the plot, so it stretches and its text doesn't."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.ticker import MaxNLocator

from afscreen.analysis.risk.result import STEP_S, WINDOW_S, RiskReason
from afscreen.export import Trend
from afscreen.records.monitoring import AlarmAction, Monitor, RiskPoint
from afscreen.records.screen import ScreenRecord
from afscreen.review.web import svg
from afscreen.review.web.strip import beat_intervals_ms
from afscreen_gateware.parameters import ELEVATED_THREAT, IMMINENT_THREAT, WATCH_THREAT

#: As many as fit on a phone.
_MOST_TIME_STEPS = 6
_TIME_STEPS_S = (5, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 43200)
_DAY_S = 86400
#: Records that follow on from each other may miss by rounding.
_SLACK_S = 1.0
#: A session's path has more points than two decimals of a percentage can tell apart.
_PATH_UNITS = 10

_THREAT_LEVELS: Mapping[float, str] = {
    0: "0",
    WATCH_THREAT: f"{WATCH_THREAT} watch",
    ELEVATED_THREAT: f"{ELEVATED_THREAT} elevated",
    IMMINENT_THREAT: f"{IMMINENT_THREAT} imminent",
}
_MAP_CHARTS = {
    "Shape, % of the initial value": {
        "nMAPd75": "nmapd75_percent",
        "nMAPGradient": "nmap_gradient_percent",
    },
    "Duration, ms": {"Cycle length": "cl_ms", "MAPd75": "mapd75_ms"},
    "Change from beat to beat, ms": {"Cycle length": "delta_cl_ms", "MAPd75": "delta_mapd75_ms"},
}


@dataclass(frozen=True)
class Span:
    """A stretch of time, with a value or None for each line."""

    start_s: float
    end_s: float
    values: Sequence[float | None]
    in_af: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    lines: dict[str, str]  # Each name's path, in a square of `path_size`.
    x_title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    gaps: list[tuple[float, float]]  # The left edge and the width.
    af: Sequence[tuple[float, float]] = ()  # Likewise. AF is why some gaps have no value.
    alarms: Sequence[float] = ()
    dots: Sequence[tuple[float, float, bool]] = ()  # With whether each is irregular.

    path_size = 100 * _PATH_UNITS


def summary(trend: Trend) -> Chart | None:
    """A session's main chart: the two threats, or the risk index."""
    if trend.session.monitor is Monitor.RISK:
        return _risk(trend.points)
    fields = {"Morphology": "morphology_threat", "Rhythm": "rhythm_threat"}
    return _map_chart("Threat, the highest of each minute", fields, trend, _THREAT_LEVELS)


def map_measurements(trend: Trend) -> list[Chart | None]:
    return [_map_chart(title, fields, trend) for title, fields in _MAP_CHARTS.items()]


def _risk(points: Sequence[RiskPoint]) -> Chart | None:
    """A window is drawn where it ends, which is when its index was known."""
    spans = [
        Span(
            point.start_s + WINDOW_S - STEP_S / 2,
            point.start_s + WINDOW_S + STEP_S / 2,
            [point.risk_index],
            RiskReason.PRESENT_AF in point.reasons,
        )
        for point in points
    ]
    return _trend("Risk index", ["Index"], spans, {0: "0", 0.5: "0.5", 1: "1"})


def intervals(record: ScreenRecord) -> Chart | None:
    rr_ms = beat_intervals_ms(record.capture, record.result)
    if not np.isfinite(rr_ms).any():
        return None
    # Never so narrow that a steady rhythm looks wild.
    middle_ms = float(np.nanmedian(rr_ms))
    levels = _levels([*rr_ms[np.isfinite(rr_ms)], 0.7 * middle_ms, 1.3 * middle_ms])
    axes = _Axes(record.capture.duration_s, levels)
    beats = zip(record.result.beats_s, rr_ms, record.result.irregular_beats, strict=True)
    dots = [(axes.x(at_s), axes.y(ms), odd) for at_s, ms, odd in beats if not math.isnan(ms)]
    x_ticks = [(axes.x(at_s), str(at_s)) for at_s in axes.times_s()]
    return Chart("R-R interval, ms", {}, "Seconds", x_ticks, axes.y_ticks(), [], dots=dots)


def elapsed(time_s: float) -> str:
    hours, minutes = divmod(round(time_s / 60), 60)
    return f"{hours}:{minutes:02}"


@dataclass(frozen=True)
class _Axes:
    end_s: float
    levels: Mapping[float, str]

    def x(self, time_s: float) -> float:
        return round(100 * time_s / self.end_s, 3)

    def y(self, value: float | None) -> float:
        low, high = min(self.levels), max(self.levels)
        return math.nan if value is None else round(100 * (high - value) / (high - low), 3)

    def times_s(self) -> range:
        least_s = self.end_s / _MOST_TIME_STEPS
        days_s = _DAY_S * math.ceil(least_s / _DAY_S)
        step_s = next((step_s for step_s in _TIME_STEPS_S if step_s >= least_s * 0.99), days_s)
        return range(0, int(self.end_s) + 1, step_s)

    def y_ticks(self) -> list[tuple[float, str]]:
        return [(self.y(value), words) for value, words in self.levels.items()]


def _map_chart(
    title: str,
    fields: Mapping[str, str],
    trend: Trend,
    levels: Mapping[float, str] | None = None,
) -> Chart | None:
    spans = [
        Span(
            t.start_s,
            t.start_s + t.duration_s,
            [getattr(t, field) for field in fields.values()],
            t.state == "af",
        )
        for t in trend.minutes
    ]
    raised_s = [alarm.time_s for alarm in trend.alarms if alarm.action is AlarmAction.RAISED]
    return _trend(title, list(fields), spans, levels, raised_s)


def _trend(
    title: str,
    names: Sequence[str],
    spans: Sequence[Span],
    levels: Mapping[float, str] | None,
    alarms_s: Sequence[float] = (),
) -> Chart | None:
    if not spans:
        return None
    end_s = max(60, spans[-1].end_s, *alarms_s)
    spans = list(_with_holes(spans, end_s))
    known = [value for span in spans for value in span.values if value is not None]
    axes = _Axes(end_s, levels or _levels(known))
    x = [_PATH_UNITS * axes.x((span.start_s + span.end_s) / 2) for span in spans]

    def bands(chosen: list[bool]) -> list[tuple[float, float]]:
        return [
            (axes.x(spans[first].start_s), axes.x(spans[end - 1].end_s - spans[first].start_s))
            for first, end in svg.runs(np.array(chosen))
        ]

    return Chart(
        title,
        {
            name: svg.path(x, [_PATH_UNITS * axes.y(span.values[line]) for span in spans])
            for line, name in enumerate(names)
        },
        "Hours and minutes from the start",
        [(axes.x(at_s), elapsed(at_s)) for at_s in axes.times_s()],
        axes.y_ticks(),
        bands([not s.in_af and all(value is None for value in s.values) for s in spans]),
        bands([span.in_af for span in spans]),
        [axes.x(at_s) for at_s in alarms_s],
    )


def _with_holes(spans: Sequence[Span], end_s: float) -> Iterator[Span]:
    """Time that no record covers becomes a span with no values, so no line crosses it."""
    hole = Span(0, end_s, [None] * len(spans[0].values))
    for span in spans:
        if span.start_s > hole.start_s + _SLACK_S:
            yield replace(hole, end_s=span.start_s)
        yield span
        hole = replace(hole, start_s=span.end_s)
    if end_s > hole.start_s + _SLACK_S:
        yield hole


def _levels(values: Sequence[float]) -> dict[float, str]:
    low, high = min(values, default=0), max(values, default=0)
    ticks = MaxNLocator(4, steps=[1, 2, 5, 10], integer=True).tick_values(low, max(high, low + 4))
    return {float(tick): f"{tick:,g}" for tick in ticks}
