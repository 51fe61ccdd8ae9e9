"""From text to a table: each step rewrites the lines, or learns something from the first batch."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from afscreen.errors import AfscreenError
from afscreen.recordings.channel import SIMULATED_MARK, Channel, Request
from afscreen.recordings.names import known_words
from afscreen.recordings.text.cells import bare
from afscreen.recordings.text.columns import Columns
from afscreen.recordings.text.layout import Layout, find_layout
from afscreen.recordings.text.lines import batches
from afscreen.recordings.text.packet_rows import PacketRows
from afscreen.recordings.text.preamble import read_preamble
from afscreen.recordings.text.recorders import as_recorded
from afscreen.recordings.text.serial_log import Labels, marking_lead_off
from afscreen.recordings.text.table import SCRAP_ROWS, read_table
from afscreen.recordings.text.timeline import MAX_STALE_ROWS, rises

Batches = Iterator[list[str]]


def read_text(chunks: Iterator[str], request: Request) -> Channel:
    warnings: list[str] = []
    rest = marking_lead_off(batches(chunks, warnings), warnings)
    lines = next(rest)
    labels = Labels(lines)
    if rewriter := labels if labels.names else PacketRows.of(lines):
        rest = rewriter.rows(chain([lines], rest))
        lines = next(rest)
    layout = find_layout(lines)
    preamble = read_preamble(lines[: layout.start], layout, warnings)
    if not any(preamble.names) and (header := _late_header(lines, layout)):
        warnings.append(f"its first {header:,} lines are from before a restart, and were left out")
        layout = replace(layout, start=header + 1)
        preamble = read_preamble(lines[: layout.start], layout, warnings)
    preamble = as_recorded(lines[: layout.start], layout, preamble)
    if labels.names:
        preamble = replace(preamble, names=labels.names)
    if SIMULATED_MARK in lines[layout.start]:
        preamble = replace(preamble, simulated=True)
    named = len(preamble.names) if any(preamble.names) else 0
    table = Columns(layout, named, lines, rest, warnings)
    if layout.width > len(table.survey) == 1:
        (only,) = table.survey.values()
        if only.size > SCRAP_ROWS and rises(only):
            raise AfscreenError(
                "its only column of numbers is a time: the samples must be bare numbers"
            )
    return replace(read_table(table, preamble, request, warnings), in_digits=True)


def _late_header(lines: Sequence[str], layout: Layout) -> int | None:
    """A sketch prints its header when it starts, which is after the port's stale rows."""
    if len(layout.columns) < 2 + layout.split.stamped:
        return None
    for index in range(layout.start, min(layout.start + MAX_STALE_ROWS, len(lines) // 4)):
        cells = [bare(cell) for cell in layout.split(lines[index])][layout.split.stamped :]
        fits = len(cells) == layout.width - layout.split.stamped
        if fits and all(cell[:1].isalpha() for cell in cells) and any(known_words(" ".join(cells))):
            return index
    return None
