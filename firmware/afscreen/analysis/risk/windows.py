"""From a stream of samples to the parameters of each window, or the reasons against them."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from afscreen.analysis.pwave.beat_table import BeatTable, missing_samples
from afscreen.analysis.pwave.measure import PWave
from afscreen.analysis.pwave.outline import sinus_outline
from afscreen.analysis.result import SCREEN_S, Verdict
from afscreen.analysis.rhythm import premature
from afscreen.analysis.risk.ectopy import Intervals, atrial_parameters, classify
from afscreen.analysis.risk.hrv import variability
from afscreen.analysis.risk.result import PARAMETERS, STEP_S, WINDOW_S, Parameters, RiskReason
from afscreen.analysis.samples import checked
from afscreen.analysis.screening import screen
from afscreen.analysis.streams import pieces_of
from afscreen_gateware.common.arrays import Floats

# Each minute is analysed with the end of the one before, and leaves its last beat to the next.
CONTEXT_S = 5
HELD_BACK_S = 0.5
SAME_BEAT_S = 0.15
# Four of the five minutes must be there, and three must be clean.
MIN_SIGNAL_S = 240
MIN_WATCHED_S = 180
# With fewer beats of the usual shape than this, the "beats" are noise; bigeminy leaves a half.
MIN_USUAL_SHARE = 0.4
MIN_NORMAL_OR_ATRIAL_S = 60
# Successive intervals in AF differ by more than this share, so steadier, clean ones need no screen.
MIN_AF_STEP = 0.03
PLAINLY_CLEAN_SHARE = 0.9
# Many early atrial beats are as irregular as AF, but the other beats have a P wave this alike.
SURE_P_LIKENESS = 0.85
# Runs of extra beats can fool one screen. Two in five minutes are taken for AF.
MIN_AF_SCREENS = 2


@dataclass(frozen=True)
class Measurement:
    """A window before the network has seen it. With any reason, no parameter is given.

    `premature_per_min` counts early beats by their timing alone: the baseline of the evaluation.
    """

    start_s: float
    parameters: Parameters
    reasons: tuple[RiskReason, ...] = ()
    premature_per_min: float = np.nan

    @classmethod
    def refused(cls, start_s: float, reason: RiskReason) -> "Measurement":
        return cls(start_s, dict.fromkeys(PARAMETERS), (reason,))

    @classmethod
    def of(cls, start_s: float, intervals: Intervals, p_wave: PWave | None) -> "Measurement":
        if intervals.rr_s[intervals.normal | intervals.atrial].sum() < MIN_NORMAL_OR_ATRIAL_S:
            return cls.refused(start_s, RiskReason.TOO_FEW_NORMAL_BEATS)
        found = variability(intervals) | atrial_parameters(intervals)
        if p_wave:
            found |= {f"p_{name}": value for name, value in asdict(p_wave).items()}
        rr_s = intervals.rr_s[np.isfinite(intervals.rr_s)]
        by_timing = float(60 * premature(rr_s).sum() / rr_s.sum())
        return cls(start_s, {name: found.get(name) for name in PARAMETERS}, (), by_timing)


@dataclass(frozen=True, eq=False)
class _Minute:
    beats: BeatTable
    signal_s: float
    af_screens: int


class WindowMeter:
    """Holds a minute of samples and five of beats, however long it runs."""

    def __init__(self, fs: float) -> None:
        _, self._fs = checked([], fs)
        self._samples = np.empty(round((CONTEXT_S + STEP_S) * self._fs) + 2)
        self._first = 0  # The number in the stream of `_samples[0]`.
        self._count = 0
        self._minutes_done = 0
        self._minutes: deque[_Minute] = deque(maxlen=WINDOW_S // STEP_S)

    @property
    def seconds_to_next(self) -> float:
        due = self._sample_at(max((self._minutes_done + 1) * STEP_S, WINDOW_S))
        return (due - self._count) / self._fs

    def feed(self, ecg_mv: ArrayLike) -> Iterator[Measurement]:
        samples, _ = checked(ecg_mv, self._fs)
        while len(samples):
            due = self._sample_at((self._minutes_done + 1) * STEP_S)
            taken, samples = np.split(samples, [due - self._count])
            self._samples[self._count - self._first :][: len(taken)] = taken
            self._count += len(taken)
            if self._count == due:
                self._close_minute()
                if len(self._minutes) == self._minutes.maxlen:
                    yield self._measure()

    def _sample_at(self, time_s: float) -> int:
        return round(time_s * self._fs)

    def _close_minute(self) -> None:
        fs, start_s = self._fs, self._minutes_done * STEP_S
        held = self._samples[: self._count - self._first]
        own = held[self._sample_at(start_s) - self._first :]
        beats = BeatTable.of(held, fs, self._first / fs)
        # The two minutes may place the beat on their seam a little apart: it counts once.
        last_s = self._minutes[-1].beats.times_s[-1:] if self._minutes else np.empty(0)
        from_s = max([start_s - 2 * HELD_BACK_S, *(last_s + SAME_BEAT_S)])
        beats = beats.between(from_s, start_s + STEP_S - HELD_BACK_S)
        af_screens, was_af = 0, bool(self._minutes and self._minutes[-1].af_screens)
        for at_s in range(start_s, start_s + STEP_S, SCREEN_S):
            if af_screens and was_af:  # While AF goes on, one screen a minute is enough.
                af_screens += 1
                continue
            half = own[self._sample_at(at_s - start_s) :][: self._sample_at(SCREEN_S)]
            verdict = _verdict_if_in_doubt(half, fs, beats.between(at_s, at_s + SCREEN_S))
            af_screens += verdict is Verdict.AF
            if verdict is Verdict.UNREADABLE:
                beats.quiet[(beats.times_s >= at_s) & (beats.times_s < at_s + SCREEN_S)] = False
        signal_s = np.count_nonzero(~(missing_samples(own, fs) | np.isnan(own))) / fs
        self._minutes.append(_Minute(beats, signal_s, af_screens))
        self._minutes_done += 1
        context = self._sample_at(CONTEXT_S)
        self._samples[:context] = held[-context:]
        self._first = self._count - context

    def _measure(self) -> Measurement:
        start_s = float(self._minutes_done * STEP_S - WINDOW_S)
        if sum(minute.af_screens for minute in self._minutes) >= MIN_AF_SCREENS:
            return Measurement.refused(start_s, RiskReason.PRESENT_AF)
        if sum(minute.signal_s for minute in self._minutes) < MIN_SIGNAL_S:
            return Measurement.refused(start_s, RiskReason.TOO_LITTLE_SIGNAL)
        beats = BeatTable.joined([minute.beats for minute in self._minutes])
        intervals = classify(beats)
        if intervals.watched_s < MIN_WATCHED_S or beats.usual.mean() < MIN_USUAL_SHARE:
            return Measurement.refused(start_s, RiskReason.TOO_MUCH_NOISE)
        outline = sinus_outline(beats)
        return Measurement.of(start_s, intervals, PWave.of(outline) if outline else None)


def measure_blocks(blocks: Iterable[ArrayLike], fs: float) -> Iterator[Measurement]:
    """Each window of a recording that comes in blocks; for one too short, a single refusal."""
    windows = chain.from_iterable(map(WindowMeter(fs).feed, blocks))
    yield next(windows, Measurement.refused(0.0, RiskReason.TOO_LITTLE_SIGNAL))
    yield from windows


def measure_windows(ecg_mv: ArrayLike, fs: float) -> Iterator[Measurement]:
    """The same for a recording in memory."""
    return measure_blocks(pieces_of(ecg_mv, fs), fs)


def _verdict_if_in_doubt(ecg_mv: Floats, fs: float, beats: BeatTable) -> Verdict | None:
    """The screen takes most of the time, so half a minute that is plainly sinus is spared it."""
    rr_s = beats.rr_s[np.isfinite(beats.rr_s)]
    if len(rr_s) < 2:
        return None
    steady = np.median(np.abs(np.diff(rr_s))) < MIN_AF_STEP * np.median(rr_s)
    if steady and np.mean(beats.usual & beats.quiet) > PLAINLY_CLEAN_SHARE:
        return None
    outline = sinus_outline(beats)
    if outline and outline.likeness > SURE_P_LIKENESS:
        return None
    return screen(ecg_mv, fs).verdict
