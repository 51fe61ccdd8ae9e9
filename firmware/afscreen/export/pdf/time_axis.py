"""Time from the start of a session, on a chart and in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

#: Past this many points, markers would merge into a thick line.
_MAX_MARKED_POINTS = 90


def duration(duration_s: float) -> str:
    if 0 < duration_s < 59.5:
        return f"{duration_s:.0f} s"
    hours, minutes = divmod(round(duration_s / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


@dataclass(frozen=True)
class TimeAxis:
    duration_s: float

    @property
    def unit_s(self) -> int:
        return 3600 if self.duration_s > 3 * 3600 else 60

    @property
    def label(self) -> str:
        return f"{'Minutes' if self.unit_s == 60 else 'Hours'} from the start"

    def fit(self, chart: Axes, labelled: bool) -> None:
        chart.set_xlim(0, max(self.duration_s, 60) / self.unit_s)
        chart.tick_params(labelbottom=labelled)

    def plot(
        self,
        chart: Axes,
        times_s: Sequence[float],
        values: Sequence[float | None],
        colour: str,
        label: str = "",
        dashed: bool = False,
    ) -> None:
        """None is a gap in the line. A point with a gap on both sides is always marked."""
        y = np.array(values, dtype=np.float64)
        known = np.pad(np.isfinite(y), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        chart.plot(
            np.array(times_s) / self.unit_s,
            y,
            color=colour,
            label=label,
            linewidth=0.9,
            linestyle=(0, (3, 1)) if dashed else "-",
            marker="o",
            markersize=2.2,
            markeredgewidth=0,
            markevery=None if y.size <= _MAX_MARKED_POINTS else alone.tolist(),
            clip_on=False,
        )

    def shade(
        self, chart: Axes, spans_s: Sequence[tuple[float, float]], colour: str, label: str = ""
    ) -> None:
        """Behind the lines. Spans that touch are joined, so that no seam shows."""
        joined: list[list[float]] = []
        for start_s, stop_s in spans_s:
            if joined and start_s <= joined[-1][1] + 1:
                joined[-1][1] = stop_s
            else:
                joined.append([start_s, stop_s])
        if joined:
            bars = [(start / self.unit_s, (stop - start) / self.unit_s) for start, stop in joined]
            across = chart.get_xaxis_transform()
            chart.broken_barh(
                bars, (0, 1), transform=across, color=colour, linewidth=0, zorder=0, label=label
            )


def legend_above(chart: Axes) -> None:
    if chart.get_legend_handles_labels()[0]:
        chart.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=8, borderaxespad=0, columnspacing=1.4
        )
