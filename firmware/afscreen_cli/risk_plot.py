"""The index and its parameters over a recording, as a picture."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure

from afscreen.analysis.risk.result import RiskWindow
from afscreen.export.pdf.charts import draw_chart
from afscreen.export.pdf.style import house_style
from afscreen.present import colours, trends
from afscreen.present.risk_wording import PARAMETERS, RESEARCH_FIGURE

_COLUMNS = 5


def draw_windows(windows: Sequence[RiskWindow], title: str, path: Path) -> None:
    spans = trends.risk_spans(windows)
    rows = -(-len(PARAMETERS) // _COLUMNS)
    with house_style():
        figure = Figure(figsize=(11, 3.3 + 1.4 * rows), layout="constrained")
        figure.suptitle(f"AF risk index: {title}", size=11, wrap=True, weight="bold")
        figure.supxlabel(RESEARCH_FIGURE, color=colours.MUTED)
        grid = figure.add_gridspec(1 + rows, _COLUMNS, height_ratios=[2.4] + [1] * rows)
        index = trends.trend_chart(trends.RISK_INDEX, spans)
        draw_chart(figure.add_subplot(grid[0, :], xlabel=index.x.title), index)
        for place, name in enumerate(PARAMETERS, _COLUMNS):
            chart = trends.trend_chart(trends.parameter_plan(name), spans)
            narrow = replace(chart, x=chart.x.thinned())
            draw_chart(figure.add_subplot(grid[divmod(place, _COLUMNS)]), narrow, legend=False)
        figure.savefig(path, dpi=140)
