"""Step 6: a cause becomes a condition only when it has lasted."""

from afscreen_gateware import parameters as p
from afscreen_gateware.events import Condition, State
from afscreen_gateware.microcode.machine import variable
from afscreen_gateware.microprogram import operations as op
from afscreen_gateware.microprogram.interpretation import Verdict, fast
from afscreen_gateware.microprogram.lead import Lead
from afscreen_gateware.microprogram.ports import CL_CHANGES, COUNTS, CYCLES, UNDERSHOOTS, work
from afscreen_gateware.microprogram.preprocessing import Window

_CONDITIONS = len(Condition)


class Conditions:
    present = variable()
    before = variable()
    next = variable()  # The condition that `persist` deals with next,
    address = variable()  # and where its count is.


def clear_counts() -> None:
    for address in range(COUNTS, COUNTS + _CONDITIONS):
        work[address] = 0


def was_present(condition: int) -> int:
    shifted = Conditions.before // condition
    return shifted - shifted // 2 * 2


def move_count(limit: int, change: int) -> None:
    count = op.clamp(work[Conditions.address] + change, 0, limit)
    work[Conditions.address] = count
    if count == limit or (count and was_present(Conditions.next)):
        Conditions.present += Conditions.next
    Conditions.next *= 2
    Conditions.address += 1


def persist(limit: int, cause: int) -> None:
    move_count(limit, 1 if cause else -1)


def persist_threat(limit: int, threat: int) -> None:
    if op.ready(CYCLES):
        needed = p.ELEVATED_THREAT if was_present(Conditions.next) else p.IMMINENT_THREAT
        persist(limit, threat >= needed and not fast())
    else:
        move_count(limit, 0)


def update() -> None:
    """In the order of `events.Condition`."""
    Conditions.before = Conditions.present
    Conditions.present = 0
    Conditions.next = 1
    Conditions.address = COUNTS
    lost = Verdict.state == State.NO_SIGNAL
    fibrillating = Verdict.state == State.AF and (
        work[CL_CHANGES] * p.FLUTTER_REGULARITY > work[CYCLES]
        or work[CYCLES] < p.FLUTTER_FASTEST_MS
        or was_present(Condition.AF)
    )
    persist(p.AF_WINDOWS, fibrillating)
    persist(p.FLUTTER_WINDOWS, fast() and not fibrillating)
    persist_threat(p.MORPHOLOGY_WINDOWS, Verdict.morphology_threat)
    persist_threat(p.RHYTHM_WINDOWS, Verdict.rhythm_threat)
    persist(p.NO_SIGNAL_WINDOWS, lost and Lead.inverted_windows <= 1)
    persist(p.FAULT_WINDOWS, Lead.inverted and not lost)
    persist(p.FAULT_WINDOWS, Lead.hum > (0 if lost else Window.amplitude // 2))
    persist(p.FAULT_WINDOWS, Lead.clipped)
    beating = 2 * Window.rises > 3 * Window.falls and Window.amplitude >= 4 * Window.noise
    small = Window.amplitude < max(p.SMALL_AMPLITUDE, Window.needed)
    persist(p.FAULT_WINDOWS, beating and small)
    persist(p.COUPLING_WINDOWS, work[UNDERSHOOTS] >= p.UNDERSHOOT_PERCENT and not lost)
    Lead.clipped = False
