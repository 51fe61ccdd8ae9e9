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
    RISES,
    TEMPLATE,
    Correlator,
    Detector,
    Host,
    clean,
    gradient,
    smooth,
    work,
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
    last_upstroke = variable()
    last_baseline = variable()
    last_height = variable()
    height_before = variable()


def correlate_template(position: int) -> int:
    start = position - p.TEMPLATE_BEFORE
    Correlator.signal_offset = smooth[start]
    Correlator.work_offset = Template.mean
    return op.correlate(start, p.TEMPLATE_STRIDE, TEMPLATE, Template.points)


def adapt(upstroke: int, rise: int, mapd50_ms: int, amplitude: int) -> None:
    tallest = max(Segmenter.last_height, Segmenter.height_before)
    Segmenter.height_before = Segmenter.last_height
    Segmenter.last_height = amplitude
    if 100 * amplitude < p.ALIKE_PERCENT * tallest:
        return
    points = (p.TEMPLATE_BEFORE + mapd50_ms // p.SAMPLE_MS) // p.TEMPLATE_STRIDE
    Template.points = op.clamp(points, p.TEMPLATE_MIN_POINTS, p.TEMPLATE_MAX_POINTS)
    start = upstroke - p.TEMPLATE_BEFORE
    Template.mean = op.copy_points(start, p.TEMPLATE_STRIDE, TEMPLATE, Template.points)
    Template.percent = max(correlate_template(upstroke) // 100, 1)
    op.add(AMPLITUDES, p.AMPLITUDES, amplitude)
    op.add(RISES, p.AMPLITUDES, rise)


def forget() -> None:
    Template.points = Segmenter.last_height = Segmenter.height_before = 0
    op.clear(AMPLITUDES)
    op.clear(RISES)


def fit_spike(first: int, stop: int, base: int, height: int) -> int:
    """If the event starts with a spike that falls back, fit `Upstroke` to it."""
    steep = gradient[stop + p.GRADIENT_SPAN] > height // 2
    rest = found = spike = 0
    position = stop
    while position >= first:
        top = clean[position]
        level = top * 8 - base
        if steep and abs(level) < height // 8:
            rest += 1
        if rest > p.SPIKE_REST:
            break
        lowest = top
        for later in range(position, position + p.SPIKE_FALL):
            lowest = min(lowest, clean[later])
        if level > height // 5 and (top - lowest) * 8 > height // 3:
            found = True
            spike = position
        position -= 1
    if found:
        fit_upstroke(spike - 2, spike + 1)
    return found


def locate(steep: int) -> int:
    middle = steep
    for position in range(steep, steep + p.PEAK_SEARCH, 2):
        if smooth[position] > smooth[middle]:
            middle = position
    while middle < steep + (p.PEAK_SEARCH + p.PEAK_CLIMB) and smooth[middle + 2] > smooth[middle]:
        middle += 2
    fit_baseline(steep, steep - Segmenter.last_upstroke)
    base = Baseline.level
    height = smooth[middle] - base
    floor = base if Baseline.rested else max(base, Segmenter.last_baseline)
    if (smooth[middle] - floor) * 100 < plateau_amplitude() * p.MIN_HEIGHT_PERCENT:
        return False
    while smooth[middle] > base + height // 2:
        middle -= 1
        if middle < steep - p.GRADIENT_SPAN:
            return False
    if not fit_spike(steep, middle - p.GRADIENT_SPAN, base, height):
        fit_upstroke(middle - p.UPSTROKE_SEARCH, middle + p.UPSTROKE_SEARCH)
    return True


def examine() -> int:
    position = Upstroke.position
    amplitude = plateau_amplitude()
    cycle = position - Segmenter.last_upstroke
    fit_baseline(position, cycle)
    if cycle < p.DOME_CYCLE and Baseline.level > Segmenter.last_baseline + amplitude // 2:
        return False
    start = area_start(position, Upstroke.fine)
    height = max(smooth[start], smooth[start + p.NOTCH_LAST // 2]) - Baseline.level
    if height < amplitude // 4:
        return False
    if height < rms_noise(position - 3 * p.NOISE_LINE, p.LOCAL_LINES) * Host.min_snr:
        return False

    match = 0
    if Template.points:
        match = op.clamp(correlate_template(position) // Template.percent, 0, p.MAX_MATCH_PERCENT)
    if match < p.GOOD_MATCH_PERCENT and 2 * Upstroke.rise < work[RISES]:
        return False
    if Template.points and match < p.POOR_MATCH_PERCENT:
        if Segmenter.overruled < p.MAX_OVERRULED:
            Segmenter.overruled += 1
            return False
        forget()
    Segmenter.overruled = 0
    Segmenter.match_percent = match
    return True


def advance() -> int:
    """Search one step. If it holds an event, `Upstroke` and `Baseline` describe it."""
    Detector.limit = max(plateau_amplitude() // 6, p.NOISE_MARGIN * Window.noise)
    Detector.ramp = Detector.falling = 0
    steep = op.detect(Bank.GRADIENT, Segmenter.cursor, p.STEP)
    Segmenter.cursor += steep
    if steep == p.STEP:
        return False
    if locate(Segmenter.cursor) and examine():
        Segmenter.last_upstroke = Upstroke.position
        Segmenter.last_baseline = Baseline.level
        Segmenter.cursor = Upstroke.position + p.REFRACTORY
        return True
    Segmenter.cursor += p.GRADIENT_SPAN
    return False
