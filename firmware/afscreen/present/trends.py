"""The charts of a screen's intervals and of the two monitors' sessions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from afscreen.analysis.risk.result import STEP_S, WINDOW_S, RiskReason, RiskWindow
from afscreen.present.charts import (
    Axis,
    Band,
    Chart,
    Clock,
    Dot,
    Line,
    Pen,
    Shade,
    time_axis,
    value_axis,
)
from afscreen.present.risk_wording import PARAMETERS
from afscreen.present.strips import Beat
from afscreen.records.monitoring import MapTrend, RiskPoint
from afscreen_gateware.parameters import ELEVATED_THREAT, IMMINENT_THREAT, WATCH_THREAT

#: Records that follow on from each other may miss by rounding.
_SLACK_S = 1.0
_SHORTEST_S = 60.0
_STATE_SHADES = {"learning": Shade.LEARNING, "af": Shade.AF, "no_signal": Shade.UNMEASURED}
_INDEX = "risk_index"
#: 43 to 200 bpm. The interval chart always spans this, so that a regular rhythm looks flat.
_INTERVALS_MS = (300, 1400)


@dataclass(frozen=True, eq=False)
class Plan:
    """What one chart of a session holds. `lines` has each line's field and label."""

    title: str
    lines: Mapping[str, str]
    y: Axis | tuple[float, float]  # Fixed, or the least that it spans.


_LEVELS = (
    (0, "none"),
    (WATCH_THREAT, "watch"),
    (ELEVATED_THREAT, "elevated"),
    (IMMINENT_THREAT, "imminent"),
)
THREAT = Plan(
    "Threat",
    {"morphology_threat": "Morphology", "rhythm_threat": "Rhythm"},
    Axis(0, IMMINENT_THREAT, _LEVELS),
)
SHAPE = Plan(
    "Shape, % of initial",
    {"nmapd75_percent": "nMAPd75", "nmap_gradient_percent": "nMAPGradient"},
    (70, 130),
)
DURATIONS = Plan("Durations, ms", {"mapd75_ms": "MAPd75", "cl_ms": "CL"}, (0, 1000))
CHANGES = Plan(
    "Beat-to-beat change, ms", {"delta_mapd75_ms": "ΔMAPd75", "delta_cl_ms": "ΔCL"}, (0, 50)
)
MAP_PLANS = (THREAT, SHAPE, DURATIONS, CHANGES)
RISK_INDEX = Plan("Risk index", {_INDEX: "Index"}, Axis(0, 1, ((0, "0"), (0.5, "0.5"), (1, "1"))))


def parameter_plan(name: str) -> Plan:
    """One of the risk index's inputs, drawn from zero so that a steady one looks steady."""
    words = PARAMETERS[name]
    title = f"{words.label}, {words.unit}" if words.unit else words.label
    return Plan(title, {name: words.label}, (0, 10.0 ** (1 - words.decimals)))


@dataclass(frozen=True)
class Span:
    """A stretch of a session, with what was measured in it by the names that plans use."""

    start_s: float
    end_s: float
    values: Mapping[str, float | None] = field(default_factory=dict)
    shade: Shade | None = None


def map_spans(minutes: Iterable[MapTrend]) -> list[Span]:
    names = [name for plan in MAP_PLANS for name in plan.lines]
    return [
        Span(
            minute.start_s,
            minute.start_s + minute.duration_s,
            {name: getattr(minute, name) for name in names},
            _STATE_SHADES.get(minute.state),
        )
        for minute in minutes
    ]


def risk_span(
    start_s: float,
    index: float | None,
    in_af: bool = False,
    parameters: Mapping[str, float | None] | None = None,
) -> Span:
    """A window is drawn around its end, which is when its index was known."""
    end_s = start_s + WINDOW_S
    shade = Shade.AF if in_af else Shade.UNMEASURED if index is None else None
    return Span(
        end_s - STEP_S / 2, end_s + STEP_S / 2, {**(parameters or {}), _INDEX: index}, shade
    )


def risk_spans(windows: Iterable[RiskPoint | RiskWindow]) -> list[Span]:
    return [
        risk_span(
            window.start_s,
            window.risk_index if isinstance(window, RiskPoint) else window.index,
            RiskReason.PRESENT_AF in window.reasons,
            window.parameters,
        )
        for window in windows
    ]


def trend_chart(
    plan: Plan,
    spans: Sequence[Span],
    alarms_s: Sequence[float] = (),
    clock: Clock | None = None,
    start_s: float = 0.0,
) -> Chart:
    """From `start_s` to the last span or alarm. Time with no value is shaded, never a low one."""
    end_s = max([start_s + _SHORTEST_S, *(span.end_s for span in spans[-1:]), *alarms_s])
    spans = list(_with_holes(spans, start_s, end_s))
    middles_s = tuple((span.start_s + span.end_s) / 2 for span in spans)
    lines = tuple(
        Line(label, middles_s, tuple(span.values.get(name) for span in spans), pen)
        for (name, label), pen in zip(plan.lines.items(), Pen, strict=False)
    )

    def shade_of(span: Span) -> Shade | None:
        is_empty = all(span.values.get(name) is None for name in plan.lines)
        return span.shade or (Shade.UNMEASURED if is_empty else None)

    shaded = [(shade, list(run)) for shade, run in groupby(spans, shade_of)]
    bands = tuple(Band(run[0].start_s, run[-1].end_s, shade) for shade, run in shaded if shade)
    values = (value for line in lines for value in line.y)
    y = plan.y if isinstance(plan.y, Axis) else value_axis(values, plan.y)
    x = time_axis(start_s, end_s, clock)
    alarms = tuple(at_s for at_s in alarms_s if at_s >= start_s)
    return Chart(plan.title, x, y, lines, bands, alarms=alarms)


def _with_holes(spans: Iterable[Span], start_s: float, end_s: float) -> Iterator[Span]:
    """Time that no record covers becomes a span with no values, so that no line crosses it."""
    for span in spans:
        if span.start_s > start_s + _SLACK_S:
            yield Span(start_s, span.start_s)
        yield span
        start_s = span.end_s
    if end_s > start_s + _SLACK_S:
        yield Span(start_s, end_s)


def interval_chart(beats: Iterable[Beat], duration_s: float) -> Chart:
    dots = tuple(Dot(beat.time_s, beat.rr_ms, beat.mark) for beat in beats if beat.rr_ms)
    y = value_axis((dot.y for dot in dots), _INTERVALS_MS)
    return Chart("RR intervals, ms", time_axis(0, max(round(duration_s), 1)), y, dots=dots)
