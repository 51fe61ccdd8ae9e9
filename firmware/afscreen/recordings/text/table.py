"""Reading one lead from a table: what each column is, which is the ECG, and when its rows were."""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Protocol

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Channel, Floats, Request, warn_once
from afscreen.recordings.leads import Lead, choose_lead
from afscreen.recordings.limits import CLOCK_TOLERANCE, is_supported_rate
from afscreen.recordings.names import Kind, is_safe_to_show, kind_of, names_time, standard_name
from afscreen.recordings.text.counter import Counter
from afscreen.recordings.text.packets import is_packeted, packet_step_s, place_packets
from afscreen.recordings.text.preamble import Preamble
from afscreen.recordings.text.time_column import TimeColumn, choose_time_column
from afscreen.recordings.text.timeline import (
    Timeline,
    backwards,
    rate_of,
    rises,
    rough_step,
    sample_step_s,
    stale_rows,
)
from afscreen.recordings.unit import unit_in, words

#: An ECG may rise for this many samples on end.
SCRAP_ROWS = 100
_LEAD_OFF = re.compile(r"lo[ _]?([+-]|plus|minus|[pnm])?|leads?[ _-]?off", re.IGNORECASE)
#: A longer name is a title, whose words say nothing sure about the column.
_MAX_NAME_WORDS = 4
#: Stamps are asked only about a loss that is nearly too long for the counter to show.
_COUNTER_TRUSTED = 0.75

Batch = dict[int, Floats]
Timed = Iterator[tuple[Floats, Floats]]


class Table(Protocol):
    """Columns of numbers, by their index."""

    @property
    def survey(self) -> Mapping[int, Floats]:
        """Enough of each column to tell what it is."""

    @property
    def clocks(self) -> Container[int]:
        """The columns that were times of day, and are now seconds."""

    def start(self, column: int) -> Floats:
        """Enough of a column to see what it looks like."""

    def read(self, columns: Sequence[int]) -> Iterator[Batch]:
        """At least these columns, some rows at a time, once. The first is the signal."""


@dataclass(frozen=True)
class _Roles:
    """`signals` are the columns that `--lead` counts, and `inert` those that are no waveform."""

    time: TimeColumn | None
    counter: Counter | None
    flags: list[int]
    signals: list[int]
    inert: set[int]


def read_table(table: Table, preamble: Preamble, request: Request, warnings: list[str]) -> Channel:
    roles = _roles(table, preamble.names)
    stated_fs = _stated_rate(preamble, request.fs)
    leads = [
        replace(
            _named_lead(preamble, column, number),
            fs=stated_fs or _rough_rate(table, roles.time),
            blocks=partial(_start, table, column),
            inert=column in roles.inert,
        )
        for number, column in enumerate(roles.signals, 1)
    ]
    chosen = choose_lead(leads, request, warnings)
    column = roles.signals[chosen]
    blocks, timed_fs = _evenly(table, column, roles, request.fs or stated_fs, warnings)
    origin = "from the file"
    if roles.time and timed_fs and not stated_fs:
        origin = roles.time.origin
        if roles.time.doubtful and not request.fs:
            warnings.append("its times have no name, and could be row numbers: check the rate")
    if stated_fs and timed_fs and not request.fs and not _agree(stated_fs, timed_fs):
        raise AfscreenError(
            f"it states {stated_fs:g} Hz, but its times give {timed_fs:g} Hz: pass --fs"
        )
    return Channel(
        format=preamble.format,
        leads=tuple(lead.label for lead in leads),
        lead=leads[chosen].label,
        unit=leads[chosen].unit,
        gain=preamble.gain,
        fs=stated_fs or timed_fs,
        fs_origin=origin,
        blocks=blocks,
        simulated=preamble.simulated,
        warnings=warnings,
    )


def _roles(table: Table, names: Sequence[str]) -> _Roles:
    survey = table.survey
    if len(survey) == 1:
        return _Roles(None, None, [], list(survey), set())
    unclaimed = [i for i in survey if not _names_a_measure(names[i])]
    counters = {i: found for i in unclaimed if (found := Counter.of(i, survey[i]))}
    rising = {
        index: values
        for index, values in survey.items()
        if index in table.clocks
        or (index in unclaimed and _is_ordinal(values, counters.get(index)))
    }
    if len(rising) == len(survey):  # A scrap of signal may rise too.
        counters.pop(rising.popitem()[0], None)
    time = choose_time_column(rising, names, table.clocks)
    if not time and any(np.mean(np.diff(values) < 0) > 0.9 for values in rising.values()):
        raise backwards()
    counting = [counter for i, counter in counters.items() if not time or i != time.index]
    flags = [index for index in survey if _LEAD_OFF.fullmatch(names[index])]
    signals = [index for index in survey if index not in rising and index not in flags]
    inert = {
        index
        for index in signals
        if index in counters or not (_varies(survey[index]) or _is_named_signal(names[index]))
    }
    counter = min(counting, key=lambda each: (each.rows, -each.reach), default=None)
    return _Roles(time, counter, flags, signals, inert)


