"""The signal behind an alarm, and the typical beat, cut from the last minutes of samples."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afscreen.records.alarms import AlarmAction, AlarmCause
from afscreen.records.capture import Capture
from afscreen.records.monitoring import Alarm, SignalStrip, StripKind
from afscreen_device.ecg.frontend import GAP

#: A strip starts before the loss behind a "No signal", which comes some ten seconds late.
BEFORE_S = 15.0
AFTER_S = 5.0

#: A typical beat is kept this often: the shape changes over tens of minutes.
BEAT_EVERY_S = 180.0

#: The median of this many beats is not moved by two odd ones.
MIN_BEATS = 5

#: The signal has nothing to say about these.
_WITHOUT_STRIP = {
    AlarmCause.CONFIRM_PATIENT,
    AlarmCause.NOT_MONITORING,
    AlarmCause.NOT_SAVING,
    AlarmCause.ON_MAINS,
}


@dataclass(frozen=True)
class DueStrip:
    """A strip that waits for the signal after its alarm."""

    alarm_id: str
    start_s: float
    mark_s: float

    @property
    def end_s(self) -> float:
        return self.mark_s + AFTER_S


def strips_due(alarms: Iterable[Alarm]) -> list[DueStrip]:
    return [
        DueStrip(alarm.id, alarm.time_s - BEFORE_S, alarm.time_s)
        for alarm in alarms
        if alarm.action is AlarmAction.RAISED and alarm.cause not in _WITHOUT_STRIP
    ]


class Tape:
    """A session's latest samples, by their number. Any other reads as lost."""

    def __init__(self, fs: float, length_s: float) -> None:
        self.end = 0  # The number of the next sample.
        self._ring = Capture.gap(round(length_s * fs), fs)

    def write(self, first: int, samples: Capture) -> None:
        """`first` may not be before `end`. What it skips is lost."""
        ring, size = self._ring, self._ring.counts.size
        skipped = np.arange(max(self.end, first - size), first) % size
        ring.counts[skipped], ring.lead_off[skipped] = GAP, 0
        self.end = first + samples.counts.size
        places = np.arange(max(first, self.end - size), self.end) % size
        ring.counts[places] = samples.counts[-size:]
        ring.lead_off[places] = samples.lead_off[-size:]
        self._ring = replace(
            ring, mv_per_count=samples.mv_per_count, rest_counts=samples.rest_counts
        )

    def read(self, numbers: range) -> Capture:
        ring, size = self._ring, self._ring.counts.size
        wanted = np.arange(numbers.start, numbers.stop)
        held = (wanted >= max(self.end - size, 0)) & (wanted < self.end)
        return replace(
            ring,
            counts=np.where(held, ring.counts[wanted % size], np.int16(GAP)),
            lead_off=np.where(held, ring.lead_off[wanted % size], np.uint8(0)),
        )

    def take_strips(self, due: list[DueStrip], session_id: str, now_s: float) -> list[SignalStrip]:
        """Cut, and remove from `due`, those that have ended. One with no sample is dropped."""
        ready, fs = [each for each in due if each.end_s <= now_s], self._ring.fs
        strips = []
        for each in ready:
            due.remove(each)
            numbers = range(max(round(each.start_s * fs), 0), round(each.end_s * fs))
            capture = self.read(numbers)
            if (capture.counts != GAP).any():
                strips.append(
                    SignalStrip(
                        session_id=session_id,
                        start_s=numbers.start / fs,
                        mark_s=each.mark_s,
                        kind=StripKind.ALARM,
                        alarm_id=each.alarm_id,
                        capture=capture,
                    )
                )
        return strips

    def typical_beat(
        self, session_id: str, beats_s: Sequence[float], before_s: float, after_s: float
    ) -> SignalStrip | None:
        """The median of the whole ones among these beats, timed as the last. None with too few."""
        fs = self._ring.fs
        before, after = round(before_s * fs), round(after_s * fs)
        marks = [round(time_s * fs) for time_s in beats_s]
        cuts = {mark: self.read(range(mark - before, mark + after)) for mark in marks}
        whole = {mark: cut for mark, cut in cuts.items() if np.isfinite(cut.ecg_mv).all()}
        if len(whole) < MIN_BEATS:
            return None
        last = max(whole)
        counts = np.rint(np.median([cut.counts for cut in whole.values()], axis=0))
        return SignalStrip(
            session_id=session_id,
            start_s=(last - before) / fs,
            mark_s=last / fs,
            kind=StripKind.BEAT,
            capture=replace(whole[last], counts=counts.astype(np.int16)),
        )
