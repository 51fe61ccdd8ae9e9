"""The MAP signal itself: a stretch around an alarm, and the first beat over the present one."""

from collections.abc import Sequence

import numpy as np

from afscreen.present.charts import Axis, Chart, Line, Pen, time_axis, value_axis
from afscreen_gateware.parameters import SAMPLE_MS

#: The upstroke is the steepest rise over this many samples.
_RISE_SAMPLES = 3
#: Each beat is scaled by its plateau, which is taken past any spike, between these times.
_PLATEAU_MS = (20, 100)
_LEAD_IN_MS = 60
_HEIGHT = Axis(-20, 130, ((0, "0"), (25, "25"), (50, "50"), (100, "100")))


def overlay_chart(first: Sequence[float], latest: Sequence[float] = ()) -> Chart:
    """Two typical beats, each sampled as the engine does from a little before its upstroke.

    They are aligned at their upstrokes and scaled to their plateaus, since an electrode's
    amplitude fades by itself. A triangulation then shows as the latest beat falling inside the
    first.
    """
    beats = (("First beat", first, Pen.SECOND), ("Latest beat", latest, Pen.FIRST))
    lines = tuple(
        _scaled(label, beat, pen) for label, beat, pen in beats if len(beat) > _RISE_SAMPLES
    )
    end_ms = max([100, *(line.x[-1] for line in lines)])
    ticks = tuple((at_ms, f"{at_ms} ms") for at_ms in range(0, int(end_ms) + 1, 100))
    x = Axis(-_LEAD_IN_MS, end_ms, ticks, "Time from the upstroke")
    return Chart("Beat shape, % of plateau", x, _HEIGHT, lines)


def _scaled(label: str, beat: Sequence[float], pen: Pen) -> Line:
    levels = np.array(list(beat), np.float64)
    rises = levels[_RISE_SAMPLES:] - levels[:-_RISE_SAMPLES]
    upstroke = int(rises[: max(len(rises) // 2, 1)].argmax()) + _RISE_SAMPLES // 2
    times_ms = (np.arange(len(levels)) - upstroke) * float(SAMPLE_MS)
    baseline = np.median(levels[:upstroke])
    plateau = levels[(times_ms >= _PLATEAU_MS[0]) & (times_ms <= _PLATEAU_MS[1])]
    height = max(plateau.max(initial=baseline) - baseline, 1)
    shown = times_ms >= -_LEAD_IN_MS
    percents = 100 * (levels[shown] - baseline) / height
    return Line(label, tuple(times_ms[shown].tolist()), tuple(percents.tolist()), pen)


def ecg_overlay_chart(
    first: Sequence[float], latest: Sequence[float], fs: float, r_wave_s: float
) -> Chart:
    """Two typical ECG beats in millivolts, each with its R wave `r_wave_s` from its start."""
    lines = []
    for label, beat, pen in (("First beat", first, Pen.SECOND), ("Latest beat", latest, Pen.FIRST)):
        if len(beat):
            times_ms = 1000 * (np.arange(len(beat)) / fs - r_wave_s)
            levels_mv = np.asarray(beat) - np.median(beat)
            lines.append(Line(label, tuple(times_ms.tolist()), tuple(levels_mv.tolist()), pen))
    ticks = tuple((at_ms, f"{at_ms} ms") for at_ms in (-200, 0, 200, 400))
    x = Axis(-1000 * r_wave_s, 1000 * (len(first) / fs - r_wave_s), ticks, "Time from the R wave")
    levels = [level for line in lines for level in line.y if level is not None]
    return Chart("Beat shape, mV", x, value_axis(levels, [0]), tuple(lines))


def signal_chart(title: str, levels: Sequence[float], fs: float, alarm_s: float | None) -> Chart:
    """A stretch of signal as it was sampled, with a mark `alarm_s` from its start. NaN is a gap."""
    values = tuple(None if np.isnan(level) else float(level) for level in levels)
    line = Line("Signal", tuple((np.arange(len(values)) / fs).tolist()), values, Pen.TRACE)
    known = [value for value in values if value is not None]
    x, y = time_axis(0, max(len(values) / fs, 1)), value_axis(known, known[:1] or [0])
    return Chart(title, x, y, (line,), alarms=() if alarm_s is None else (alarm_s,))
