"""Beats cut from recordings of cells, for the synthetic electrode to play at any rhythm."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from afscreen.evaluation.map.beats import measure_plainly
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.shapes import FIRST_MS, LAST_MS, Curve, Shape

_TIMES_MS = np.arange(FIRST_MS, LAST_MS, 1.0)
_STAGES = 21
_BLANKING_MS = 20


@dataclass(frozen=True, eq=False)
class RecordedBeats:
    """`stages` go from healthy to triangular, each sampled at `_TIMES_MS`."""

    stages: Sequence[Floats]
    restitution: float

    def curve(self, time_ms: Floats, triangle: float, cycle_ms: float) -> Floats:
        stage = self.stages[round(triangle * (len(self.stages) - 1))]
        stretch = min((cycle_ms / 800) ** self.restitution, cycle_ms / 400)
        curve: Floats = np.interp(time_ms / stretch, _TIMES_MS, stage)
        return curve


def _cut(times_ms: Floats, voltage: Floats, upstroke_ms: float) -> Floats:
    """One beat, from a baseline of 0 to a plateau of 1 and back, without its stimulus."""
    beat: Floats = np.interp(upstroke_ms + _TIMES_MS, times_ms, voltage)
    beat -= np.median(beat[_TIMES_MS < -_BLANKING_MS])
    beat *= np.interp(_TIMES_MS, [-20, -15, 450, LAST_MS], [0, 1, 1, 0])
    return beat / float(beat[_TIMES_MS >= _BLANKING_MS].max())


def _modelled(stem: Path, restitution: float) -> RecordedBeats:
    voltage = np.loadtxt(f"{stem}_500hz.csv", skiprows=1)
    upstrokes_ms = np.genfromtxt(f"{stem}_truth.csv", delimiter=",", names=True)["t_up_ms"]
    chosen = upstrokes_ms[np.linspace(10, len(upstrokes_ms) - 3, _STAGES).astype(int)]
    times_ms = np.arange(0, 2 * len(voltage), 2, dtype=np.float64)
    return RecordedBeats([_cut(times_ms, voltage, each) for each in chosen], restitution)


def _real(path: Path) -> RecordedBeats:
    """No recording of real tissue turns triangular, so this one only shortens, by 38%."""
    voltage = np.loadtxt(path, skiprows=1)
    beat = _cut(np.arange(len(voltage), dtype=float), voltage, measure_plainly(voltage)[2][0])
    lengths = np.linspace(1, 0.62, _STAGES)
    return RecordedBeats([np.interp(_TIMES_MS / each, _TIMES_MS, beat) for each in lengths], 0.1)


def hearts(cells: Path, real_cells: Path) -> dict[str, Curve]:
    """Beats of every family at hand, from the folders atrial_cells and real_cells."""
    return {
        "round": Shape(),
        "notched": Shape(length_ms=340, restitution=0.35, spike=0.9, notch=0.3, dip=0.4),
        "cell, remodelled": _modelled(cells / "courtemanche-1998_af_remodel", 0.2),
        "cell, less calcium": _modelled(cells / "courtemanche-1998_ical_ramp", 0.2),
        "dome cell, remodelled": _modelled(cells / "courtemanche-dome_af_remodel", 0),
        "dome cell, less calcium": _modelled(cells / "courtemanche-dome_ical_ramp", 0),
        "real tissue": _real(real_cells / "atrial_tissue/rec8_1hz_1000hz.csv"),
    }
