"""Reading one lead from a table of text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import SIMULATED_MARK, Channel, Floats
from afscreen.recordings.leads import choose_lead
from afscreen.recordings.limits import CLOCK_TOLERANCE, is_supported_rate
from afscreen.recordings.text.columns import Columns
from afscreen.recordings.text.layout import find_layout
from afscreen.recordings.text.lines import batches
from afscreen.recordings.text.preamble import Preamble, read_preamble
from afscreen.recordings.text.time_column import TimeColumn, choose_time_column
from afscreen.recordings.text.timeline import Timeline, rises, sample_rate
from afscreen.recordings.unit import unit_in

#: An ECG may rise for this many samples on end.
_SCRAP_ROWS = 100
_LEAD_OFF = re.compile(r"lo[ _]?([+-]|plus|minus|[pnm])?|leads?[ _-]?off", re.IGNORECASE)


def read_text(path: Path, encoding: str, lead: str | None, fs: float | None) -> Channel:
    warnings: list[str] = []
    rest = batches(path, encoding, warnings)
    lines = next(rest)
    layout = find_layout(lines)
    preamble = read_preamble(lines[: layout.start], layout)
    table = Columns(layout, lines, warnings)

    survey = table.survey
    several = len(layout.columns) > 1
    rising = {
        index: values
        for index, values in survey.items()
        if several and (table.notations[index].clock or rises(values) or rises(-values))
    }
    if layout.width > len(survey) == 1 and _is_ramp(survey[layout.columns[0]]):
        raise AfscreenError(
            "its only column of numbers is a time: the samples must be bare numbers"
        )
    if len(rising) == len(survey):  # A scrap of signal may rise too.
        rising.popitem()
    time = choose_time_column(rising, preamble.names, table.notations)
    flags = [i for i in survey if several and _LEAD_OFF.fullmatch(preamble.names[i])]
    signals = [index for index in survey if index not in rising and index not in flags]
    if lead is None:  # Flags, markers and constants are not what anyone means by the first lead.
        signals = [
            i for i in signals if _varies(survey[i]) or unit_in(preamble.names[i])
        ] or signals
    if not rising and not any(preamble.names) and _is_wrapped([survey[i] for i in signals]):
        raise AfscreenError("its samples seem to run along the rows: save them one to a line")
    labels = tuple(preamble.names[index] or str(number) for number, index in enumerate(signals, 1))
    chosen = choose_lead(labels, lead)
    column = signals[chosen]

    parsed = table.read(chain([lines[layout.start :]], rest), column, time, flags)
    first = next(parsed)
    stated_fs = _stated_rate(preamble, fs)
    timed_fs = (
        sample_rate(replace(time).seconds(first[0]), first[1]) if time and time.unit else None
    )
    origin = time.origin if time and timed_fs and not stated_fs else "from the file"
    rate = fs or stated_fs or timed_fs
    if rate and timed_fs and abs(timed_fs / rate - 1) > 2 * CLOCK_TOLERANCE:
        if not fs:
            raise AfscreenError(
                f"it states {rate:g} Hz, but its times give {timed_fs:g} Hz: pass --fs"
            )
        time = None
    elif not timed_fs and not (time and time.numbers_samples):
        time = None
    return Channel(
        format="Apple Watch CSV" if preamble.apple else "text",
        leads=labels,
        lead=labels[chosen],
        unit=unit_in(preamble.names[column]) or preamble.unit or "",
        fs=stated_fs or timed_fs,
        fs_origin=origin,
        blocks=_evenly(chain([first], parsed), time, rate, warnings),
        simulated=any(SIMULATED_MARK in line for line in lines[: layout.start + 1]),
        warnings=warnings,
    )


def _is_ramp(values: Floats) -> bool:
    return values.size > _SCRAP_ROWS and rises(values)


def _is_wrapped(columns: Sequence[Floats]) -> bool:
    """Whether each row carries on from the end of the last, rather than from the cell above."""
    first, last = columns[0], columns[-1]
    onward, down = np.abs(first[1:] - last[:-1]), np.abs(np.diff(first))
    return first.size > _SCRAP_ROWS and bool(np.nansum(onward) < 0.7 * np.nansum(down))


def _varies(values: Floats) -> bool:
    return np.unique(values[np.isfinite(values)]).size > 2


def _stated_rate(preamble: Preamble, fs: float | None) -> float | None:
    rates = sorted(filter(is_supported_rate, preamble.rates_hz)) or sorted(preamble.rates_hz)
    if len(rates) > 1 and not fs:
        raise AfscreenError(f"it states both {rates[0]:g} and {rates[1]:g} Hz: pass --fs")
    return rates[0] if rates else None


def _evenly(
    parsed: Iterator[tuple[Floats, Floats]],
    time: TimeColumn | None,
    fs: float | None,
    warnings: list[str],
) -> Iterator[Floats]:
    if not time or not fs:
        yield from (values for _, values in parsed)
        return
    timeline = Timeline(fs)
    note = "its times are uneven or skip, so the samples were put on an even grid"
    for times, values in parsed:
        for block in timeline.place(time.seconds(times, fs), values):
            if timeline.interpolated and note not in warnings:
                warnings.append(note)
            yield block
