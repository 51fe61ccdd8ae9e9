"""The report as one HTML file, with its plots inside."""

import base64
import io
from importlib import resources

import jinja2
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from afscreen.hil.results import Plot, Report

_COLOURS = ("#1f5fa8", "#d9822b", "#2a8f6b", "#7a4fa3")
_LIMIT_COLOUR = "#c0392b"


def report_html(report: Report) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["picture"] = _picture
    template = resources.files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(report=report)


def _picture(plot: Plot) -> str:
    """The plot as the address of an image."""
    figure = Figure(figsize=(6, 2.7))
    axes = figure.add_axes((0.13, 0.18, 0.85, 0.71))
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    axes.set_prop_cycle(color=_COLOURS)
    for series in plot.series:
        style = "o-" if series.marked else "-"
        axes.plot(series.x, series.y, style, linewidth=1.1, markersize=4, label=series.label)
    for level in plot.limits:
        if level is not None:
            axes.axhline(level, color=_LIMIT_COLOUR, linestyle="--", linewidth=0.9)
    if plot.log_x:
        axes.set_xscale("log")
        axes.minorticks_off()
    if plot.series[0].marked:
        axes.set_xticks(plot.series[0].x)
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.margins(x=0.03, y=0.1)
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    if len(plot.series) > 1:
        axes.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, fontsize=8, borderpad=0
        )
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
