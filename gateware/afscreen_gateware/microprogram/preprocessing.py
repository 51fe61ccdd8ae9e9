"""Step 1: each window's normalising amplitude, noise and heart rate."""

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank, variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.ports import (
    AMPLITUDES,
    PERIODS,
    SCRATCH,
    Correlator,
    Host,
    work,
)


class Window:
    amplitude = variable()
    middle = variable()
    noise = variable(p.MIN_NOISE)
    needed = variable()
    usable = variable()
    rises = variable()
    falls = variable()
    repeats = variable()
    beating = variable()
    votes = variable()


def rms_noise(start: int, lines: int) -> int:
    for address in range(SCRATCH, SCRATCH + lines):
        work[address] = op.line_error(Bank.CLEAN, start, p.NOISE_LINE)
        start += p.NOISE_LINE
    return max(op.square_root(op.median(lines)), p.MIN_NOISE)


def covariance(first: int, lag: int) -> int:
    start = first + lag * p.WINDOW_STRIDE
    return op.correlate(start, p.WINDOW_STRIDE, SCRATCH, p.WINDOW_POINTS - lag)


def period_ms(first: int) -> int:
    here = trough = variance = covariance(first, 0)
    needed = here // 4
    after = covariance(first, 1)
    period = Window.repeats = 0
    for lag in range(1, p.MAX_LAG):
        before = here
        here = after
        after = covariance(first, lag + 1)
        trough = min(trough, here)
        if before < here >= after and here - trough > needed:
            needed = (here - trough) * 3 // 2
            bend = (2 * here - before - after) // p.WINDOW_STRIDE + 1
            period = lag * (p.WINDOW_STRIDE * p.SAMPLE_MS) + (after - before) // bend
            Window.repeats = 2 * here > variance
    return period


def sum_steps() -> None:
    Window.rises = Window.falls = 0
    for address in range(SCRATCH + 1, SCRATCH + p.WINDOW_POINTS):
        step = work[address] - work[address - 1]
        if step > 0:
            Window.rises += step * step
        else:
            Window.falls += step * step


def measure_window(start: int) -> None:
    Window.noise = rms_noise(start, p.WINDOW // p.NOISE_LINE)
    first = start + (p.WINDOW_STRIDE - 1)
    mean = op.copy_points(first, p.WINDOW_STRIDE, SCRATCH, p.WINDOW_POINTS)
    plateau = op.select(SCRATCH, p.WINDOW_POINTS, p.PLATEAU_RANK)
    baseline = op.select(SCRATCH, p.WINDOW_POINTS, p.BASELINE_RANK)
    Window.amplitude = plateau - baseline
    Window.middle = op.median(p.WINDOW_POINTS) - baseline
    sum_steps()
    Window.needed = max(p.MIN_AMPLITUDE, Host.min_snr * Window.noise)
    Window.usable = False
    if Window.amplitude >= Window.needed:
        Correlator.signal_offset = Correlator.work_offset = mean
        period = period_ms(first)
        rests = Window.middle * p.REST_SHARE < Window.amplitude
        Window.beating = Window.repeats or rests or 4 * Window.rises > 5 * Window.falls
        vote = 1 if Window.beating else -2
        Window.votes = op.clamp(Window.votes + vote, -p.MAX_VOTES, p.MAX_VOTES)
        Window.usable = Window.votes >= 0
        if period:
            op.add(PERIODS, p.PERIODS, period)
    if not Window.usable:
        op.clear(PERIODS)


def plateau_amplitude() -> int:
    """What every threshold is normalised by."""
    median = work[AMPLITUDES]
    return max(median if median else Window.amplitude, p.MIN_AMPLITUDE)
