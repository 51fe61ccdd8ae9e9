"""What an ECG strip shows: its scale, which beats are marked and how, and where signal is lost."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from afscreen.analysis.result import BeatKind, ScreenResult, Verdict
from afscreen.present import colours
from afscreen_gateware.common.arrays import Floats, runs

MM_PER_S = 25
GAINS_MM_PER_MV = (5, 10, 20)
USUAL_GAIN_MM_PER_MV = 10
#: The side of the paper's large square.
SQUARE_MM = 5
#: On a page, a long strip is cut into rows of this length.
ROW_S = 10

NO_SIGNAL = "No signal"

Corners = tuple[tuple[float, float], ...]

_TRIANGLE = ((-1.0, -0.85), (1.0, -0.85), (0.0, 1.0))
_DIAMOND = ((0.0, -1.0), (1.0, 0.0), (0.0, 1.0), (-1.0, 0.0))
_SQUARE = ((-0.8, -0.8), (0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))
_DOT = tuple((0.62 * np.cos(a), 0.62 * np.sin(a)) for a in np.arange(16) * np.pi / 8)


class Mark(Enum):
    """A sign on a strip or a chart. Its `corners` lie within 1 of its centre, with y downwards."""

    REGULAR = ("regular", colours.BRAND.strong, _DOT)
    IRREGULAR = ("irregular", colours.ALERT.strong, _TRIANGLE)
    ATRIAL = ("atrial extra", colours.CAUTION.strong, _DIAMOND)
    VENTRICULAR = ("ventricular extra", colours.INK, _SQUARE)
    ALARM = ("alarm", colours.ALERT.strong, _TRIANGLE)

    def __init__(self, label: str, colour: colours.Colour, corners: Corners) -> None:
        self.label, self.colour, self.corners = label, colour, corners

    def points(self, radius: float) -> str:
        """The `points` of an SVG polygon around the origin."""
        return " ".join(f"{radius * x:.2f},{radius * y:.2f}" for x, y in self.corners)


_EXTRA_BEATS = {BeatKind.ATRIAL: Mark.ATRIAL, BeatKind.VENTRICULAR: Mark.VENTRICULAR}


@dataclass(frozen=True)
class Beat:
    time_s: float
    mark: Mark
    irregular: bool  # Whether the interval that it ends is; an extra beat's mark doesn't say.
    rr_ms: float | None  # None for the first, and across lost signal, which may hide a beat.


def beats_of(result: ScreenResult | None, ecg_mv: Floats, fs: float) -> list[Beat]:
    """The beats to mark. On an unreadable screen they may be noise, so there are none."""
    if result is None or result.verdict is Verdict.UNREADABLE:
        return []
    lost_before = np.searchsorted(np.flatnonzero(np.isnan(ecg_mv)) / fs, result.beats_s)
    kinds = result.beat_kinds
    if len(kinds) != len(result.beats_s):  # Untyped, or a program has put in beats of its own.
        kinds = (BeatKind.NORMAL,) * len(result.beats_s)
    beats: list[Beat] = []
    for index, (time_s, irregular, kind) in enumerate(
        zip(result.beats_s, result.irregular_beats, kinds, strict=True)
    ):
        is_timed = beats and lost_before[index] == lost_before[index - 1]
        rr_ms = 1000 * (time_s - beats[-1].time_s) if is_timed else None
        mark = _EXTRA_BEATS.get(kind, Mark.IRREGULAR if irregular else Mark.REGULAR)
        beats.append(Beat(time_s, mark, irregular, rr_ms))
    return beats


def legend(beats: Iterable[Beat]) -> dict[Mark, str]:
    """Each mark that is on the strip, with words such as "3 atrial extra"."""
    counts = Counter(beat.mark for beat in beats)
    return {mark: f"{counts[mark]} {mark.label}" for mark in Mark if counts[mark]}


def gaps_s(ecg_mv: Floats, fs: float) -> list[tuple[float, float]]:
    """Where each stretch of lost signal starts and ends."""
    starts, stops = runs(np.isnan(ecg_mv))
    return list(zip((starts / fs).tolist(), (stops / fs).tolist(), strict=True))


def scale(gain_mm_per_mv: float, mm_per_s: float = MM_PER_S) -> str:
    return f"{mm_per_s:g} mm/s · {gain_mm_per_mv:g} mm/mV"
