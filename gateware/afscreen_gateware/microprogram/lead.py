"""The lead's set-up: corrects hum and inversion, and gathers the signs of the other faults."""

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank, variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.extraction import Area, Baseline, Plateau
from afscreen_gateware.microprogram.ports import SCRATCH, UNDERSHOOTS, Filters, raw, smooth, work
from afscreen_gateware.microprogram.preprocessing import Window


class Lead:
    inverted = variable()
    inverted_windows = variable()
    hum = variable()
    hum_delay = variable()
    hum_windows = variable()
    clipped = variable()


def as_sampled(level: int) -> int:
    count = (level + 4) // 8
    return 255 - count if Lead.inverted else count


def bend(start: int, span: int) -> int:
    for address in range(SCRATCH, SCRATCH + p.HUM_POINTS):
        work[address] = abs(raw[start] - raw[start + span] * 2 + raw[start + span + span])
        start += p.HUM_STRIDE
    return op.median(p.HUM_POINTS)


def follow_hum(start: int) -> None:
    half = bend(start, p.HUM_DELAY_50_HZ)
    whole_50 = bend(start, 2 * p.HUM_DELAY_50_HZ)
    whole_60 = bend(start, 2 * p.HUM_DELAY_60_HZ)
    Lead.hum = 0
    if half >= 2 * min(whole_50, whole_60) + p.MIN_HUM_BEND:
        Lead.hum = half * 3
        Lead.hum_windows = p.HUM_WINDOWS
        Lead.hum_delay = p.HUM_DELAY_50_HZ if whole_50 <= whole_60 else p.HUM_DELAY_60_HZ
    elif Lead.hum_windows:
        Lead.hum_windows -= 1
    else:
        Lead.hum_delay = 0
    Filters.hum_delay = Lead.hum_delay


def correct(window_start: int) -> None:
    follow_hum(window_start)
    hangs = 4 * Window.middle > 3 * Window.amplitude
    upside_down = 2 * Window.falls > (2 if hangs else 3) * Window.rises
    Lead.inverted_windows = Lead.inverted_windows + 1 if upside_down else 0
    if Lead.inverted_windows >= p.INVERTED_WINDOWS:
        Lead.inverted_windows = Window.usable = 0
        Window.votes = p.MAX_VOTES
        Filters.inverted = Lead.inverted = 1 - Lead.inverted


def raw_error(start: int) -> int:
    return op.line_error(Bank.RAW, start, p.LONGEST_LINE)


def check_top(at_rail: int) -> None:
    if at_rail or (
        not (
            raw_error(Plateau.position - p.LONGEST_LINE)
            and raw_error(Plateau.position - p.SMOOTH_LEAD)
        )
        and raw_error(Area.end - (p.BASELINE_GAP + p.LONGEST_LINE)) >= p.FLAT_TOP_NOISE
    ):
        Lead.clipped = True


def check_diastole(mapd50_ms: int, mapd90_ms: int, height: int) -> None:
    ended = Area.upstroke + mapd90_ms // p.SAMPLE_MS
    undershoot = 0
    if ended + p.UNDERSHOOT_LATE < Area.end:
        level = max(smooth[ended + p.UNDERSHOOT_EARLY], smooth[ended + p.UNDERSHOOT_LATE])
        undershoot = (Baseline.level - level) * 100_000 // (height * max(mapd50_ms, 100))
    op.add(UNDERSHOOTS, p.SERIES, op.clamp(undershoot, 0, 1000))
