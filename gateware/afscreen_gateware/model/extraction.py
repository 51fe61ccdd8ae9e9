"""Step 3: an event's upstroke, baseline, plateau and repolarisation times."""

from dataclasses import dataclass

from afscreen_gateware import parameters as p
from afscreen_gateware.model.operations import clamp, fit_line, median
from afscreen_gateware.model.preprocessing import Signals
from afscreen_gateware.settings import Settings


@dataclass(frozen=True)
class Upstroke:
    position: int  #: The first sample of the clean signal above half height.
    rise: int  #: The gradient at its steepest.
    fine: int  #: From there to the fitted line's half height: −16 to 0.

    @property
    def time_ms(self) -> int:
        offset_ms = (self.fine + p.FINE_PER_MS // 2) // p.FINE_PER_MS
        return self.position * p.SAMPLE_MS + offset_ms - p.DESPIKE_DELAY_MS

    def area_start(self, settings: Settings) -> int:
        """Where blanking ends in the smoothed signal."""
        fine = self.fine + settings.blanking_ms * p.FINE_PER_MS + p.SMOOTH_DELAY_FINE
        return self.position + (fine + p.FINE // 2) // p.FINE

    def ms_until(self, position: int, fine: int) -> int:
        """The time from the upstroke to a place in the clean signal."""
        fine += (position - self.position) * p.FINE - self.fine
        return (fine + p.FINE_PER_MS // 2) // p.FINE_PER_MS


def fit_upstroke(signals: Signals, first: int, last: int) -> Upstroke:
    """Fit a line to the middle of the steepest rise that ends from `first` to `last`."""
    clean, gradient = signals.clean, signals.gradient
    low = high = max(range(first, last + 1), key=gradient.__getitem__)
    rise = gradient[low]
    # A slow upstroke is nearly as steep for some time, and noise must not choose the place.
    while low > first and 4 * gradient[low - 1] > 3 * rise:
        low -= 1
    while high < last and 4 * gradient[high + 1] > 3 * rise:
        high += 1
    half = (clean[low - p.GRADIENT_SPAN] + clean[high]) * 4
    position = low - p.GRADIENT_SPAN + 1
    while position < high and clean[position] * 8 < half:
        position += 1
    a, b, c, d = clean.span(position - 2, 4)
    line = fit_line([a, b, c, d] if 2 * min(b - a, d - c) >= c - b else [b, c])
    fine = (half - line.mean) * p.FINE * p.FINE // max(line.slope, 1) - p.FINE // 2
    return Upstroke(position, rise, clamp(fine, -p.FINE, 0))


@dataclass(frozen=True)
class Baseline:
    level: int
    rested: bool  #: The event before had time to end.


def fit_baseline(signals: Signals, upstroke: int, cycle: int) -> Baseline:
    """The level before an upstroke that comes `cycle` samples after the last."""
    if cycle < p.RESTLESS_CYCLE:
        return Baseline(median(signals.clean.span(upstroke - p.FOOT - 1, 3)) * 8, rested=False)
    gap = min(cycle // 24, p.BASELINE_GAP)
    count = min((cycle - 100) // 12, p.BASELINE_POINTS)
    first = upstroke - gap - (count - 1) * p.BASELINE_STRIDE
    level = median(signals.smooth.span(first, count, p.BASELINE_STRIDE))
    return Baseline(level, rested=cycle >= p.RESTED_CYCLE)


@dataclass(frozen=True)
class Plateau:
    found: bool  #: If not, the rest describes the maximum of the analysis area.
    position: int
    level: int


@dataclass(frozen=True)
class Area:
    """The part of the smoothed signal that belongs to one event."""

    signals: Signals
    upstroke: Upstroke
    start: int
    end: int
    noise: int
    baseline: int
    drift: int  #: Of the baseline, in 256ths of a level a sample.

    def baseline_at(self, position: int) -> int:
        elapsed = position - self.upstroke.position + p.BASELINE_AGE
        return self.baseline + self.drift * elapsed // 256

    def ms_until(self, position: int) -> int:
        return self.upstroke.ms_until(position, -p.SMOOTH_DELAY_FINE)

    def find_plateau(self, amplitude: int) -> Plateau:
        """The best of the places where the slope is zero, if it is good enough."""
        smooth = self.signals.smooth
        maximum = Plateau(False, self.start, smooth[self.start])
        best, best_quality = None, p.MIN_PLATEAU_QUALITY
        last = min(self.end - p.PLATEAU_SPAN, self.start + p.PLATEAU_LAST)
        for position in range(self.start + p.PLATEAU_STRIDE, last, p.PLATEAU_STRIDE):
            level = smooth[position]
            if 2 * level < maximum.level + self.baseline and position > self.start + p.NOTCH_LAST:
                break
            if level > maximum.level:
                maximum = Plateau(False, position, level)
            rise = level - smooth[max(position - p.PLATEAU_SPAN, self.start)]
            fall = level - smooth[position + p.PLATEAU_SPAN]
            # The slope crosses zero if both are positive, and dwells on it if they nearly are.
            if min(rise, fall) + amplitude // 128 < 0 or position == self.start + p.PLATEAU_STRIDE:
                continue
            if fall > amplitude // p.DOME_FALL:
                continue
            position_quality = 100 - abs(self.ms_until(position) - p.PLATEAU_BEST_MS) // 8
            amplitude_quality = (level - self.baseline) * 1000 // amplitude
            curvature_quality = clamp((rise + fall) * 500 // amplitude, 0, 100)
            quality = position_quality + amplitude_quality + curvature_quality
            if quality > best_quality:
                best, best_quality = Plateau(True, position, level), quality
        return best or maximum

    def repolarisation_ms(self, plateau: Plateau, percent: int) -> int:
        """MAPd`percent`, or 0 if the signal does not fall so far."""
        base = self.baseline_at(plateau.position)
        target = base + (plateau.level - base) * (100 - percent) // 100
        count = max(self.end - p.FOOT - plateau.position, 0)
        points = self.signals.smooth.span(plateau.position, count)
        for i, level in enumerate(points):
            limit = target + self.drift * i // 256
            if level < limit:
                # Noise or a far field may cross early. The time above the level is not misled.
                i += 2 * sum(later >= limit for later in points[i : i + p.RECROSSING : 2])
                return self._fit_crossing(plateau.position + i - p.SMOOTH_LEAD, limit)
        return 0

    def mean_duration_ms(self, mapd75_ms: int, height: int) -> int:
        """The event's area over its height. A far field changes it far less than a crossing."""
        # It can also pass for a low dome, which must not change the height.
        height = max(height, self.signals.smooth[self.start] - self.baseline)
        stop = min(self.start + mapd75_ms * 3 // (2 * p.SAMPLE_MS), self.end - p.FOOT)
        count = max((stop - self.start) // p.PLATEAU_STRIDE, 0)
        total = sum(self.signals.smooth.span(self.start, count, p.PLATEAU_STRIDE))
        total -= count * self.baseline_at((self.start + stop) // 2)
        duration_ms = total * p.PLATEAU_STRIDE * p.SAMPLE_MS // height + self.ms_until(self.start)
        return clamp(duration_ms, 1, p.MAX_MAPD75_MS)

    def _fit_crossing(self, near: int, limit: int) -> int:
        """Where a line through the samples around `near` meets the limit.

        A longer line averages more noise but cuts corners, so it spans a fall of 20 noises.
        """
        fall = self.signals.smooth[near - 4] - self.signals.smooth[near + 12]
        half = clamp(self.noise * 160 // max(fall, 1), 2, p.LONGEST_LINE // 2)
        half = max(min(half, self.end - p.FOOT - near), 1)
        line = fit_line(self.signals.clean.span(near - half, 2 * half))
        fine = (line.mean - limit) * p.FINE * p.FINE // max(-line.slope, 1) - p.FINE // 2
        return max(self.upstroke.ms_until(near, clamp(fine, -half * p.FINE, half * p.FINE)), 1)
