"""Step 2: the gradient detector and the adaptive matched filter, each checking the other."""

from dataclasses import dataclass
from operator import mul

from afscreen_gateware import parameters as p
from afscreen_gateware.model.extraction import Baseline, Upstroke, fit_baseline, fit_upstroke
from afscreen_gateware.model.operations import Series, Trace, clamp
from afscreen_gateware.model.preprocessing import Signals, Window, rms_noise
from afscreen_gateware.settings import Settings


class Template:
    """The last verified event, from just before its upstroke to half repolarisation."""

    def __init__(self, smooth: Trace, upstroke: int, mapd50_ms: int) -> None:
        count = (p.TEMPLATE_BEFORE + mapd50_ms // p.SAMPLE_MS) // p.TEMPLATE_STRIDE
        count = clamp(count, p.TEMPLATE_MIN_POINTS, p.TEMPLATE_MAX_POINTS)
        points = smooth.span(upstroke - p.TEMPLATE_BEFORE, count, p.TEMPLATE_STRIDE)
        mean = sum(points) // count
        self._smooth = smooth
        self._shape = [point - mean for point in points]
        self._percent = max(self._correlate(upstroke) // 100, 1)

    def _correlate(self, position: int) -> int:
        start = position - p.TEMPLATE_BEFORE
        points = self._smooth.span(start, len(self._shape), p.TEMPLATE_STRIDE)
        # Measured from the first point, so that an offset does not count.
        total: int = sum(map(mul, points, self._shape))
        return total - points[0] * sum(self._shape)

    def match_percent(self, position: int) -> int:
        """The paper's Q for an upstroke here."""
        return clamp(self._correlate(position) // self._percent, 0, p.MAX_MATCH_PERCENT)


@dataclass(frozen=True)
class Detection:
    upstroke: Upstroke
    baseline: Baseline
    match_percent: int


class Segmenter:
    """Moves a cursor through the buffer, from upstroke to upstroke."""

    def __init__(self, signals: Signals, window: Window, cursor: int) -> None:
        self._signals = signals
        self._window = window
        self._amplitudes = Series(p.AMPLITUDES)
        self._rises = Series(p.AMPLITUDES)
        self._template: Template | None = None
        self._overruled = 0
        self._last_heights = 0, 0
        self.cursor = cursor
        self._last_upstroke = cursor - p.MAX_EVENT
        self._last_baseline = 0

    @property
    def amplitude(self) -> int:
        """What every threshold is normalised by: the events' median, or else the window's."""
        return max(self._amplitudes.median or self._window.amplitude, p.MIN_AMPLITUDE)

    def adapt(self, upstroke: Upstroke, mapd50_ms: int, amplitude: int) -> None:
        """Follow a verified event, unless it is a low one among tall ones, as motion makes."""
        tallest, self._last_heights = max(self._last_heights), (self._last_heights[1], amplitude)
        if 100 * amplitude < p.ALIKE_PERCENT * tallest:
            return
        self._template = Template(self._signals.smooth, upstroke.position, mapd50_ms)
        self._amplitudes.add(amplitude)
        self._rises.add(upstroke.rise)

    def forget(self) -> None:
        """Template recovery: the gradient detector works alone until an event is verified."""
        self._template = None
        self._last_heights = 0, 0
        self._amplitudes.clear()
        self._rises.clear()

    def advance(self, settings: Settings) -> Detection | None:
        """Search one step of the signal."""
        threshold = max(self.amplitude // 6, p.NOISE_MARGIN * self._window.noise)
        gradients = self._signals.gradient.span(self.cursor, p.STEP)
        if max(gradients) < threshold:
            self.cursor += p.STEP
            return None
        self.cursor += next(i for i, rise in enumerate(gradients) if rise >= threshold)
        upstroke = self._locate(self.cursor)
        detection = self._examine(upstroke, settings) if upstroke else None
        if detection:
            self._last_upstroke = detection.upstroke.position
            self._last_baseline = detection.baseline.level
            self.cursor = self._last_upstroke + p.REFRACTORY
        else:
            self.cursor += p.GRADIENT_SPAN
        return detection

    def _baseline(self, position: int) -> Baseline:
        return fit_baseline(self._signals, position, position - self._last_upstroke)

    def _locate(self, steep: int) -> Upstroke | None:
        """The upstroke of the peak that follows a steep place, if that peak is high enough."""
        smooth = self._signals.smooth
        levels = smooth.span(steep, p.PEAK_SEARCH // 2, 2)
        middle = steep + 2 * levels.index(max(levels))
        while middle < steep + p.PEAK_SEARCH + p.PEAK_CLIMB and smooth[middle + 2] > smooth[middle]:
            middle += 2
        baseline = self._baseline(steep)
        base = baseline.level
        height = smooth[middle] - base
        # Soon after an event, a rise out of a dip is a far field's unless it clears the baseline.
        floor = base if baseline.rested else max(base, self._last_baseline)
        if (smooth[middle] - floor) * 100 < self.amplitude * p.MIN_HEIGHT_PERCENT:
            return None
        # Going back from the peak passes over a pacing artefact or a dip that set off the search.
        while smooth[middle] > base + height // 2:
            middle -= 1
            if middle < steep - p.GRADIENT_SPAN:
                return None
        spike = self._spike(steep, middle - p.GRADIENT_SPAN, base, height)
        if spike is not None:
            return fit_upstroke(self._signals, spike - 2, spike + 1)
        return fit_upstroke(self._signals, middle - p.UPSTROKE_SEARCH, middle + p.UPSTROKE_SEARCH)

    def _spike(self, first: int, stop: int, base: int, height: int) -> int | None:
        """The top of a spike that falls back before the dome, and is the event's true upstroke."""
        clean, rest, found = self._signals.clean, 0, None
        # After a pacing spike comes a steep upstroke. A dome may take its time.
        steep = self._signals.gradient[stop + p.GRADIENT_SPAN] > height // 2
        for position in range(stop, first - 1, -1):
            level = clean[position] * 8 - base
            rest += steep and abs(level) < height // 8
            if rest > p.SPIKE_REST:
                break
            fall = level + base - min(clean.span(position, p.SPIKE_FALL)) * 8
            if level > height // 5 and fall > height // 3:
                found = position
        return found

    def _examine(self, upstroke: Upstroke, settings: Settings) -> Detection | None:
        position, amplitude, smooth = upstroke.position, self.amplitude, self._signals.smooth
        baseline = self._baseline(position)
        cycle = position - self._last_upstroke
        if cycle < p.DOME_CYCLE and baseline.level > self._last_baseline + amplitude // 2:
            return None

        # A spike is over by the end of blanking, and a burst of noise has no quiet around it.
        start = upstroke.area_start(settings)
        height = max(smooth[start], smooth[start + p.NOTCH_LAST // 2]) - baseline.level
        noise = rms_noise(self._signals.clean, position - 3 * p.NOISE_LINE, p.LOCAL_LINES)
        if height < max(amplitude // 4, settings.min_snr * noise):
            return None

        match = self._template.match_percent(position) if self._template else 0
        if match < p.GOOD_MATCH_PERCENT and 2 * upstroke.rise < self._rises.median:
            return None
        if self._template and match < p.POOR_MATCH_PERCENT:
            if self._overruled < p.MAX_OVERRULED:
                self._overruled += 1
                return None
            self.forget()
        self._overruled = 0
        return Detection(upstroke, baseline, match)
