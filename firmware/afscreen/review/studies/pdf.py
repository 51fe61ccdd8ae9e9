"""A study's report as a PDF: the flow, the figures by group, and the two methods."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

from matplotlib.patches import FancyBboxPatch

from afscreen.export.pdf.charts import draw_chart
from afscreen.export.pdf.sheet import CONTENT_MM, Sheet, document
from afscreen.present import times, wording
from afscreen.present.colours import BRAND, INK, LINE, MUTED, WHITE
from afscreen.present.formats import Paper
from afscreen.review.studies.flow import Step
from afscreen.review.studies.report import Report, Table

_TOP_MM = 34
_LINE_MM = 4.4
_ROW_MM = 6
#: With the table of agreement under them, this many groups fill a page.
_GROUPS_A_PAGE = 15


def study_pdf(report: Report, paper: Paper) -> bytes:
    starts = range(0, len(report.by_group.rows), _GROUPS_A_PAGE)
    bodies: list[Callable[[Sheet, Report], None]] = [_flow]
    bodies += [partial(_figures, first_row=start) for start in starts]
    if report.table_1:
        bodies.append(_methods)
    made = times.timestamp(datetime.now(UTC), None)

    def page(sheet: Sheet, number: int) -> None:
        sheet.heading("Study report", [report.rehearsal] if report.rehearsal else [])
        sheet.text(sheet.left, 24.5, report.name, 10, fit_mm=CONTENT_MM)
        bodies[number](sheet, report)
        sheet.footer(wording.NOT_A_DIAGNOSIS, f"{made} · page {number + 1} of {len(bodies)}")

    return document(paper, "Study report", [partial(page, number=n) for n in range(len(bodies))])


def _flow(sheet: Sheet, report: Report) -> None:
    middle, y = sheet.left + CONTENT_MM / 2, _TOP_MM + 4.0
    sheet.text(sheet.left, _TOP_MM, "Flow of participants", 10, bold=True)
    for step in report.flow.trunk:
        y = _step(sheet, middle, y, step, width=64)
    column_mm = CONTENT_MM / len(report.flow.branches)
    columns = [sheet.left + column_mm * n + 27 for n in range(len(report.flow.branches))]
    sheet.page.plot([columns[0], columns[-1]], [y, y], color=MUTED, linewidth=0.7)
    for x, branch in zip(columns, report.flow.branches, strict=True):
        _arrow(sheet, (x, y), (x, y + 6))
        below = _step(sheet, x, y + 6, branch.result, width=54)
        lines = [f"{name}: {count:,}" for name, count in branch.diagnoses.items()]
        _box(sheet, x, below, 54, f"With a 12-lead: {branch.with_reference:,}", lines)
    sheet.text(sheet.left, sheet.height - 18, report.timing, 8, MUTED)


def _step(sheet: Sheet, x: float, top: float, step: Step, width: float) -> float:
    """The box with the arrow under it, and returns where that ends."""
    bottom = _box(sheet, x, top, width, f"{step.words}: {step.count:,}", [], BRAND.soft)
    lines = [f"{reason}: {count:,}" for reason, count in step.left_out.items() if count]
    end = bottom + 8 + (5 + _LINE_MM * len(lines) if lines else 0)
    _arrow(sheet, (x, bottom), (x, end))
    if lines:
        _arrow(sheet, (x, (bottom + end) / 2), (x + 8, (bottom + end) / 2))
        _box(sheet, x + 31, bottom + 2.5, 46, "Left out", lines)
    return end


def _box(
    sheet: Sheet,
    x: float,
    top: float,
    width: float,
    title: str,
    lines: list[str],
    fill: str = WHITE,
) -> float:
    """Centred on `x`. Returns its lower edge."""
    height = 8 + _LINE_MM * len(lines)
    corner = x - width / 2, top
    style = "round,pad=0,rounding_size=1.5"
    sheet.page.add_patch(FancyBboxPatch(corner, width, height, style, fc=fill, ec=MUTED, lw=0.6))
    sheet.text(x, top + 5.1, title, 8.5, bold=True, fit_mm=width - 4, ha="center")
    for number, line in enumerate(lines, 1):
        sheet.text(x, top + 5.1 + number * _LINE_MM, line, fit_mm=width - 4, ha="center")
    return top + height


def _arrow(sheet: Sheet, start: tuple[float, float], end: tuple[float, float]) -> None:
    style = {"arrowstyle": "-|>", "color": MUTED, "lw": 0.7, "shrinkA": 0, "shrinkB": 0}
    sheet.page.annotate("", end, start, arrowprops=style)


def _figures(sheet: Sheet, report: Report, first_row: int) -> None:
    rows = report.by_group.rows[first_row : first_row + _GROUPS_A_PAGE]
    y = _table(sheet, _TOP_MM, replace(report.by_group, rows=rows), [56, 28, 59, 59, 58])
    if first_row + _GROUPS_A_PAGE >= len(report.by_group.rows):
        _table(sheet, y + 8, report.readers, [84, 59, 59])


def _methods(sheet: Sheet, report: Report) -> None:
    if report.table_1 and report.roc:
        _table(sheet, _TOP_MM, report.table_1, [44, 40, 40])
        axes = sheet.chart(sheet.right - 112, _TOP_MM + 2, 110, 110)
        draw_chart(axes, report.roc)
        axes.set_xlabel(report.roc.x.title)


def _table(sheet: Sheet, top: float, table: Table, widths_mm: list[float]) -> float:
    """Returns the baseline after its note."""
    left, right = sheet.left, sheet.left + sum(widths_mm)
    sheet.text(left, top, table.title, 10, bold=True)
    y = top + 1
    for row in (table.header, *table.rows):
        x, y = left, y + _ROW_MM
        is_header = row is table.header
        for cell, width_mm in zip(row, widths_mm, strict=True):
            sheet.text(x, y, cell, 8, MUTED if is_header else INK, fit_mm=width_mm - 3)
            x += width_mm
        sheet.page.plot([left, right], [y + 2] * 2, color=MUTED if is_header else LINE, lw=0.4)
    return sheet.paragraph(left, y + 6.5, right - left, table.note, 7.5, MUTED)
