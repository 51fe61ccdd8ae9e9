"""The engine's MAPd75 against a plain measurement in floating point."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.signal import find_peaks

from afscreen.evaluation.map.running import events_of
from afscreen_gateware.common.arrays import Floats
from afscreen_gateware.electrode import Phase, generate, trace
from afscreen_gateware.events import Event
from afscreen_gateware.registers import SAMPLE_RATE_HZ
from afscreen_gateware.shapes import Shape

#: An event further than this from a true upstroke is another beat.
MATCH_MS = 50
#: A MAPd75 that is further off than this could raise a threat by itself.
GROSS_MS = 50
#: Below this range, in mV, a recorded cell is not beating.
_QUIET_MV = 30


def measure_plainly(trace_mv: Floats) -> list[tuple[float, float]]:
    """The upstroke and MAPd75, in ms, of each whole beat in a cell's voltage at 1 kHz.

    The upstroke is the steepest point, the baseline the median from 60 to 20 ms before it, and the
    plateau the maximum from 20 ms after it. Nothing here is shared with the engine.
    """
    level = uniform_filter1d(median_filter(trace_mv, 11), 3)
    if np.ptp(level) < _QUIET_MV:
        return []
    beats = []
    for peak in find_peaks(level, prominence=np.ptp(level) / 2)[0]:
        if peak < 250:
            continue
        upstroke = peak - 60 + int(np.gradient(level[peak - 60 : peak]).argmax())
        baseline = np.median(level[upstroke - 60 : upstroke - 20])
        after = level[upstroke + 20 :][:600]
        top = int(after[:150].argmax()) if after.size else 0
        if after.size and (fallen := after[top:] < baseline + (after[top] - baseline) / 4).any():
            beats.append((float(upstroke), 20.0 + top + float(fallen.argmax())))
    return beats


def real_shapes(seed: int) -> dict[str, Shape]:
    """One shape of each kind that was seen in patients, with its sizes drawn at random."""
    draw = np.random.default_rng(seed).uniform

    def shape(**sizes: float) -> Shape:
        usual = {"length_ms": draw(260, 400), "rise_ms": draw(3, 8)}
        return Shape(**usual | sizes)

    return {
        "dip before the upstroke": shape(dip=draw(0.25, 0.7), dip_ms=draw(5, 20)),
        "spike that falls below the baseline": shape(
            rise_ms=draw(1, 3),
            spike=draw(0.3, 0.6),
            notch=draw(1.1, 1.5),
            notch_ms=draw(10, 15),
            recovery_ms=draw(8, 35),
        ),
        "tall spike and notch": shape(
            spike=draw(0.5, 1.5), spike_ms=draw(4, 12), notch=draw(0.1, 0.5), notch_ms=draw(20, 45)
        ),
        "slow foot and upstroke": shape(rise_ms=draw(10, 30), foot=draw(0.1, 0.3)),
    }


@dataclass(frozen=True)
class Accuracy:
    beats: int
    errors_ms: tuple[float, ...]  #: Of MAPd75, for each beat that the engine called valid.

    @classmethod
    def of(cls, events: Sequence[Event], truth: Sequence[tuple[float, float]]) -> Self:
        """`truth` has each beat's upstroke and MAPd75, in ms."""
        valid = [event for event in events if event.valid]
        errors_ms = []
        for time_ms, mapd75_ms in truth:
            near = (event for event in valid if abs(event.time_ms - time_ms) <= MATCH_MS)
            if event := next(near, None):
                errors_ms.append(abs(event.mapd75_ms - mapd75_ms))
        return cls(len(truth), tuple(errors_ms))

    @classmethod
    def pooled(cls, parts: Iterable[Self]) -> Self:
        every = list(parts)
        errors_ms = tuple(error for part in every for error in part.errors_ms)
        return cls(sum(part.beats for part in every), errors_ms)

    @property
    def valid_share(self) -> float:
        return len(self.errors_ms) / self.beats

    @property
    def median_error_ms(self) -> float:
        return float(np.median(self.errors_ms)) if self.errors_ms else np.nan

    @property
    def gross_share(self) -> float:
        return sum(error > GROSS_MS for error in self.errors_ms) / max(len(self.errors_ms), 1)

    def __str__(self) -> str:
        return (
            f"{self.beats:,} beats, {self.valid_share:.1%} valid, median error "
            f"{self.median_error_ms:.1f} ms, {self.gross_share:.1%} over {GROSS_MS} ms off"
        )


def of_real_cells(folder: Path) -> Accuracy:
    """Every trace in one folder of real_cells."""
    traces_mv = (np.loadtxt(path, skiprows=1) for path in sorted(folder.glob("*_1000hz.csv")))
    return Accuracy.pooled(
        Accuracy.of(events_of(trace_mv, 1000), measure_plainly(trace_mv)) for trace_mv in traces_mv
    )


def of_real_shapes(seeds: Iterable[int]) -> dict[str, Accuracy]:
    """20 s of each shape for each seed, at 60 to 115 bpm, with heights that vary by 15%."""
    parts = defaultdict(list)
    for seed in seeds:
        for kind, shape in real_shapes(seed).items():
            phases = [Phase(20, bpm=60 + seed % 12 * 5, noise=0.015, shape=shape, variation=0.15)]
            # The end of the trace may cut the last beat short.
            truth = [(beat.time_ms, beat.mapd75_ms) for beat in generate(phases, seed).beats[:-1]]
            parts[kind].append(Accuracy.of(events_of(trace(phases, seed), SAMPLE_RATE_HZ), truth))
    return {kind: Accuracy.pooled(each) for kind, each in parts.items()}
