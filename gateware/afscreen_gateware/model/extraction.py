"""Step 3: an event's upstroke, baseline, plateau and repolarisation times."""

from dataclasses import dataclass

from afscreen_gateware import parameters as p
from afscreen_gateware.model.operations import clamp, fit_line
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


def fit_upstroke(signals: Signals, steep: int) -> Upstroke:
    """Fit a line to the steepest rise that starts at `steep`, as far as it stays steep."""
    clean = signals.clean
    top = max(range(steep, steep + p.UPSTROKE_SEARCH), key=signals.gradient.__getitem__)
    half = (clean[top - p.GRADIENT_SPAN] + clean[top]) * 4
    position = next(n for n in range(top - p.GRADIENT_SPAN + 1, top + 1) if clean[n] * 8 >= half)
    a, b, c, d = clean.span(position - 2, 4)
    line = fit_line([a, b, c, d] if 2 * min(b - a, d - c) >= c - b else [b, c])
    fine = (half - line.mean) * p.FINE * p.FINE // max(line.slope, 1) - p.FINE // 2
    return Upstroke(position, signals.gradient[top], clamp(fine, -p.FINE, 0))


@dataclass(frozen=True)
class Baseline:
    level: int
    flat: bool  #: False on the offshoot of the event before.


def fit_baseline(signals: Signals, upstroke: int, amplitude: int, noise: int) -> Baseline:
    """Fit ever longer lines backwards from the upstroke, for as long as they fit."""
    clean, end = signals.clean, upstroke - p.BASELINE_GAP
    tolerance = (noise + amplitude // 128) ** 2
    length = p.BASELINE_STEP
    line = fit_line(clean.span(end - length, length))
    while length < p.LONGEST_LINE:
        longer = fit_line(clean.span(end - length - p.BASELINE_STEP, length + p.BASELINE_STEP))
        if longer.error > tolerance:
            break
        line, length = longer, length + p.BASELINE_STEP
    if abs(line.slope) * length <= (amplitude // 32 + 2 * noise) * p.FINE:
        return Baseline(line.mean, flat=length == p.LONGEST_LINE)
    level = line.mean + line.slope * (length // 2 + p.BASELINE_GAP) // p.FINE
    # An offshoot levels out, so the line may run below the lowest sample at the upstroke's foot.
    foot = min(signals.raw.span(end - p.DESPIKE_TAPS // 2, p.BASELINE_GAP)) * 8
    return Baseline(clamp(level, foot, 255 * 8), flat=False)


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
        elapsed = position - self.upstroke.position + p.LONGEST_LINE // 2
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
            if 2 * level < maximum.level + self.baseline:
                break
            if level > maximum.level:
                maximum = Plateau(False, position, level)
            rise = level - smooth[max(position - p.PLATEAU_SPAN, self.start)]
            fall = level - smooth[position + p.PLATEAU_SPAN]
            # The slope crosses zero if both are positive, and dwells on it if they nearly are.
            if min(rise, fall) + amplitude // 128 < 0 or position == self.start + p.PLATEAU_STRIDE:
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
        points = self.signals.smooth.span(plateau.position, max(self.end - plateau.position, 0))
        for i, level in enumerate(points):
            limit = target + self.drift * i // 256
            if level < limit:
                return self._fit_crossing(plateau.position + i - p.SMOOTH_LEAD, limit)
        return 0

    def _fit_crossing(self, near: int, limit: int) -> int:
        """Where a line through the samples around `near` meets the limit.

        A longer line averages more noise but cuts corners, so it spans a fall of ten noises.
        """
        fall = self.signals.smooth[near - 4] - self.signals.smooth[near + 12]
        half = clamp(self.noise * 80 // max(fall, 1), 2, p.LONGEST_LINE // 2)
        half = max(min(half, self.end - p.BASELINE_GAP - near), 1)
        line = fit_line(self.signals.clean.span(near - half, 2 * half))
        fine = (line.mean - limit) * p.FINE * p.FINE // max(-line.slope, 1) - p.FINE // 2
        return max(self.upstroke.ms_until(near, clamp(fine, -half * p.FINE, half * p.FINE)), 1)
