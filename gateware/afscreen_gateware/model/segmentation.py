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
        self._template: Template | None = None
        self._overruled = 0
        self.cursor = cursor

    @property
    def amplitude(self) -> int:
        """What every threshold is normalised by: the events' median, or else the window's."""
        return max(self._amplitudes.median or self._window.amplitude, p.MIN_AMPLITUDE)

    def adapt(self, upstroke: int, mapd50_ms: int, amplitude: int) -> None:
        self._template = Template(self._signals.smooth, upstroke, mapd50_ms)
        self._amplitudes.add(amplitude)

    def forget(self) -> None:
        """Template recovery: the gradient detector works alone until an event is verified."""
        self._template = None
        self._amplitudes.clear()

    def advance(self, settings: Settings) -> Detection | None:
        """Search one step of the signal."""
        start = self.cursor
        threshold = max(
            self.amplitude // (6 if self._sweep_matches(start) else 3),
            p.NOISE_MARGIN * self._window.noise,
        )
        gradients = self._signals.gradient.span(start, p.STEP)
        steep = next((i for i, rise in enumerate(gradients) if rise >= threshold), None)
        if steep is None:
            self.cursor += p.STEP
            return None
        detection = self._examine(start + steep, settings)
        if detection:
            self.cursor = detection.upstroke.position + p.REFRACTORY
        else:
            self.cursor += steep + p.GRADIENT_SPAN
        return detection

    def _sweep_matches(self, start: int) -> bool:
        return self._template is not None and any(
            self._template.match_percent(position) >= p.GOOD_MATCH_PERCENT
            for position in range(start, start + p.STEP, p.SWEEP_STRIDE)
        )

    def _examine(self, steep: int, settings: Settings) -> Detection | None:
        upstroke = fit_upstroke(self._signals, steep)
        position = upstroke.position
        baseline = fit_baseline(self._signals, position, self.amplitude, self._window.noise)

        # A spike is over by the end of blanking, and a burst of noise has no quiet around it.
        height = self._signals.smooth[upstroke.area_start(settings)] - baseline.level
        noise = rms_noise(self._signals.raw, position - 3 * p.NOISE_LINE, p.LOCAL_LINES)
        dip = self._signals.clean[position + p.DESPIKE_TAPS] * 8 - baseline.level
        if height < max(self.amplitude // 5, settings.min_snr * noise) or dip < height // 2:
            return None

        match = self._template.match_percent(position) if self._template else 0
        if self._template and match < p.POOR_MATCH_PERCENT:
            if self._overruled < p.MAX_OVERRULED:
                self._overruled += 1
                return None
            self.forget()
        self._overruled = 0
        return Detection(upstroke, baseline, match)
