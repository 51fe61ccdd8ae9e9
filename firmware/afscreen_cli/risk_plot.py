"""The index and its 15 parameters over a recording, as a picture."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from afscreen.analysis.risk.result import (
    PARAMETERS,
    REASONS,
    RESEARCH_FIGURE,
    STEP_S,
    WINDOW_S,
    RiskReason,
    RiskWindow,
)
from afscreen_gateware.common.arrays import Floats, runs

_BLUE = "#1f5fa8"
_SHADES = dict(zip(RiskReason, ("#dddddd", "#f6dfa8", "#f2b8b0", "#d9cdea"), strict=True))
_COLUMNS = 5
#: Beyond this many windows the axis is in hours, and the points have no markers.
_MANY = 180


def draw_windows(windows: Sequence[RiskWindow], title: str, path: Path) -> None:
    unit_s, unit = (3600, "Hours") if len(windows) > _MANY else (60, "Minutes")
    ends = np.array([window.start_s + WINDOW_S for window in windows]) / unit_s
    figure = Figure(figsize=(12, 8), layout="constrained")
    figure.suptitle(f"AF risk index: {title}", parse_math=False, wrap=True, fontweight="bold")
    figure.supxlabel(f"{unit} from the start to the end of each window", fontsize="medium")
    grid = figure.add_gridspec(4, _COLUMNS, height_ratios=[2.4, 1, 1, 1])
    top = figure.add_subplot(grid[0, :], ylim=(0, 1), xlim=(0, ends[-1] + STEP_S / unit_s))
    _draw(top, ends, [window.index for window in windows], RESEARCH_FIGURE)
    _shade_refusals(top, windows, ends, STEP_S / unit_s)
    for place, (name, words) in enumerate(PARAMETERS.items(), _COLUMNS):
        axes = figure.add_subplot(grid[divmod(place, _COLUMNS)], sharex=top)
        label = f"{words.label} ({words.unit})" if words.unit else words.label
        _draw(axes, ends, [window.parameters[name] for window in windows], label)
        # From zero, so that a steady parameter looks steady.
        axes.set_ylim(0, max(1.1 * axes.get_ylim()[1], 10.0 ** (1 - words.decimals)))
    figure.savefig(path, dpi=120)


def _draw(axes: Axes, ends: Floats, values: list[float | None], title: str) -> None:
    known, marker = np.array(values, dtype=np.float64), "" if len(ends) > _MANY else "."
    axes.plot(ends, known, color=_BLUE, marker=marker, markersize=4, linewidth=1, clip_on=False)
    axes.set_title(title, loc="left", fontsize="medium")
    axes.tick_params(labelsize="small")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)


def _shade_refusals(axes: Axes, windows: Sequence[RiskWindow], ends: Floats, step: float) -> None:
    for reason, shade in _SHADES.items():
        starts, stops = runs(np.array([reason in window.reasons for window in windows]))
        if len(starts):
            spans = list(zip(ends[starts] - step / 2, (stops - starts) * step, strict=True))
            label = f"No index: {REASONS[reason].finding}"
            axes.broken_barh(spans, (0, 1), color=shade, linewidth=0, label=label)
    if any(window.reasons for window in windows):
        axes.legend(loc="best", fontsize="small")
