"""The report of a long recording: a summary, sample strips and the list of episodes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import afscreen
from afscreen.analysis.episodes.result import AfEpisode, AfReport
from afscreen.export import facts
from afscreen.export.pdf import strips
from afscreen.export.pdf.charts import draw_chart
from afscreen.export.pdf.sheet import CONTENT_MM, Sheet, document
from afscreen.export.pdf.style import house_style
from afscreen.present import holter, wording
from afscreen.present.colours import ALERT, CAUTION, MUTED
from afscreen.present.filtering import display_strip
from afscreen.present.formats import Paper
from afscreen.present.strips import MM_PER_S, ROW_S, scale
from afscreen_gateware.common.arrays import Floats

#: The list stops here, after ten pages.
MAX_LISTED = 1000
_STRIPS_A_PAGE = 3
_STRIP_PITCH_MM = 52
_LIST_COLUMNS, _LIST_ROW_MM = 3, 4.4
_FIRST_LIST_TOP_MM, _FIRST_LIST_ROWS = 141, 11
_LIST_TOP_MM, _LIST_ROWS = 27, 36
#: The right edge of each cell, from the left of its column.
_CELLS_MM = (22, 43, 60, 78)
#: Read on each side of a sample, so that the filters have settled in what is shown.
_MARGIN_S = 3


@dataclass(frozen=True)
class Source:
    """The file that was read. `reading` says which lead, unit and rate."""

    name: str
    reading: str
    fs: float
    simulated: bool


def holter_pdf(report: AfReport, source: Source, blocks: Iterable[Floats], paper: Paper) -> bytes:
    """`blocks` are the recording once more, and are read only as far as the last sample strip."""
    samples = holter.samples(report)
    shown = list(zip(samples, _cut_out(samples, blocks, source.fs), strict=True))
    first_count, count = _LIST_COLUMNS * _FIRST_LIST_ROWS, _LIST_COLUMNS * _LIST_ROWS
    listed = report.episodes[:MAX_LISTED]
    bodies: list[Callable[[Sheet], None]] = [
        partial(_overview, report, source, listed[:first_count]),
        *(
            partial(_strips, shown[at : at + _STRIPS_A_PAGE], source.fs)
            for at in range(0, len(shown), _STRIPS_A_PAGE)
        ),
        *(
            partial(_episodes, listed[at : at + count], _LIST_TOP_MM, _LIST_ROWS)
            for at in range(first_count, len(listed), count)
        ),
    ]

    def page(number: int, sheet: Sheet) -> None:
        sheet.heading(holter.TITLE, facts.marks(source.simulated, True))
        bodies[number](sheet)
        sheet.footer(wording.NOT_A_DIAGNOSIS, f"{source.name} · page {number + 1} of {len(bodies)}")

    return document(paper, holter.TITLE, [partial(page, n) for n in range(len(bodies))])


def save_plot(report: AfReport, title: str, path: Path) -> None:
    """The chart alone, in the format that the path's ending names."""
    chart = holter.rate_chart(report)
    with house_style():
        figure = Figure(figsize=(11, 3.8), layout="constrained")
        figure.suptitle(f"{title}: {holter.summary(report).headline}", size=11, weight="bold")
        figure.supxlabel(wording.NOT_A_DIAGNOSIS, size=8, color=MUTED)
        draw_chart(figure.add_subplot(xlabel=chart.x.title), chart)
        figure.savefig(path, dpi=140)


def _overview(report: AfReport, source: Source, listed: Sequence[AfEpisode], sheet: Sheet) -> None:
    summary = holter.summary(report)
    sheet.text(sheet.left, 28, summary.headline, 19, summary.tone.strong, bold=True)
    sheet.text(sheet.left, 34.5, summary.next_step, 9, MUTED)
    sheet.fields(sheet.left, 42, 115, summary.rows)
    about = [
        ("File", source.name),
        ("Read as", source.reading),
        ("Algorithm", report.algorithm),
        ("Software", f"afscreen {afscreen.__version__}"),
        ("Times", "From the start of the recording"),
    ]
    if len(report.episodes) > MAX_LISTED:
        about.append(("Listed", f"The first {MAX_LISTED:,} episodes"))
    sheet.fields(sheet.left + 125, 42, CONTENT_MM - 125, about)
    chart = holter.rate_chart(report)
    draw_chart(sheet.chart(sheet.left + 8, 85, CONTENT_MM - 11, 44), chart)
    _episodes(listed, _FIRST_LIST_TOP_MM, _FIRST_LIST_ROWS, sheet)


def _episodes(episodes: Sequence[AfEpisode], top: float, rows: int, sheet: Sheet) -> None:
    for number, episode in enumerate(episodes):
        column, row = divmod(number, rows)
        left, y = sheet.left + column * (CONTENT_MM + 8) / _LIST_COLUMNS, top + _LIST_ROW_MM * row
        cells = zip(_CELLS_MM, holter.EPISODE_COLUMNS, holter.episode_row(episode), strict=True)
        for x, title, cell in cells:
            if row == 0:
                sheet.text(left + x, y, title, 7, MUTED, bold=True, ha="right")
            sheet.text(left + x, y + _LIST_ROW_MM, cell, 7.5, ha="right")


def _strips(shown: Sequence[tuple[holter.Sample, Floats]], fs: float, sheet: Sheet) -> None:
    for row, (sample, ecg_mv) in enumerate(shown):
        top = 29 + row * _STRIP_PITCH_MM
        sheet.text(sheet.left, top - 2, sample.caption, 9, bold=True)
        if strips.draw_strips(sheet, top, ecg_mv, fs, rows=1):
            cut = "Waves that run off the grid are cut."
            sheet.text(sheet.right, top - 2, cut, 7, CAUTION.strong, ha="right")
        if sample.mark_s is not None:
            x = sheet.right - (sample.start_s + ROW_S - sample.mark_s) * MM_PER_S
            sheet.page.plot([x, x], [top - 2, top + 4], color=ALERT.strong, linewidth=1.6)
    y = 29 + len(shown) * _STRIP_PITCH_MM - 5
    sheet.text(sheet.left, y, scale(strips.MM_PER_MV), 8, bold=True)
    note = "Shown with 0.5 Hz high-pass and 50/60 Hz notch filters. Print at 100%."
    sheet.text(sheet.left + 42, y, note, 7, MUTED)


def _cut_out(samples: Sequence[holter.Sample], blocks: Iterable[Floats], fs: float) -> list[Floats]:
    """Each sample's ten seconds, filtered for the eye. Past the recording's ends there is NaN."""
    margin, length = round(_MARGIN_S * fs), round(ROW_S * fs)
    firsts = [round(sample.start_s * fs) - margin for sample in samples]
    cuts = [np.full(length + 2 * margin, np.nan) for _ in samples]
    at = 0
    for block in blocks:
        for first, cut in zip(firsts, cuts, strict=True):
            start, stop = max(first, at), min(first + len(cut), at + len(block))
            if start < stop:
                cut[start - first : stop - first] = block[start - at : stop - at]
        at += len(block)
        if at >= max(firsts, default=0) + length + 2 * margin:
            break
    return [display_strip(cut, fs)[margin:-margin] for cut in cuts]
