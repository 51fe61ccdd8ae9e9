"""A microprogram that runs each step alone on a window of samples, and reports what it gives."""

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank
from afscreen_gateware.microprogram import extraction, interpretation, segmentation
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.extraction import Area, Baseline, Plateau, Upstroke
from afscreen_gateware.microprogram.operations import Line
from afscreen_gateware.microprogram.ports import (
    AMPLITUDES,
    AREAS,
    CYCLES,
    DRIFTS,
    GRADIENTS,
    MAPD75S,
    PERIODS,
    RISES,
    Fifo,
    Host,
    Sampling,
    raw,
    work,
)
from afscreen_gateware.microprogram.preprocessing import Window, measure_window

#: Each step writes one record, and this is their order.
STEPS = ("language", "operations", "preprocessing", "extraction", "segmentation", "interpretation")
LINE_LENGTHS = range(2, 25, 11)
AREA_SAMPLES = 300
DRIFT = -70
INITIAL_AREA_MS = 300


def difference(a, b):
    return a - b


def language(a, b):
    """Every construct of the subset. Python runs this one too."""
    total = difference(difference(a, 3 * b), difference(-b, abs(a - b)))
    for i in range(a // 64, b // 8 + 5, 2):
        if i == 4 or (not a < i * 20 <= b and i != 7):
            total += (total - 300) // (i + 1) - 9 * i
            continue
        if i > 20 and total >= 0:
            break
        total = min(total * -3, 900) // 4 + max(a, i) + (a > b) - (1 if i <= 9 else 50 - a)
    while total < -1000:
        total //= 3
    return total


def operations():
    for n in range(2, 25, 11):
        Fifo.field = op.line_error(Bank.CLEAN, 100, n) // 2
        op.fit_line(100, n)
        Fifo.field = Line.mean
        Fifo.field = Line.slope
    Fifo.field = op.square_root(raw[1] * raw[2])


def extract():
    extraction.fit_upstroke(100, 1000)
    extraction.fit_baseline(Upstroke.position, raw[0] * 2)
    Fifo.field = Area.upstroke = Upstroke.position
    Fifo.field = Upstroke.rise
    Fifo.field = Area.fine = Upstroke.fine
    Fifo.field = Area.baseline = Baseline.level
    Fifo.field = Baseline.rested
    Area.end = Area.upstroke + AREA_SAMPLES
    Area.drift = DRIFT
    extraction.find_plateau()
    Fifo.field = Plateau.found
    Fifo.field = Plateau.position
    Fifo.field = Plateau.level
    for percent in range(10, 100, 20):
        Fifo.field = extraction.repolarisation_ms(percent)
    Fifo.field = extraction.mean_duration_ms(200, 500)


def segment():
    segmentation.adapt(Area.upstroke, Upstroke.rise, 150, Window.amplitude)
    segmentation.Segmenter.cursor = p.MARGIN
    segmentation.Segmenter.last_upstroke = p.MARGIN - p.MAX_EVENT
    found = 0
    while found < 8 and segmentation.Segmenter.cursor < p.WINDOW - p.LOOKAHEAD:
        if segmentation.advance():
            found += 1
            Fifo.field = Upstroke.position
            Fifo.field = segmentation.Segmenter.match_percent
    Fifo.field = segmentation.Segmenter.cursor


def interpret():
    interpretation.set_initial(Host.saved_mapd75_ms, Host.saved_gradient_ms, Host.saved_cl_ms)
    interpretation.clear_series()
    interpretation.Initial.area_ms = INITIAL_AREA_MS
    for i in range(20):
        op.add(MAPD75S, p.SERIES, raw[50 * i] + 100)
        op.add(GRADIENTS, p.SERIES, raw[50 * i + 1] + 1)
        op.add(CYCLES, p.SERIES, raw[50 * i + 2] + 700)
        op.add(DRIFTS, p.SERIES, i)
        op.add(AREAS, p.SERIES, raw[50 * i + 3] + 100)
        Fifo.field = interpretation.morphology_threat()
    Fifo.field = work[CYCLES]


def next_record():
    Fifo.end = True
    Fifo.begin = True


def main():
    for _ in range(0, p.WINDOW, p.STEP):
        Sampling.take = p.STEP
    op.clear(PERIODS)
    op.clear(AMPLITUDES)
    op.clear(RISES)
    Fifo.begin = True
    for i in range(0, 1000, 50):
        Fifo.field = language(raw[i], raw[i + 25])
    next_record()
    operations()
    next_record()
    measure_window(0)
    Fifo.field = Window.amplitude
    Fifo.field = Window.noise
    Fifo.field = Window.usable
    Fifo.field = work[PERIODS]
    next_record()
    extract()
    next_record()
    segment()
    next_record()
    interpret()
    Fifo.end = True
    Sampling.take = 1
