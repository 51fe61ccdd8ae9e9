"""Step 3: an event's upstroke, baseline, plateau and repolarisation times."""

from dataclasses import dataclass

from afscreen_gateware import parameters as p
from afscreen_gateware.model.operations import Trace, clamp, fit_line
from afscreen_gateware.model.preprocessing import Signals
from afscreen_gateware.settings import Settings


@dataclass(frozen=True)
class Upstroke:
    position: int  #: The first sample of the clean signal above half height.
    fine: int  #: From there to the fitted line's half height: −16 to 0.

    @property
    def time_ms(self) -> int:
        offset_ms = (self.fine + p.FINE_PER_MS // 2) // p.FINE_PER_MS
        return self.position * p.SAMPLE_MS + offset_ms - p.DESPIKE_DELAY_MS

    def area_start(self, settings: Settings) -> int:
        """Where blanking ends in the smoothed signal."""
        fine = self.fine + settings.blanking_ms * p.FINE_PER_MS + p.SMOOTH_DELAY_FINE
        return self.position + (fine + p.FINE // 2) // p.FINE

    def ms_until(self, position: int, fine: int = 0) -> int:
        """The time from the upstroke to a place in the smoothed signal."""
        fine += (position - self.position) * p.FINE - self.fine - p.SMOOTH_DELAY_FINE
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
    return Upstroke(position, clamp(fine, -p.FINE, 0))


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
    while length < p.BASELINE_MAX:
        longer = fit_line(clean.span(end - length - p.BASELINE_STEP, length + p.BASELINE_STEP))
        if longer.error > tolerance:
            break
        line, length = longer, length + p.BASELINE_STEP
    if abs(line.slope) * length <= (amplitude // 32 + 2 * noise) * p.FINE:
        return Baseline(line.mean, flat=length == p.BASELINE_MAX)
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

    smooth: Trace
    upstroke: Upstroke
    start: int
    end: int
    baseline: int
    drift: int  #: Of the baseline, in 256ths of a level a sample.

    def baseline_at(self, position: int) -> int:
        elapsed = position - self.upstroke.position + p.BASELINE_MAX // 2
        return self.baseline + self.drift * elapsed // 256

    def find_plateau(self, amplitude: int) -> Plateau:
        """The best of the places where the slope is zero, if it is good enough."""
        maximum = Plateau(False, self.start, self.smooth[self.start])
        best, best_quality = None, p.MIN_PLATEAU_QUALITY
        dwell = amplitude // 128
        last = min(self.end - p.PLATEAU_SPAN, self.start + p.PLATEAU_LAST)
        for position in range(self.start + p.PLATEAU_STRIDE, last, p.PLATEAU_STRIDE):
            level = self.smooth[position]
            if 2 * level < maximum.level + self.baseline:
                break
            if level > maximum.level:
                maximum = Plateau(False, position, level)
            rise = level - self.smooth[max(position - p.PLATEAU_SPAN, self.start)]
            fall = level - self.smooth[position + p.PLATEAU_SPAN]
            if min(rise, fall) + dwell < 0 or position - self.start < 2 * p.PLATEAU_STRIDE:
                continue
            quality = (
                100 - abs(self.upstroke.ms_until(position) - p.PLATEAU_BEST_MS) // 4
                + 400 - (maximum.level - level) * 400 // amplitude
                + clamp((rise + fall) * 1000 // amplitude, 0, 100)
            )  # fmt: skip
            if quality > best_quality or (best and level > best.level + dwell):
                best, best_quality = Plateau(True, position, level), quality
        return best or maximum

    def repolarisation_ms(self, plateau: Plateau, percent: int) -> int:
        """MAPd`percent`, or 0 if the signal does not fall so far."""
        base = self.baseline_at(plateau.position)
        target = base + (plateau.level - base) * (100 - percent) // 100
        points = self.smooth.span(plateau.position, max(self.end - plateau.position, 0))
        for i, level in enumerate(points):
            limit = target + self.drift * i // 256
            if level < limit:
                position = plateau.position + i
                fall = max(self.smooth[position - 1] - level, 1)
                early = min((limit - level) * p.FINE // fall, p.FINE)
                return self.upstroke.ms_until(position, -early)
        return 0
