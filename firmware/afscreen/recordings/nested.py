"""Finding the signal among named arrays, as JSON, MATLAB and NumPy files hold them.

The file is walked for series of numbers. Those of one length, in one recording, are the columns
of a table, which is then read by the same rules as a table of text.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import Channel, Floats, Opener, Request
from afscreen.recordings.leads import Lead, find_lead
from afscreen.recordings.limits import BLOCK_SAMPLES
from afscreen.recordings.names import Kind
from afscreen.recordings.series import Place, Series, walk
from afscreen.recordings.text.lines import MAX_COLUMNS
from afscreen.recordings.text.packet_rows import along_rows, leading_columns
from afscreen.recordings.text.preamble import Preamble
from afscreen.recordings.text.table import read_table

_SURVEY_ROWS = 5000
#: A minute at 2,000 Hz.
_START_ROWS = 120_000


@dataclass(frozen=True)
class _Arrays:
    """A `Table` in memory."""

    series: Sequence[Series]
    survey: dict[int, Floats] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self.survey.update({i: self._slice(i, 0, _SURVEY_ROWS) for i in range(len(self.series))})

    @property
    def clocks(self) -> set[int]:
        return {index for index, series in enumerate(self.series) if series.clock}

    def start(self, column: int) -> Floats:
        return self._slice(column, 0, _START_ROWS)

    def read(self, columns: Sequence[int]) -> Iterator[dict[int, Floats]]:
        for start in range(0, self.series[0].values.size, BLOCK_SAMPLES):
            yield {column: self._slice(column, start, BLOCK_SAMPLES) for column in columns}

    def _slice(self, column: int, start: int, rows: int) -> Floats:
        values = np.array(self.series[column].values[start : start + rows], np.float64)
        values[np.isinf(values)] = np.nan
        return values


def recordings_among(format: str, content: object) -> list[Opener]:
    """`content` is made of dicts, lists, arrays and scalars."""
    recordings: dict[tuple[int, ...], list[Series]] = defaultdict(list)
    try:
        for series in walk(content, Place()):
            recordings[series.place.recording].append(series)
    except RecursionError:
        raise AfscreenError(f"it is {format} that is nested too deeply: save it as CSV") from None
    except OverflowError:
        raise AfscreenError(f"it is {format} with an absurd number: save it again") from None
    if not recordings:
        raise AfscreenError(f"it is {format} with no series of samples in it: save the ECG as CSV")
    found = list(recordings.values())
    named = [each for each in found if any(series.kind is Kind.ECG for series in each)]
    return [partial(_read, format, each) for each in named or found]


def _read(format: str, found: Sequence[Series], request: Request) -> Channel:
    """The table is all the series that are as long as the likeliest one."""
    wanted = None
    if request.lead and not request.lead.isdecimal():
        wanted = find_lead([Lead(label=series.name) for series in found], request.lead)
    order = list(Kind)
    best = min(found, key=lambda series: (order.index(series.kind), -series.values.size))
    best = best if wanted is None else found[wanted]
    columns = [series for series in found if series.values.size == best.values.size]
    if len(columns) > MAX_COLUMNS:
        raise AfscreenError(f"it is {format} with over {MAX_COLUMNS} series: save one lead")
    if best.kind is not Kind.ECG and wanted is None and _has_rival(best, found):
        raise AfscreenError(
            f"it is {format} with several series, and none is named as an ECG: pass --lead with "
            "the key of one"
        )
    preamble = Preamble(
        format=format,
        names=tuple(series.name for series in columns),
        about={
            index: series.place.path[-2]
            for index, series in enumerate(columns)
            if len(series.place.path) > 1 and series.kind is Kind.OTHER
        },
        rates_hz=frozenset([best.place.fs] if best.place.fs else []),
        unit=best.place.unit,
        gain=best.place.gain,
    )
    table = _Arrays(columns)
    surveys = list(table.survey.values())
    if not any(preamble.names) and leading_columns(surveys, surveys[-1]) is not None:
        raise along_rows()
    return read_table(table, preamble, request, [])


def _has_rival(best: Series, found: Sequence[Series]) -> bool:
    """Whether a series of another length could as well be the signal."""
    size = best.values.size
    return any(size / 4 < s.values.size != size and s.kind is best.kind for s in found)
