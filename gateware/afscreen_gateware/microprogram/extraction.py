"""Step 3: an event's upstroke, baseline, plateau and repolarisation times."""

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank, variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.operations import Line
from afscreen_gateware.microprogram.ports import Detector, Host, clean, gradient, raw, smooth
from afscreen_gateware.microprogram.preprocessing import Window, plateau_amplitude


class Upstroke:
    """The one fitted last."""

    position = variable()
    rise = variable()
    fine = variable()


class Baseline:
    """The one fitted last."""

    level = variable()
    flat = variable()


class Area:
    """The event that is waiting for its end, or being analysed."""

    open = variable()
    upstroke = variable()
    rise = variable()
    fine = variable()
    baseline = variable()
    flat = variable()
    match_percent = variable()
    end = variable()
    drift = variable()


class Plateau:
    found = variable()
    position = variable()
    level = variable()
    baseline = variable()


def fit_upstroke(steep: int) -> None:
    top = steep
    for position in range(steep + 1, steep + p.UPSTROKE_SEARCH):
        if gradient[position] > gradient[top]:
            top = position
    half = (clean[top - p.GRADIENT_SPAN] + clean[top]) * 4
    position = top - (p.GRADIENT_SPAN - 1)
    while clean[position] * 8 < half:
        position += 1
    below = clean[position - 1]
    above = clean[position]
    if 2 * min(below - clean[position - 2], clean[position + 1] - above) >= above - below:
        op.fit_line(position - 2, 4)
    else:
        op.fit_line(position - 1, 2)
    fine = (half - Line.mean) * (p.FINE * p.FINE) // max(Line.slope, 1) - p.FINE // 2
    Upstroke.fine = op.clamp(fine, -p.FINE, 0)
    Upstroke.position = position
    Upstroke.rise = gradient[top]


def fit_baseline(upstroke: int) -> None:
    amplitude = plateau_amplitude()
    end = upstroke - p.BASELINE_GAP
    tolerance = Window.noise + amplitude // 128
    length = p.BASELINE_STEP
    while length < p.LONGEST_LINE:
        longer = length + p.BASELINE_STEP
        if op.line_error(Bank.CLEAN, end - longer, longer) > tolerance * tolerance:
            break
        length = longer
    op.fit_line(end - length, length)
    if abs(Line.slope) * length <= (amplitude // 32 + 2 * Window.noise) * p.FINE:
        Baseline.level = Line.mean
        Baseline.flat = length == p.LONGEST_LINE
        return
    foot = 255
    for position in range(end - p.DESPIKE_TAPS // 2, upstroke - p.DESPIKE_TAPS // 2):
        foot = min(foot, raw[position])
    level = Line.mean + Line.slope * (length // 2 + p.BASELINE_GAP) // p.FINE
    Baseline.level = op.clamp(level, foot * 8, 255 * 8)
    Baseline.flat = False


def area_start(upstroke: int, fine: int) -> int:
    fine += Host.blanking_ms * p.FINE_PER_MS + (p.SMOOTH_DELAY_FINE + p.FINE // 2)
    return upstroke + fine // p.FINE


def ms_until(position: int, fine: int) -> int:
    fine += (position - Area.upstroke) * p.FINE - Area.fine
    return (fine + p.FINE_PER_MS // 2) // p.FINE_PER_MS


def quality(position: int, level: int, bend: int) -> int:
    amplitude = plateau_amplitude()
    position_quality = 100 - abs(ms_until(position, -p.SMOOTH_DELAY_FINE) - p.PLATEAU_BEST_MS) // 8
    amplitude_quality = (level - Area.baseline) * 1000 // amplitude
    curvature_quality = op.clamp(bend * 500 // amplitude, 0, 100)
    return position_quality + amplitude_quality + curvature_quality


def find_plateau() -> None:
    start = top = area_start(Area.upstroke, Area.fine)
    dwell = plateau_amplitude() // 128
    best = p.MIN_PLATEAU_QUALITY
    Plateau.found = False
    last = min(Area.end - p.PLATEAU_SPAN, start + p.PLATEAU_LAST)
    for position in range(start + p.PLATEAU_STRIDE, last, p.PLATEAU_STRIDE):
        level = smooth[position]
        if 2 * level < smooth[top] + Area.baseline:
            break
        if level > smooth[top]:
            top = position
        rise = level - smooth[max(position - p.PLATEAU_SPAN, start)]
        fall = level - smooth[position + p.PLATEAU_SPAN]
        if min(rise, fall) + dwell >= 0 and position != start + p.PLATEAU_STRIDE:
            score = quality(position, level, rise + fall)
            if score > best:
                best = score
                Plateau.found = True
                Plateau.position = position
    if not Plateau.found:
        Plateau.position = top
    Plateau.level = smooth[Plateau.position]
    elapsed = Plateau.position - Area.upstroke + p.LONGEST_LINE // 2
    Plateau.baseline = Area.baseline + Area.drift * elapsed // 256


def repolarisation_ms(percent: int) -> int:
    target = Plateau.baseline + (Plateau.level - Plateau.baseline) * (100 - percent) // 100
    count = Area.end - Plateau.position
    if count <= 0:
        return 0
    Detector.limit = target
    Detector.ramp = Area.drift
    Detector.falling = True
    index = op.detect(Bank.SMOOTH, Plateau.position, count)
    if index == count:
        return 0

    near = Plateau.position + index - p.SMOOTH_LEAD
    half = Window.noise * 80 // max(smooth[near - 4] - smooth[near + 12], 1)
    half = max(min(op.clamp(half, 2, p.LONGEST_LINE // 2), Area.end - p.BASELINE_GAP - near), 1)
    op.fit_line(near - half, 2 * half)
    above = Line.mean - (target + Area.drift * index // 256)
    fine = above * (p.FINE * p.FINE) // max(-Line.slope, 1) - p.FINE // 2
    return max(ms_until(near, op.clamp(fine, half * -p.FINE, half * p.FINE)), 1)
