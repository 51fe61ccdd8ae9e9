"""A chart as plain data: axes, lines, shaded stretches and marks, in their own units."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo
from enum import Enum
from typing import Self

from afscreen.present import colours, times
from afscreen.present.strips import Mark

#: As many as can be labelled on a phone.
_MOST_TIME_STEPS = 5
_MOST_VALUE_STEPS = 4
_DAY_S = 86_400
_TIME_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


class Pen(Enum):
    """How a line is drawn. The dashes tell two lines apart without their colours."""

    FIRST = (colours.BRAND.strong, False)
    SECOND = (colours.CAUTION.strong, True)
    TRACE = (colours.INK, False)

    def __init__(self, colour: colours.Colour, dashed: bool) -> None:
        self.colour, self.dashed = colour, dashed


class Shade(Enum):
    """Why a stretch of time is shaded."""

    LEARNING = ("Learning", colours.BRAND.soft)
    AF = ("Possible AF", colours.GRID_BOLD)
    UNMEASURED = ("Not measured", colours.NEUTRAL.soft)

    def __init__(self, label: str, colour: colours.Colour) -> None:
        self.label, self.colour = label, colour


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: tuple[tuple[float, str], ...]
    title: str = ""

    def share(self, value: float) -> float:
        """How far along a value is, from 0 to 1. One beyond an end is put at that end."""
        return min(max((value - self.low) / (self.high - self.low), 0.0), 1.0)

    def thinned(self) -> Self:
        """With at most three ticks, for a small chart."""
        return replace(self, ticks=self.ticks[:: math.ceil(len(self.ticks) / 3) or 1])


@dataclass(frozen=True)
class Line:
    """The pen lifts at None, so that missing data never looks like a value."""

    label: str
    x: tuple[float, ...]
    y: tuple[float | None, ...]
    pen: Pen = Pen.FIRST


@dataclass(frozen=True)
class Band:
    start: float
    end: float
    shade: Shade


@dataclass(frozen=True)
class Dot:
    x: float
    y: float
    mark: Mark


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    lines: tuple[Line, ...] = ()
    bands: tuple[Band, ...] = ()
    dots: tuple[Dot, ...] = ()
    alarms: tuple[float, ...] = ()  # Marked along the top edge.

    @property
    def legend(self) -> list[tuple[str, Pen | Shade | Mark]]:
        """What the title does not explain: each of several lines, the shades and the alarms."""
        entries: list[tuple[str, Pen | Shade | Mark]] = []
        if len(self.lines) > 1:
            entries += [(line.label, line.pen) for line in self.lines]
        shown = {band.shade for band in self.bands}
        entries += [(shade.label, shade) for shade in Shade if shade in shown]
        return [*entries, ("Alarm", Mark.ALARM)] if self.alarms else entries


@dataclass(frozen=True)
class Clock:
    """When a session started, so that its seconds can be given as times of day."""

    started_at: datetime
    clock_24h: bool = True
    zone: tzinfo | None = None

    def at(self, time_s: float) -> datetime:
        return (self.started_at + timedelta(seconds=time_s)).astimezone(self.zone)


def time_axis(start_s: float, end_s: float, clock: Clock | None = None) -> Axis:
    """Ticks at round times of day or, with no clock to trust, at round times from the start."""
    least_s = 0.99 * (end_s - start_s) / _MOST_TIME_STEPS
    least_s = max(least_s, 60) if clock else least_s
    step_s = next((s for s in _TIME_STEPS_S if s >= least_s), _DAY_S * math.ceil(least_s / _DAY_S))
    phase_s = 0.0
    if clock:
        began = clock.at(0)
        phase_s = (began - began.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    first, last = math.ceil((start_s + phase_s) / step_s), math.floor((end_s + phase_s) / step_s)
    places_s = [step * step_s - phase_s for step in range(first, last + 1)]
    ticks = tuple((at_s, _time_label(at_s, clock, step_s)) for at_s in places_s)
    return Axis(start_s, end_s, ticks, "Time of day" if clock else "Time from the start")


def _time_label(time_s: float, clock: Clock | None, step_s: float) -> str:
    if clock is None:
        return times.duration(time_s, exact=True) if time_s else "0"
    moment = clock.at(time_s)
    if step_s >= _DAY_S:  # Summer time may have moved the tick an hour from midnight.
        moment += timedelta(hours=1)
    elif moment.hour or moment.minute:
        return times.time_of_day(moment, clock.clock_24h, clock.zone)
    return f"{moment.day} {moment:%b}"


def value_axis(values: Iterable[float | None], spanning: Sequence[float]) -> Axis:
    """Round limits that hold the values and `spanning`, which keeps a steady line looking so."""
    known = [*spanning, *(v for v in values if v is not None and math.isfinite(v))]
    least = (max(known) - min(known)) / _MOST_VALUE_STEPS or 1
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
    first = math.floor(min(known) / step)
    places = [step * n for n in range(first, max(math.ceil(max(known) / step), first + 1) + 1)]
    return Axis(places[0], places[-1], tuple((place, f"{place:,g}") for place in places))
