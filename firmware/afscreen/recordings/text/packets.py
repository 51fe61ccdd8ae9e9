"""Rows that share a time stamp, as Bluetooth packets and a serial port's bursts do.

Each packet's lateness is its stamp less the time that the rows before it account for. A packet
that is only delayed is followed by others that catch up. After a lost one, all stay late. So a
lasting rise in the least lateness of the next few packets is a loss, and its height tells how long.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afscreen.recordings.channel import Floats, warn_once, with_holes
from afscreen.recordings.limits import BLOCK_SAMPLES, check_duration
from afscreen.recordings.text.timeline import in_order, rough_step
from afscreen_gateware.common.arrays import Indices, Mask

LOST_SAMPLES = "some samples were lost in recording; they count as missing"
_WANDER = "its time stamps wander, so lost samples may have gone unnoticed: distrust the rhythm"

#: Stamps are by the packet if this share of rows has none of its own.
_SHARED_STAMPS = 0.2
#: A delay is made up within this time, or within so many packets.
_CATCH_UP_S = 2.0
_CATCH_UP_PACKETS = (8, 200)
#: Rounding a stamp moves it by less than this many samples.
_ROUNDING_SAMPLES = 1.5
#: Lateness that grows by less than this share of the time gone by is the clocks' drift.
_DRIFT = 0.02
#: A slip shorter than this is within a normal rhythm's own variation.
_HARMLESS_SLIP_S = 0.018
_LONG_PACKET_S = _CATCH_UP_S / _CATCH_UP_PACKETS[0]
#: Packets are of one size if this share of them is.
_REGULAR_SHARE = 0.9
#: Of two readings of the stamps, the one with more losses must fit this much better.
_BETTER_FIT = 0.6
_USUAL_RATES_HZ = (100, 125, 128, 130, 200, 250, 256, 300, 360, 400, 500, 512, 1000, 1024, 2000)
_RATE_TOLERANCE = 0.003


def is_packeted(times: Floats, values: Floats) -> bool:
    times = times[np.isfinite(values)]
    if np.isfinite(times).sum() < 3:
        return False
    return bool(np.mean(~_opens_packet(times, rough_step(times))) > _SHARED_STAMPS)


def _opens_packet(times: Floats, step: float) -> Mask:
    latest = np.fmax.accumulate(times)
    before = np.nan_to_num(np.r_[np.nan, latest[:-1]], nan=-np.inf)
    return np.asarray(latest - before > step / 4)


@dataclass(frozen=True, eq=False)
class _Packets:
    """The packets that hold a sample.

    Attributes:
        stamped: The row to which each stamp belongs: the packet's first or its last.
        idle: The rows before each packet that are in packets with no sample, as in lead-off.
            Those may come at another pace, so only the stamps tell how long they lasted.
        regular: Whether nearly all are of the usual size, or are several such with one stamp.
        ticking: Whether nearly all stamps are the same time apart.
    """

    starts: Indices
    sizes: Indices
    stamped: Indices
    times_s: Floats
    idle: Indices
    usual_size: int
    regular: bool
    ticking: bool

    @classmethod
    def of(cls, times_s: Floats, values: Floats, step_s: float) -> Self | None:
        starts = np.flatnonzero(_opens_packet(times_s, step_s))
        if starts.size < 3:
            return None
        sizes = np.diff(starts, append=times_s.size)
        filled = np.add.reduceat(np.isfinite(values), starts) > 0
        starts, sizes = starts[filled], sizes[filled]
        if starts.size < 3:
            return None
        stamps_s = times_s[starts] - times_s[starts[0]]
        usual = int(np.bincount(sizes[1:-1]).argmax())
        firsts, lasts = starts.copy(), starts + sizes
        idle = starts - np.r_[starts[0], lasts[:-1]]
        regular = bool(usual > 1 and np.mean(sizes[1:-1] % usual == 0) >= _REGULAR_SHARE)
        ticks_s = np.diff(stamps_s)
        ticking = bool(np.mean(np.abs(ticks_s - np.median(ticks_s)) < step_s) >= _REGULAR_SHARE)

        def slips_s(rows: Indices) -> Floats:
            return np.asarray(np.abs(np.diff(stamps_s - rows * step_s)))

        exact = min(np.median(slips_s(rows)) for rows in (firsts, lasts)) < step_s / 2
        if regular or ticking or not exact:  # The file may begin and end inside a packet.
            firsts[0] = min(starts[0], lasts[0] - usual)
            lasts[-1] = max(lasts[-1], starts[-1] + usual)
        # The root favours one slip over several that add up to it.
        stamped = min((lasts, firsts), key=lambda rows: np.sqrt(slips_s(rows)).sum())
        return cls(starts, sizes, stamped, stamps_s, idle, usual, regular, ticking)

    def horizon(self, step_s: float) -> int:
        packets = _CATCH_UP_S / (step_s * float(self.sizes.mean()))
        return int(np.clip(packets, *_CATCH_UP_PACKETS))

    def fitted_step_s(self, lost: Indices) -> float:
        """The least-squares slope of stamp against row, with a new start after each hole."""
        run = np.cumsum((lost != 0) | (self.idle > 0))
        rows, times_s = (
            series - (np.bincount(run, series) / np.bincount(run).clip(1))[run]
            for series in (self.stamped.astype(np.float64), self.times_s)
        )
        return float(rows @ times_s / (rows @ rows)) if rows.any() else 0.0


class _Reading:
    """What the stamps mean if samples are `step_s` apart.

    Attributes:
        lost: The samples lost before each packet. It is negative where idle rows came too fast.
        misfit_s: How late a packet usually is once the losses are allowed for.
        wanders: Whether the lateness also changes in ways that no loss explains.
    """

    def __init__(self, packets: _Packets, step_s: float, least_lost: float = 0) -> None:
        self.step_s = step_s
        self._packets, self._horizon = packets, packets.horizon(step_s)
        late_s = packets.times_s - packets.stamped * step_s
        floor_s = self._floor(late_s)
        self._jitter_s = float(np.quantile(late_s - floor_s, 0.9))
        self._doubt_s = max(_ROUNDING_SAMPLES * step_s, 2 * self._jitter_s)
        if packets.regular:
            most_of_packet_s = 0.6 * packets.usual_size * step_s
            self._doubt_s = min(self._doubt_s, max(most_of_packet_s, 2 * _HARMLESS_SLIP_S))
        least_s = max(self._doubt_s, least_lost * step_s)
        self.lost = self._losses(floor_s, least_s)

        late_s -= np.cumsum(self.lost) * step_s
        self.misfit_s = float(np.mean(late_s - self._floor(late_s)))
        self.wanders = self._wanders(late_s, least_lost * step_s)

    def _wanders(self, late_s: Floats, ignored_s: float) -> bool:
        """Whether the least lateness slips between stretches by more than chance would have it."""
        packets = max(self._horizon, round(_CATCH_UP_S / np.diff(self._packets.times_s).mean()))
        packet_s = self._packets.usual_size * self.step_s
        if self._packets.regular and _LONG_PACKET_S < packet_s < 2 * self._jitter_s:
            return True  # There are too few of them to tell a loss from a delay.
        stretches = late_s[: late_s.size // packets * packets].reshape(-1, packets)
        if len(stretches) < 3:
            return False
        slips_s = np.diff(stretches.min(axis=1))
        chance_s = min(self._doubt_s, self._jitter_s * _CATCH_UP_PACKETS[0] / packets)
        limit_s = max(_HARMLESS_SLIP_S, chance_s, ignored_s)
        return bool(np.abs(slips_s - np.median(slips_s)).max() > limit_s)

    def _floor(self, late_s: Floats) -> Floats:
        """The least lateness of each packet and of those that follow soon after."""
        runs = np.split(late_s, np.flatnonzero(self._packets.idle))
        padded = (np.pad(run, (0, self._horizon - 1), "edge") for run in runs)
        return np.concatenate([sliding_window_view(run, self._horizon).min(1) for run in padded])

    def _losses(self, floor_s: Floats, threshold_s: float) -> Indices:
        packets, lost = self._packets, np.zeros(floor_s.size, np.intp)
        drifts_s = (_DRIFT * np.diff(packets.times_s, prepend=0)).tolist()
        least_s = np.full(floor_s.size, threshold_s)
        least_s[-self._horizon // 2 :] += self._jitter_s  # Too near the end to have caught up.
        level_s = float(floor_s[0])
        for index, (now_s, drift_s, least, idle) in enumerate(
            zip(floor_s.tolist(), drifts_s, least_s.tolist(), packets.idle.tolist(), strict=True)
        ):
            rise_s = now_s - level_s
            if rise_s > least or (idle and rise_s < -least):
                check_duration(rise_s)
                lost[index] = max(-idle, self._samples_in(rise_s))
                level_s = now_s
            else:
                level_s = min(now_s, level_s + drift_s)
        return lost

    def _samples_in(self, rise_s: float) -> int:
        """Whole packets, if that is as near as the stamps can tell."""
        size = self._packets.usual_size
        whole = size * round(rise_s / self.step_s / size)
        near = abs(whole * self.step_s - rise_s) <= self._doubt_s
        return whole if whole and near and self._packets.regular else round(rise_s / self.step_s)


def packet_step_s(
    times_s: Floats, values: Floats, stated_fs: float | None, warnings: list[str]
) -> float | None:
    """The time between samples, which lost packets do not lengthen. None if it cannot be told."""
    in_order(times_s[np.isfinite(times_s)])
    packets = _Packets.of(times_s, values, rough_step(times_s))
    if packets is None:
        return None
    rows, spans_s = np.diff(packets.stamped), np.diff(packets.times_s)
    paces_s = spans_s / rows
    usual = np.abs(paces_s / np.quantile(paces_s, 0.5, method="lower") - 1) < 0.5
    overall, piecewise = (
        _settled(packets, step_s)
        for step_s in (
            packets.fitted_step_s(np.zeros_like(packets.starts)),
            float(spans_s[usual].sum() / rows[usual].sum()),
        )
    )
    if not overall or not piecewise:
        return None
    # Losses at a steady pace look like a slower recorder whose packets wait for the radio's turn.
    for rates_hz in ([stated_fs] if stated_fs else [], _USUAL_RATES_HZ):
        if len(fitting := [r for r in (overall, piecewise) if _is_one_of(r, rates_hz)]) == 1:
            return fitting[0].step_s
    if piecewise.misfit_s < _BETTER_FIT * overall.misfit_s:
        return piecewise.step_s
    if abs(overall.step_s / piecewise.step_s - 1) > _DRIFT:
        warn_once(warnings, _WANDER)
    return overall.step_s


def _is_one_of(reading: _Reading, rates_hz: Sequence[float]) -> bool:
    return any(abs(fs * reading.step_s - 1) < _RATE_TOLERANCE for fs in rates_hz)


def _settled(packets: _Packets, step_s: float) -> _Reading | None:
    """Find the losses and fit the step by turns, until the losses stay the same."""
    reading = None
    for _ in range(5):
        if step_s <= 0:
            break
        before, reading = reading, _Reading(packets, step_s)
        if before and np.array_equal(before.lost, reading.lost):
            break
        step_s = packets.fitted_step_s(reading.lost)
    return reading


def place_packets(
    batches: Iterator[tuple[Floats, Floats]], step_s: float, least_lost: float, warnings: list[str]
) -> Iterator[Floats]:
    """From batches of times and values to the values, with a hole for each loss.

    The last packets of a batch wait for the next, which shows whether they were only delayed.
    A loss of fewer than `least_lost` samples is not looked for.
    """
    times_s, values = np.empty(0), np.empty(0)
    batch = next(batches, None)
    while batch is not None:
        times_s, values = np.r_[times_s, batch[0]], np.r_[values, batch[1]]
        stamps_s = times_s[np.isfinite(times_s)]
        if np.any(in_order(stamps_s) > stamps_s):
            warn_once(warnings, _WANDER)
        batch = next(batches, None)
        stop, lost, kept = values.size, np.zeros(values.size + 1, np.intp), values.copy()
        if packets := _Packets.of(times_s, values, step_s):
            reading = _Reading(packets, step_s, least_lost)
            if np.any(reading.lost[packets.idle == 0]):
                warn_once(warnings, LOST_SAMPLES)
            if reading.wanders:
                warn_once(warnings, _WANDER)
            lost[packets.starts] = reading.lost
            if packets.ticking:
                _blank_unplaceable(kept, packets, reading.lost)
            waiting = int(packets.starts[-packets.horizon(step_s) :][0])
            if batch is not None and stop - waiting < BLOCK_SAMPLES:
                stop = waiting
        yield from _resized(kept[:stop], lost[: stop + 1])
        times_s, values = times_s[stop:], values[stop:]


def _blank_unplaceable(values: Floats, packets: _Packets, lost: Indices) -> None:
    """A stamp that is short of rows, as a whole second's may be, does not say which are gone."""
    for index in np.flatnonzero(lost > 0):
        for short in (index - 1, index):
            size = packets.sizes[short]
            if size < packets.usual_size and abs(size + lost[index] - packets.usual_size) <= 1:
                values[packets.starts[short] : packets.starts[short] + size] = np.nan


def _resized(values: Floats, lost: Indices) -> Iterator[Floats]:
    """`lost` has one more than `values`, for a hole after them. A negative one drops idle rows."""
    keep = np.ones(lost.size, np.bool_)
    for row in np.flatnonzero(lost < 0):
        keep[row + lost[row] : row] = False
    yield from with_holes(values[keep[:-1]], lost.clip(0)[keep])
