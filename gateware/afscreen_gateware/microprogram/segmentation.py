"""Step 2: the gradient detector and the adaptive matched filter, each checking the other."""

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank, variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.extraction import (
    Baseline,
    Upstroke,
    area_start,
    fit_baseline,
    fit_upstroke,
)
from afscreen_gateware.microprogram.ports import (
    AMPLITUDES,
    TEMPLATE,
    Correlator,
    Detector,
    Host,
    clean,
    smooth,
)
from afscreen_gateware.microprogram.preprocessing import Window, plateau_amplitude, rms_noise


class Template:
    points = variable()  # 0 while there is none.
    mean = variable()
    percent = variable()  # A hundredth of its match with itself.


class Segmenter:
    cursor = variable()
    overruled = variable()
    match_percent = variable()


def correlate_template(position: int) -> int:
    start = position - p.TEMPLATE_BEFORE
    Correlator.signal_offset = smooth[start]
    Correlator.work_offset = Template.mean
    return op.correlate(start, p.TEMPLATE_STRIDE, TEMPLATE, Template.points)


def adapt(upstroke: int, mapd50_ms: int, amplitude: int) -> None:
    points = (p.TEMPLATE_BEFORE + mapd50_ms // p.SAMPLE_MS) // p.TEMPLATE_STRIDE
    Template.points = op.clamp(points, p.TEMPLATE_MIN_POINTS, p.TEMPLATE_MAX_POINTS)
    start = upstroke - p.TEMPLATE_BEFORE
    Template.mean = op.copy_points(start, p.TEMPLATE_STRIDE, TEMPLATE, Template.points)
    Template.percent = max(correlate_template(upstroke) // 100, 1)
    op.add(AMPLITUDES, p.AMPLITUDES, amplitude)


def forget() -> None:
    Template.points = 0
    op.clear(AMPLITUDES)


def sweep_matches(start: int) -> int:
    if Template.points:
        for position in range(start, start + p.STEP, p.SWEEP_STRIDE):
            if correlate_template(position) >= p.GOOD_MATCH_PERCENT * Template.percent:
                return True
    return False


def examine(steep: int) -> int:
    fit_upstroke(steep)
    position = Upstroke.position
    fit_baseline(position)
    height = smooth[area_start(position, Upstroke.fine)] - Baseline.level
    dip = clean[position + p.DESPIKE_TAPS] * 8 - Baseline.level
    if height < plateau_amplitude() // 5 or dip < height // 2:
        return False
    if height < rms_noise(position - 3 * p.NOISE_LINE, p.LOCAL_LINES) * Host.min_snr:
        return False

    Segmenter.match_percent = 0
    if Template.points:
        match = correlate_template(position) // Template.percent
        Segmenter.match_percent = op.clamp(match, 0, p.MAX_MATCH_PERCENT)
        if match < p.POOR_MATCH_PERCENT:
            if Segmenter.overruled < p.MAX_OVERRULED:
                Segmenter.overruled += 1
                return False
            forget()
    Segmenter.overruled = 0
    return True


def advance() -> int:
    """Search one step. If it holds an event, `Upstroke` and `Baseline` describe it."""
    divisor = 6 if sweep_matches(Segmenter.cursor) else 3
    Detector.limit = max(plateau_amplitude() // divisor, p.NOISE_MARGIN * Window.noise)
    Detector.ramp = Detector.falling = 0
    steep = op.detect(Bank.GRADIENT, Segmenter.cursor, p.STEP)
    if steep == p.STEP:
        Segmenter.cursor += p.STEP
    elif examine(Segmenter.cursor + steep):
        Segmenter.cursor = Upstroke.position + p.REFRACTORY
        return True
    else:
        Segmenter.cursor += steep + p.GRADIENT_SPAN
    return False
