"""What the host sees: the status registers, and each event's record."""

from afscreen_gateware import parameters as p
from afscreen_gateware.events import Level, State
from afscreen_gateware.microcode.machine import variable
from afscreen_gateware.microprogram.conditions import Conditions
from afscreen_gateware.microprogram.interpretation import Features, Verdict
from afscreen_gateware.microprogram.ports import PERIODS, Fifo, Host, work
from afscreen_gateware.microprogram.preprocessing import Window, plateau_amplitude


class Record:
    time_ms = variable()
    beat = variable()
    valid = variable()
    cl_ms = variable()
    plateau = variable()
    mapd25_ms = variable()
    mapd50_ms = variable()
    mapd75_ms = variable()
    mapd90_ms = variable()
    baseline = variable()
    plateau_ms = variable()
    plateau_level = variable()
    match_percent = variable()


def level_of(threat: int) -> int:
    if threat < p.WATCH_THREAT:
        return Level.NONE
    if threat < p.ELEVATED_THREAT:
        return Level.WATCH
    return Level.ELEVATED if threat < p.IMMINENT_THREAT else Level.IMMINENT


def publish_status() -> None:
    """The FIFO takes these as the last fields of a record, and ignores them between records."""
    period = work[PERIODS]
    known = period and Verdict.state != State.NO_SIGNAL
    Fifo.field = Host.state = Verdict.state
    Fifo.field = Host.morphology_threat = Verdict.morphology_threat
    Fifo.field = Host.rhythm_threat = Verdict.rhythm_threat
    Fifo.field = Host.morphology_level = level_of(Verdict.morphology_threat)
    Fifo.field = Host.rhythm_level = level_of(Verdict.rhythm_threat)
    Fifo.field = Host.heart_rate_bpm = (p.MINUTE_MS + period // 2) // period if known else 0
    Fifo.field = Host.snr = Window.amplitude // Window.noise
    Fifo.field = Host.amplitude = plateau_amplitude() // 8 if Window.usable else 0
    Fifo.field = Host.conditions = Conditions.present


def clear_record() -> None:
    Record.beat = Record.valid = Record.cl_ms = Record.plateau = 0
    Record.mapd25_ms = Record.mapd50_ms = Record.mapd75_ms = Record.mapd90_ms = 0
    Record.baseline = Record.plateau_ms = Record.plateau_level = Record.match_percent = 0
    Features.n_mapd75_permille = Features.n_gradient_permille = 0
    Features.delta_cl_ms = Features.delta_mapd75_ms = 0


def emit(time_ms: int) -> None:
    """In the order of the fields of `events.Event`."""
    if 0 <= Record.time_ms - time_ms < p.MAX_BACKDATING_MS:
        time_ms = Record.time_ms + 1
    Record.time_ms = time_ms
    Fifo.begin = True
    Fifo.field = time_ms // 65536
    Fifo.field = time_ms
    Fifo.field = Record.beat
    Fifo.field = Record.valid
    Fifo.field = Record.cl_ms
    Fifo.field = Record.plateau
    Fifo.field = Record.mapd25_ms
    Fifo.field = Record.mapd50_ms
    Fifo.field = Record.mapd75_ms
    Fifo.field = Record.mapd90_ms
    Fifo.field = Features.n_mapd75_permille
    Fifo.field = Features.n_gradient_permille
    Fifo.field = Features.delta_cl_ms
    Fifo.field = Features.delta_mapd75_ms
    Fifo.field = Record.baseline
    Fifo.field = Record.plateau_ms
    Fifo.field = Record.plateau_level
    Fifo.field = Record.match_percent
    publish_status()
    Fifo.field = 0  # The spare half.
    Fifo.end = True


def notify(position: int) -> None:
    clear_record()
    emit((position - p.NOTICE_LEAD) * p.SAMPLE_MS)
