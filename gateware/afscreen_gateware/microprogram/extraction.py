"""Step 3: an event's upstroke, baseline, plateau and repolarisation times."""

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank, variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.operations import Line
from afscreen_gateware.microprogram.ports import (
    SCRATCH,
    Detector,
    Host,
    clean,
    gradient,
    smooth,
    work,
)
from afscreen_gateware.microprogram.preprocessing import Window, plateau_amplitude


class Upstroke:
    """The one fitted last."""

    position = variable()
    rise = variable()
    fine = variable()


class Baseline:
    """The one fitted last."""

    level = variable()
    rested = variable()


class Area:
    """The event that is waiting for its end, or being analysed."""

    open = variable()
    upstroke = variable()
    rise = variable()
    fine = variable()
    baseline = variable()
    rested = variable()
    match_percent = variable()
    end = variable()
    drift = variable()


class Plateau:
    found = variable()
    position = variable()
    level = variable()
    baseline = variable()


def fit_upstroke(first: int, last: int) -> None:
    low = first
    for position in range(first + 1, last + 1):
        if gradient[position] > gradient[low]:
            low = position
    high = low
    Upstroke.rise = gradient[low]
    while low > first and 4 * gradient[low - 1] > 3 * Upstroke.rise:
        low -= 1
    while high < last and 4 * gradient[high + 1] > 3 * Upstroke.rise:
        high += 1
    half = (clean[low - p.GRADIENT_SPAN] + clean[high]) * 4
    position = low - (p.GRADIENT_SPAN - 1)
    while position < high and clean[position] * 8 < half:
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


def fit_baseline(upstroke: int, cycle: int) -> None:
    Baseline.rested = cycle >= p.RESTED_CYCLE
    if cycle < p.RESTLESS_CYCLE:
        count = 3
        for i in range(3):
            work[SCRATCH + i] = clean[upstroke - (p.FOOT + 1) + i] * 8
    else:
        gap = min(cycle // 24, p.BASELINE_GAP)
        count = min((cycle - 100) // 12, p.BASELINE_POINTS)
        first = upstroke - gap - (count - 1) * p.BASELINE_STRIDE
        op.copy_points(first, p.BASELINE_STRIDE, SCRATCH, count)
    Baseline.level = op.median(count)


def baseline_at(position: int) -> int:
    return Area.baseline + Area.drift * (position - Area.upstroke + p.BASELINE_AGE) // 256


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
    steepest = plateau_amplitude() // p.DOME_FALL
    best = p.MIN_PLATEAU_QUALITY
    Plateau.found = False
    last = min(Area.end - p.PLATEAU_SPAN, start + p.PLATEAU_LAST)
    for position in range(start + p.PLATEAU_STRIDE, last, p.PLATEAU_STRIDE):
        level = smooth[position]
        if 2 * level < smooth[top] + Area.baseline and position > start + p.NOTCH_LAST:
            break
        if level > smooth[top]:
            top = position
        rise = level - smooth[max(position - p.PLATEAU_SPAN, start)]
        fall = level - smooth[position + p.PLATEAU_SPAN]
        if (
            min(rise, fall) + dwell >= 0
            and position != start + p.PLATEAU_STRIDE
            and fall <= steepest
        ):
            score = quality(position, level, rise + fall)
            if score > best:
                best = score
                Plateau.found = True
                Plateau.position = position
    if not Plateau.found:
        Plateau.position = top
    Plateau.level = smooth[Plateau.position]
    Plateau.baseline = baseline_at(Plateau.position)


def repolarisation_ms(percent: int) -> int:
    target = Plateau.baseline + (Plateau.level - Plateau.baseline) * (100 - percent) // 100
    count = Area.end - p.FOOT - Plateau.position
    if count <= 0:
        return 0
    Detector.limit = target
    Detector.ramp = Area.drift
    Detector.falling = True
    index = op.detect(Bank.SMOOTH, Plateau.position, count)
    if index == count:
        return 0

    limit = target + Area.drift * index // 256
    crossing = Plateau.position + index
    near = crossing - p.SMOOTH_LEAD
    for position in range(crossing, min(crossing + p.RECROSSING, Area.end - p.FOOT), 2):
        if smooth[position] >= limit:
            near += 2
    half = Window.noise * 160 // max(smooth[near - 4] - smooth[near + 12], 1)
    half = max(min(op.clamp(half, 2, p.LONGEST_LINE // 2), Area.end - p.FOOT - near), 1)
    op.fit_line(near - half, 2 * half)
    fine = (Line.mean - limit) * (p.FINE * p.FINE) // max(-Line.slope, 1) - p.FINE // 2
    return max(ms_until(near, op.clamp(fine, half * -p.FINE, half * p.FINE)), 1)


def mean_duration_ms(mapd75_ms: int, height: int) -> int:
    start = area_start(Area.upstroke, Area.fine)
    height = max(height, smooth[start] - Area.baseline)
    span = min(mapd75_ms * 3 // (2 * p.SAMPLE_MS), Area.end - p.FOOT - start)
    base = baseline_at(start + span // 2)
    total = 0
    for i in range(span // p.PLATEAU_STRIDE):
        total += smooth[start + i * p.PLATEAU_STRIDE] - base
    duration_ms = total * (p.PLATEAU_STRIDE * p.SAMPLE_MS) // height
    return op.clamp(duration_ms + ms_until(start, -p.SMOOTH_DELAY_FINE), 1, p.MAX_MAPD75_MS)
