"""A run of the engine over a file, as a picture."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from afscreen.errors import AfscreenError
from afscreen.export.pdf.charts import draw_chart
from afscreen.export.pdf.style import house_style
from afscreen.map.overview import Excerpt, Overview
from afscreen.map.readings import mapds_ms
from afscreen.present import map_wording as wording
from afscreen.present.charts import Pen
from afscreen.present.times import duration
from afscreen.present.trends import MAP_PLANS, map_spans, trend_chart
from afscreen_gateware.parameters import SAMPLE_MS

FORMATS = (".png", ".svg", ".pdf")


def check_plot_path(path: Path) -> None:
    """Refuse before the analysis what would fail after it."""
    if path.suffix.lower() not in FORMATS:
        raise AfscreenError(f"--plot {path}: end the name with one of {', '.join(FORMATS)}")
    if not path.parent.is_dir():
        raise AfscreenError(f"--plot {path}: there is no folder {path.parent}")


def save_plot(path: Path, title: str, overview: Overview) -> None:
    with house_style():
        figure = Figure(figsize=(11, 9), layout="constrained")
        figure.suptitle(title, x=0.01, ha="left", weight="bold", parse_math=False)
        figure.supxlabel(wording.CAVEAT, size="small")
        grid = figure.add_gridspec(1 + len(MAP_PLANS), len(overview.excerpts))
        for column, excerpt in enumerate(overview.excerpts):
            _draw_excerpt(figure.add_subplot(grid[0, column]), excerpt)
        figure.axes[0].set_ylabel("counts")
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper right", ncols=3)
        spans = map_spans(overview.trends())
        for row, plan in enumerate(MAP_PLANS, 1):
            chart = trend_chart(plan, spans, overview.alarms_s)
            draw_chart(figure.add_subplot(grid[row, :]), chart)
        figure.savefig(path, dpi=120)


def _draw_excerpt(axes: Axes, excerpt: Excerpt) -> None:
    """The signal, with the places where the engine measured it."""
    start_ms = excerpt.first_sample * SAMPLE_MS
    times_ms = np.arange(len(excerpt.counts)) * SAMPLE_MS
    axes.plot(times_ms, excerpt.counts, color=Pen.TRACE.colour, linewidth=0.8)
    upstrokes, plateaus, crossings = [], [], []
    for beat in excerpt.beats:
        at_ms, top = beat.time_ms - start_ms, beat.plateau_level
        upstrokes.append((at_ms, beat.baseline))
        plateaus += [(at_ms + beat.plateau_ms, top)] if beat.plateau else []
        crossings += [
            (at_ms + duration_ms, top - (top - beat.baseline) * percent / 100)
            for percent, duration_ms in mapds_ms(beat).items()
        ]
    for points, marker, pen, label in (
        (upstrokes, "^", Pen.FIRST, "Upstroke"),
        (plateaus, "D", Pen.SECOND, "Plateau"),
        (crossings, "o", Pen.FIRST, "MAPd25 to 90"),
    ):
        axes.plot(*np.reshape(points, (-1, 2)).T, marker, ms=4, color=pen.colour, label=label)
    axes.set(xlim=(0, times_ms[-1]), ylim=(0, 255))
    axes.set_title(f"Signal from {duration(start_ms / 1000, exact=True)}, ms", loc="left")