def _names_a_measure(name: str) -> bool:
    """A heart rate or a battery's charge may creep one way, but counts nothing."""
    return kind_of(name) in (Kind.OTHER, Kind.DOUBTFUL) and not names_time(name)


def _is_ordinal(values: Floats, counter: Counter | None) -> bool:
    """Whether it is a time or a row number. A counter that wraps is neither."""
    if counter and counter.modulus:
        return False
    return rises(values) or rises(-values)


def _varies(values: Floats) -> bool:
    return np.unique(values[np.isfinite(values)]).size > 2


def _is_named_signal(name: str) -> bool:
    """It may be flat at first, while the leads are off. A flat `DI` is a digital input."""
    return bool(unit_in(name)) or (kind_of(name) is Kind.ECG and not standard_name(name))


def _start(table: Table, column: int) -> Iterator[Floats]:
    yield table.start(column)


def _named_lead(preamble: Preamble, column: int, number: int) -> Lead:
    name = preamble.names[column]
    about = preamble.about.get(column, "")
    unit = unit_in(name) or unit_in(about) or preamble.unit or ""
    if name and is_safe_to_show(name):
        return Lead(label=name, about=about, unit=unit)
    if len(words(name)) <= _MAX_NAME_WORDS or len(preamble.names) > 1:
        about = f"{name} {about}".strip()
    label = (standard_name(about) or "ECG") if kind_of(about) is Kind.ECG else str(number)
    return Lead(label=label, about=about, unit=unit)


def _stated_rate(preamble: Preamble, fs: float | None) -> float | None:
    rates = sorted(filter(is_supported_rate, preamble.rates_hz)) or sorted(preamble.rates_hz)
    if len(rates) > 1 and not fs:
        raise AfscreenError(f"it states both {rates[0]:g} and {rates[1]:g} Hz: pass --fs")
    return rates[0] if rates else None


def _rough_rate(table: Table, time: TimeColumn | None) -> float | None:
    step_s = rough_step(replace(time).seconds(table.survey[time.index])) if time else 0
    return 1 / step_s if step_s > 0 else None


def _agree(fs: float, timed_fs: float) -> bool:
    return abs(timed_fs / fs - 1) <= 2 * CLOCK_TOLERANCE


def _evenly(
    table: Table, column: int, roles: _Roles, fs: float | None, warnings: list[str]
) -> tuple[Iterator[Floats], float | None]:
    """The column's samples with holes where some were lost, and the rate that the times give."""
    rows = _rows(table, column, roles, warnings)
    first = next(rows)
    rows = chain([first], rows)
    packeted = is_packeted(*first[1:])
    counter = roles.counter if packeted or not roles.time else None
    timed: Timed = counter.fill(rows, warnings) if counter else (row[1:] for row in rows)
    times_s, values = start = next(timed)
    timed = chain([start], timed)
    if packeted:
        step_s = packet_step_s(times_s, values, fs, warnings)
    else:
        step_s = sample_step_s(times_s, values)
    if not step_s:
        return (values for _, values in timed), None
    timed_fs = rate_of(step_s, values.size)
    if packeted:
        least_lost = _COUNTER_TRUSTED * counter.reach if counter else 0
        return place_packets(timed, step_s, least_lost, warnings), timed_fs
    if fs and not _agree(fs, timed_fs):  # The times are wrong, by the user's word.
        return (values for _, values in timed), timed_fs
    return _on_grid(timed, fs or timed_fs, warnings), timed_fs


def _rows(
    table: Table, column: int, roles: _Roles, warnings: list[str]
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Each batch's counter, times in seconds and values. What the table lacks is NaN."""
    time, counter = roles.time, roles.counter
    extras = [*roles.flags, *(each.index for each in (time, counter) if each)]
    for number, batch in enumerate(table.read([column, *extras])):
        values = batch[column]
        for flag in roles.flags:
            values[batch[flag] > 0] = np.nan
        absent = np.full(values.size, np.nan)
        numbers = batch[counter.index] if counter else absent
        times_s = time.seconds(batch[time.index]) if time else absent
        stale = 0
        if not number:
            stale = stale_rows(numbers if counter and not (time or counter.modulus) else times_s)
        if stale:
            warnings.append(
                f"its first {stale:,} rows are from before a restart, and were left out"
            )
        yield numbers[stale:], times_s[stale:], values[stale:]


def _on_grid(timed: Timed, fs: float, warnings: list[str]) -> Iterator[Floats]:
    timeline = Timeline(fs)
    note = "its times are uneven or skip, so the samples were put on an even grid"
    for times_s, values in timed:
        for block in timeline.place(times_s, values):
            if timeline.interpolated:
                warn_once(warnings, note)
            yield block
