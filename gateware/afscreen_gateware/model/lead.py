"""The lead's set-up: corrects hum and inversion, and names what cannot be corrected."""

import numpy as np

from afscreen_gateware import parameters as p
from afscreen_gateware.events import Condition, Event
from afscreen_gateware.model.extraction import Area
from afscreen_gateware.model.operations import Series, clamp, line_errors, median
from afscreen_gateware.model.preprocessing import Signals, Window


class Lead:
    def __init__(self, signals: Signals, window: Window) -> None:
        self._signals = signals
        self._window = window
        self._hum = 0  # Its peak, as a level.
        self._hum_windows = self._inverted_windows = 0
        self._clipped = False
        self._undershoots = Series()

    @property
    def turning(self) -> bool:
        """Whether the signal is about to be turned over."""
        return self._inverted_windows > 1

    def as_sampled(self, level: int) -> int:
        """A level of the corrected signal, in the ADC's own counts."""
        count = (level + 4) // 8
        return 255 - count if self._signals.inverted else count

    def correct(self, window_start: int) -> None:
        """Set the front end by the window just measured. One that is upside down is not usable."""
        self._follow_hum(window_start)
        # A beat rises faster than it falls. Less will do for a signal that rests at its top.
        window = self._window
        hangs = 4 * window.middle > 3 * window.amplitude
        upside_down = 2 * window.falls > (2 if hangs else 3) * window.rises
        self._inverted_windows = self._inverted_windows + 1 if upside_down else 0
        if self._inverted_windows >= p.INVERTED_WINDOWS:
            self._inverted_windows = 0
            window.votes, window.usable = p.MAX_VOTES, False
            self._signals.inverted = not self._signals.inverted

    def _follow_hum(self, start: int) -> None:
        """Hum bends the signal over half its period, and not over a whole one. Beats do both."""
        half = self._bend(start, p.HUM_DELAY_50_HZ)
        whole_50, whole_60 = (
            self._bend(start, 2 * delay) for delay in (p.HUM_DELAY_50_HZ, p.HUM_DELAY_60_HZ)
        )
        self._hum = 0
        if half >= 2 * min(whole_50, whole_60) + p.MIN_HUM_BEND:
            self._hum, self._hum_windows = half * 3, p.HUM_WINDOWS
            at_50_hz = whole_50 <= whole_60
            self._signals.hum_delay = p.HUM_DELAY_50_HZ if at_50_hz else p.HUM_DELAY_60_HZ
        elif self._hum_windows:
            self._hum_windows -= 1
        else:
            self._signals.hum_delay = 0

    def _bend(self, start: int, span: int) -> int:
        """The median size of the raw signal's second difference over `span`."""
        a, b, c = (
            self._signals.raw.span(start + i * span, p.HUM_POINTS, p.HUM_STRIDE) for i in range(3)
        )
        return median([abs(x - 2 * y + z) for x, y, z in zip(a, b, c, strict=True)])

    def check_top(self, area: Area, plateau: int, at_rail: bool) -> None:
        """An amplifier that clips below the ADC's limit leaves a top without the usual noise."""
        n = p.LONGEST_LINE
        starts = plateau - n, plateau - p.SMOOTH_LEAD, area.end - p.BASELINE_GAP - n
        rows = np.array([self._signals.raw.span(start, n) for start in starts])
        before, after, resting = line_errors(rows)
        self._clipped |= at_rail or (min(before, after) == 0 and resting >= p.FLAT_TOP_NOISE)

    def check_diastole(self, area: Area, event: Event, next_baseline: int, height: int) -> None:
        """An amplifier that blocks slow changes undershoots the baseline after a beat."""
        ended, smooth = (
            area.upstroke.position + event.mapd90_ms // p.SAMPLE_MS,
            self._signals.smooth,
        )
        undershoot = 0
        if ended + p.UNDERSHOOT_LATE < area.end:
            level = max(smooth[ended + p.UNDERSHOOT_EARLY], smooth[ended + p.UNDERSHOOT_LATE])
            # It grows with the beat's area, so it is taken for each second of MAPd50.
            undershoot = (next_baseline - level) * 100_000 // (height * max(event.mapd50_ms, 100))
        self._undershoots.add(clamp(undershoot, 0, 1000))

    def faults(self, lost: bool) -> Condition:
        """The faults seen since the last call. `lost` says that there is no signal."""
        window, faults = self._window, Condition(0)
        if self._signals.inverted and not lost:
            faults |= Condition.INVERTED
        if self._hum > (0 if lost else window.amplitude // 2):
            faults |= Condition.HUM
        if self._clipped:
            faults |= Condition.CLIPPED
        beating = 2 * window.rises > 3 * window.falls and window.amplitude >= 4 * window.noise
        if beating and window.amplitude < max(p.SMALL_AMPLITUDE, window.needed):
            faults |= Condition.TOO_SMALL
        if self._undershoots.median >= p.UNDERSHOOT_PERCENT and not lost:
            faults |= Condition.COUPLING
        self._clipped = False
        return faults
