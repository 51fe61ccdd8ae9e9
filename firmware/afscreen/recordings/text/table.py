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
from afscreen.recordings.text.cells import Notation, bare
from afscreen.recordings.text.layout import Layout, find_layout, is_blank
from afscreen.recordings.text.lines import batches
from afscreen.recordings.text.preamble import Preamble, read_preamble
from afscreen.recordings.text.time_column import TimeColumn, choose_time_column
from afscreen.recordings.text.timeline import Timeline, rises, sample_rate
from afscreen.recordings.unit import unit_in

#: A serial line garbles the odd sample. More than this means that the layout was misjudged.
_MAX_GARBLED_SHARE = 0.02
_ALWAYS_FORGIVEN = 3
#: Rows enough to tell what each column is.
_SURVEY_ROWS = 5000
#: An ECG may rise for this many samples on end.
_SCRAP_ROWS = 100
_LEAD_OFF = re.compile(r"lo[ _]?([+-]|plus|minus|[pnm])?|leads?[ _-]?off", re.IGNORECASE)
_GARBLED = "\ufffd"


def read_text(path: Path, encoding: str, lead: str | None, fs: float | None) -> Channel:
    warnings: list[str] = []
    rest = batches(path, encoding, warnings)
    lines = next(rest)
    layout = find_layout(lines)
    preamble = read_preamble(lines[: layout.start], layout)
    table = _Table(layout, lines, warnings)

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


class _Table:
    def __init__(self, layout: Layout, lines: Sequence[str], warnings: list[str]) -> None:
        self._layout = layout
        self._warnings = warnings
        self._repeats = {line for line in lines[: layout.start] if re.search("[A-Za-z]{2}", line)}
        self._line = layout.start + 1
        self._garbled_note: str | None = None
        body = [line for line in lines[layout.start :] if not is_blank(line)]
        live = [line for line in body if not line.rstrip().endswith("!")] or body
        # Every so many rows, and the first of them: a time's notation shows near 1,000.
        rows = self._rows(live[:_SURVEY_ROWS])
        spread = rows[:1200] + self._rows(live[:: max(1, len(live) // 300)])
        self.notations = {
            index: Notation.of([bare(row[index]) for row in spread]) for index in layout.columns
        }
        self.survey = {
            index: notation.read([row[index] for row in rows])[0]
            for index, notation in self.notations.items()
        }

    def read(
        self, batches: Iterator[list[str]], column: int, time: TimeColumn | None, flags: list[int]
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each batch's times (NaN if there are none) and values."""
        for lines in batches:
            kept = [
                index
                for index, line in enumerate(lines)
                if (line[-1:].isdigit() and line[0] != "#") or not is_blank(line)
                if line not in self._repeats
            ]
            rows = self._rows([lines[index] for index in kept])
            values, garbled = self._column(rows, column)
            times = self._column(rows, time.index)[0] if time else np.full(len(rows), np.nan)
            for flag in flags:
                values[self._column(rows, flag)[0] > 0] = np.nan
            if garbled:
                self._forgive(len(garbled), len(rows), self._line + kept[garbled[0]])
            end = len(rows)
            while garbled and garbled.pop() == end - 1:  # A footer is not a missing sample.
                end -= 1
            self._line += len(lines)
            yield times[:end], values[:end]

    def _column(self, rows: Sequence[Sequence[str]], index: int) -> tuple[Floats, list[int]]:
        return self.notations[index].read([row[index] for row in rows])

    def _rows(self, lines: Sequence[str]) -> list[list[str]]:
        width = self._layout.width
        return [
            row if len(row) == width else self._refit(row) for row in map(self._layout.split, lines)
        ]

    def _refit(self, row: list[str]) -> list[str]:
        """Only empty cells, or text after the values, may be absent or spare."""
        width, needed = self._layout.width, max(self._layout.columns) + 1
        if row and bare(row[-1]) == "!":
            return (row[:-1] + ["!"] * width)[:width]
        if len(row) < needed or any(re.search(r"\d", cell) for cell in row[width:]):
            return [_GARBLED] * width
        return (row + [""] * width)[:width]

    def _forgive(self, garbled: int, rows: int, first_line: int) -> None:
        if garbled > max(_ALWAYS_FORGIVEN, _MAX_GARBLED_SHARE * rows):
            raise AfscreenError(
                f"{garbled:,} lines, from line {first_line:,}, are not samples like the rest: "
                "correct or remove them"
            )
        if not self._garbled_note:
            self._garbled_note = f"line {first_line:,} is not a sample; such lines count as missing"
            self._warnings.append(self._garbled_note)
