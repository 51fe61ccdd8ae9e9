"""A run of the engine over a file, as a picture."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from afscreen.errors import AfscreenError
from afscreen.map.engines import Counts
from afscreen.map.readings import Reading, mapds_ms
from afscreen.present import map_wording as wording
from afscreen_gateware.events import Event, State
from afscreen_gateware.parameters import (
    ELEVATED_THREAT,
    IMMINENT_THREAT,
    SAMPLE_MS,
    WATCH_THREAT,
)

FORMATS = (".png", ".svg", ".pdf")

_INK, _FIRST, _SECOND = "#10222F", "#08606B", "#B86200"
_SHADES = {State.LEARNING: "#DAEEF0", State.AF: "#F0BDB8", State.NO_SIGNAL: "#CFD8E1"}
_EXCERPT_MS = 1600
_LEAD_IN_MS = 150
_PANELS = (
    ("ms", {"CL": "cl_ms", "MAPd75": "mapd75_ms"}),
    ("% of initial", {"nMAPd75": "nmapd75_percent", "nMAPGradient": "nmap_gradient_percent"}),
    ("ms", {"ΔCL": "delta_cl_ms", "ΔMAPd75": "delta_mapd75_ms"}),
)


def check_plot_path(path: Path) -> None:
    """Refuse before the analysis what would fail after it."""
    if path.suffix.lower() not in FORMATS:
        raise AfscreenError(f"--plot {path}: end the name with one of {', '.join(FORMATS)}")
    if not path.parent.is_dir():
        raise AfscreenError(f"--plot {path}: there is no folder {path.parent}")


def save_plot(path: Path, title: str, counts: Counts, events: Sequence[Event]) -> None:
    figure = Figure(figsize=(11, 9), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", weight="bold", parse_math=False)
    figure.supxlabel(wording.CAVEAT, size="small", color="grey")
    grid = figure.add_gridspec(5, 3, height_ratios=(1.3, 1, 1, 1, 1.1))
    valid = [event for event in events if event.valid]
    for column in range(3):
        if valid:
            start_ms = valid[max(len(valid) - 2, 0) * column // 2].time_ms - _LEAD_IN_MS
        else:
            start_ms = len(counts) * SAMPLE_MS * column // 2
        _draw_excerpt(figure.add_subplot(grid[0, column]), counts, valid, start_ms)
    if valid:
        figure.axes[2].legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.axes[0].set_ylabel("counts")

    *panels, threats = (figure.add_subplot(grid[row, :]) for row in range(1, 5))
    readings = [Reading.of(event) for event in valid]
    minutes = [reading.time_s / 60 for reading in readings]
    for axes, (unit, fields) in zip(panels, _PANELS, strict=True):
        for (label, field), colour in zip(fields.items(), (_FIRST, _SECOND), strict=True):
            values = np.array([getattr(reading, field) for reading in readings], dtype=float)
            axes.plot(minutes, values, ".", ms=2, color=colour, label=label, rasterized=True)
        axes.set_ylabel(unit)
        axes.tick_params(labelbottom=False)
    _draw_threats(threats, events)
    end_min = len(counts) * SAMPLE_MS / 60_000
    for axes in (*panels, threats):
        _shade_states(axes, events, end_min, labelled=axes is threats)
        axes.set_xlim(0, end_min)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=4)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=120)


def _draw_excerpt(axes: Axes, counts: Counts, valid: Sequence[Event], start_ms: int) -> None:
    start_ms = max(min(start_ms, len(counts) * SAMPLE_MS - _EXCERPT_MS), 0)
    samples = np.arange(_EXCERPT_MS // SAMPLE_MS) + start_ms // SAMPLE_MS
    axes.plot(samples * SAMPLE_MS / 1000, counts[samples], color=_INK, linewidth=0.8)
    upstrokes, plateaus, crossings = [], [], []
    for event in valid:
        if start_ms <= event.time_ms < start_ms + _EXCERPT_MS:
            top, height = event.plateau_level, event.plateau_level - event.baseline
            upstrokes.append((event.time_ms, event.baseline))
            plateaus += [(event.time_ms + event.plateau_ms, top)] if event.plateau else []
            crossings += [
                (event.time_ms + duration_ms, top - height * percent / 100)
                for percent, duration_ms in mapds_ms(event).items()
            ]
    for points, marker, colour, label in (
        (upstrokes, "^", _FIRST, "upstroke"),
        (plateaus, "D", _SECOND, "plateau"),
        (crossings, "o", _FIRST, "MAPd25 to 90"),
    ):
        times_ms, levels = np.reshape(points, (-1, 2)).T
        axes.plot(times_ms / 1000, levels, marker, ms=4, color=colour, label=label)
    axes.set(xlim=(start_ms / 1000, (start_ms + _EXCERPT_MS) / 1000), ylim=(0, 255), xlabel="s")
    axes.ticklabel_format(useOffset=False)
    axes.locator_params("x", nbins=4)


def _draw_threats(axes: Axes, events: Sequence[Event]) -> None:
    """The lines break where the engine does not judge."""
    minutes = [event.time_ms / 60_000 for event in events]
    judged = np.array([event.state is State.MONITORING for event in events], bool)
    morphology = np.where(judged, [e.morphology_threat for e in events], np.nan)
    judged |= np.array([e.state is State.LEARNING and e.rhythm_threat for e in events], bool)
    rhythm = np.where(judged, [event.rhythm_threat for event in events], np.nan)
    axes.plot(minutes, morphology, color=_FIRST, label="morphology")
    axes.plot(minutes, rhythm, color=_SECOND, linewidth=1, label="rhythm")
    levels = {
        "none": 0,
        "watch": WATCH_THREAT,
        "elevated": ELEVATED_THREAT,
        "imminent": IMMINENT_THREAT,
    }
    axes.set_yticks(list(levels.values()), list(levels))
    axes.grid(axis="y", color="#E4E9EE")
    axes.set(ylim=(-4, 104), ylabel="threat", xlabel="minutes")


def _shade_states(axes: Axes, events: Sequence[Event], end_min: float, labelled: bool) -> None:
    runs = [
        (state, next(run).time_ms / 60_000) for state, run in groupby(events, lambda e: e.state)
    ]
    ends = [start for _, start in runs[1:]] + [end_min]
    for shaded, colour in _SHADES.items():
        if spans := [
            (start, end - start)
            for (state, start), end in zip(runs, ends, strict=False)
            if state is shaded
        ]:
            label = wording.STATES[shaded] if labelled else None
            transform = axes.get_xaxis_transform()
            axes.broken_barh(spans, (0, 1), transform=transform, color=colour, label=label, lw=0)
