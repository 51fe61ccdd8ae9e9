"""Calls on the shared units: line fit, median, correlator and detector."""

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank, variable
from afscreen_gateware.microprogram.ports import (
    SCRATCH,
    Correlator,
    Detector,
    LineFit,
    Median,
    Scan,
    Unit,
    smooth,
    work,
)

_SIZE, _NEXT, _VALUES = 1, 2, 3


def clamp(value: int, low: int, high: int) -> int:
    return max(low, min(value, high))


def square_root(value: int) -> int:
    """Rounded down, of up to 16 bits."""
    root = 0
    bit = 128
    while bit:
        if (root + bit) * (root + bit) <= value:
            root += bit
        bit //= 2
    return root


def scan(unit: int, signal: int, start: int, count: int) -> None:
    Scan.signal = signal
    Scan.start = start
    Scan.count = count
    Scan.stride = 1
    Scan.run = unit


class Line:
    moment = variable()
    mean = variable()
    slope = variable()


def line_error(signal: int, start: int, n: int) -> int:
    scan(Unit.LINE_FIT, signal, start, n)
    total = LineFit.total
    Line.moment = (n + 1) * total - LineFit.running_totals * 2
    residual = n * LineFit.squares - total * total - Line.moment * Line.moment // (n * n - 1) * 3
    return min(residual * 64 // (n * n), p.MAX_ERROR)


def fit_line(start: int, n: int) -> None:
    """Fit `Line` to the clean signal."""
    line_error(Bank.CLEAN, start, n)
    Line.mean = LineFit.total * 8 // n
    Line.slope = Line.moment * (6 * 8 * p.FINE) // (n * (n * n - 1))


def select(work_start: int, count: int, rank: int) -> int:
    """The word that would be at `rank` if these were sorted."""
    Scan.work_start = work_start
    Scan.count = count
    Median.rank = rank
    Scan.run = Unit.MEDIAN
    return Median.value


def median(count: int) -> int:
    """Of the first words of the scratch space."""
    return select(SCRATCH, count, count // 2)


def copy_points(start: int, stride: int, work_start: int, count: int) -> int:
    """Copy from the smoothed signal to work memory, and return the mean."""
    total = 0
    for address in range(work_start, work_start + count):
        point = smooth[start]
        work[address] = point
        total += point
        start += stride
    return total // count


def correlate(start: int, stride: int, work_start: int, count: int) -> int:
    """The smoothed signal against work memory, each less its offset."""
    Scan.signal = Bank.SMOOTH
    Scan.start = start
    Scan.stride = stride
    Scan.work_start = work_start
    Scan.count = count
    Scan.run = Unit.CORRELATOR
    return Correlator.total


def detect(signal: int, start: int, count: int) -> int:
    """How many samples pass before one crosses the detector's limit; `count` if none does."""
    scan(Unit.DETECTOR, signal, start, count)
    return Detector.index


def clear(series: int) -> None:
    work[series] = 0
    work[series + _SIZE] = 0
    work[series + _NEXT] = 0


def add(series: int, length: int, value: int) -> None:
    """Feed a median filter. Its median is `work[series]`."""
    slot = work[series + _NEXT]
    work[series + _VALUES + slot] = value
    work[series + _NEXT] = 0 if slot + 1 == length else slot + 1
    size = min(work[series + _SIZE] + 1, length)
    work[series + _SIZE] = size
    work[series] = select(series + _VALUES, size, size // 2)


def ready(series: int) -> int:
    return work[series + _SIZE] >= p.SERIES_READY
