"""Step 5: physiological limits, the heart rate against the cycle length, and loss of signal."""

from afscreen_gateware import parameters as p
from afscreen_gateware.events import State
from afscreen_gateware.microcode.machine import variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.extraction import Area, Baseline, Plateau
from afscreen_gateware.microprogram.interpretation import Verdict, clear_series
from afscreen_gateware.microprogram.lead import check_top
from afscreen_gateware.microprogram.ports import CYCLES, PERIODS, Host, work
from afscreen_gateware.microprogram.preprocessing import Window
from afscreen_gateware.microprogram.report import Record, notify
from afscreen_gateware.microprogram.segmentation import forget


class Checks:
    has_upstroke = variable()
    last_upstroke_ms = variable()
    verified = variable()
    usable = variable()
    disagreements = variable()
    trust = variable(p.MAX_TRUST)


def cycle_ms(time_ms: int) -> int:
    cl_ms = time_ms - Checks.last_upstroke_ms
    if not Checks.has_upstroke or cl_ms > p.MAX_CL_MS:
        cl_ms = 0
    Checks.has_upstroke = True
    Checks.last_upstroke_ms = time_ms
    return cl_ms


def verify(height: int, moved: int) -> None:
    fall_ms = Record.mapd75_ms if Record.mapd75_ms else 2 * Record.mapd50_ms
    Checks.verified = (
        height >= max(p.MIN_AMPLITUDE, 2 * moved if Area.rested and Baseline.rested else moved)
        and fall_ms * Area.rise >= p.MIN_FALL_MS * height
        and not 0 < Record.cl_ms < p.MINUTE_MS // Host.af_max_bpm * 7 // 8
    )
    at_rail = Area.baseline < p.LOWEST_LEVEL or Plateau.level > p.HIGHEST_LEVEL
    Record.valid = (
        Checks.verified
        and p.MIN_MAPD75_MS <= Record.mapd75_ms <= p.MAX_MAPD75_MS
        and (Record.mapd90_ms > 0 or Record.mapd75_ms <= 3 * Record.mapd50_ms)
        and not at_rail
    )
    check_top(at_rail)
    Checks.usable = Record.valid or (
        Checks.verified and 0 < Record.cl_ms <= p.MINUTE_MS // Host.af_min_bpm
    )
    if Verdict.state == State.NO_SIGNAL and not (Record.cl_ms and Window.beating):
        Checks.trust = p.TRUST_AFTER_LOSS
    Checks.trust = op.clamp(Checks.trust + (1 if Checks.usable else -2), -p.MAX_TRUST, p.MAX_TRUST)


def check_rate() -> int:
    if abs(work[CYCLES] - work[PERIODS]) <= work[PERIODS] // 4:
        Checks.disagreements = 0
        return True
    Checks.disagreements += 1
    if Checks.disagreements >= p.MAX_DISAGREEMENTS:
        Checks.disagreements = 0
        forget()
    return False


def lose_signal(position: int) -> None:
    if Verdict.state != State.NO_SIGNAL:
        Verdict.state = State.NO_SIGNAL
        Checks.has_upstroke = False
        clear_series()
        forget()
        notify(position)
