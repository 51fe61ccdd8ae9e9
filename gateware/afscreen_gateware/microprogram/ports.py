"""The manager's wires to the other modules, and its memories.

An output is a wire that the program sets, and an input one that it reads. Each is described as the
pin of the same name on its module in `hardware`.

Writing `Sampling.take` or `Scan.run` holds the manager until that work is done.
"""

from enum import IntEnum
from itertools import count, islice
from typing import cast

from afscreen_gateware import parameters as p
from afscreen_gateware.microcode.machine import Bank, Port
from afscreen_gateware.registers import REGISTERS, Access

_inputs, _outputs = count(), count()


def _input(bits: int) -> int:
    return cast(int, Port(next(_inputs), bits, is_output=False))


def _output(bits: int, signed: bool = False) -> int:
    return cast(int, Port(next(_outputs), bits, is_output=True, signed=signed))


def _register(name: str) -> int:
    register = REGISTERS[name]
    return (_output if register.access is Access.READ else _input)(register.bits)


raw, clean, smooth, gradient, work = (cast(list[int], bank) for bank in Bank)

# Where things are in work memory. A series is its median, its size, its next slot and its values.
WORK_WORDS = 512
SCRATCH = 0
TEMPLATE = SCRATCH + p.WINDOW_POINTS
SERIES_WORDS = 3 + p.SERIES
_SERIES = count(TEMPLATE + p.TEMPLATE_MAX_POINTS, SERIES_WORDS)
PERIODS, AMPLITUDES, RISES, UNDERSHOOTS = islice(_SERIES, 4)
#: These are emptied together when the signal is lost, so they lie side by side.
CYCLES, MAPD75S, GRADIENTS, AREAS, DRIFTS, CL_CHANGES, MAPD75_CHANGES = islice(_SERIES, 7)
COUNTS = next(_SERIES)


class Unit(IntEnum):
    LINE_FIT = 0
    CORRELATOR = 1
    MEDIAN = 2
    DETECTOR = 3


class Sampling:
    take = _output(6)  #: Has the front end filter and store so many more samples.
    count = _input(32)  #: The number of the next sample.


class Filters:
    """How the front end corrects the samples that it takes from now on."""

    inverted = _output(1)  #: Turns the signal over.
    hum_delay = _output(3)  #: Half a period of the mains, in samples; 0 for no filter.


class Scan:
    """Streams `count` points of a signal, beside as many words of work memory, to a unit."""

    signal = _output(2)  #: Which `Bank` the points come from.
    start = _output(12)  #: The first point's sample number.
    stride = _output(4)  #: Samples from one point to the next.
    work_start = _output(9)  #: The first word's address.
    count = _output(10)
    run = _output(2)  #: Starts the scan, into this `Unit`.


class LineFit:
    """The sums that give a least-squares line through the scanned points."""

    total = _input(13)
    running_totals = _input(17)
    squares = _input(21)


class Correlator:
    """The sum of each point times its word, with an offset taken from both."""

    signal_offset = _output(11)
    work_offset = _output(11)
    total = _input(32)


class Median:
    """The `value` that would be at `rank` if the scanned words were sorted."""

    rank = _output(8)
    value = _input(16)


class Detector:
    """The `index` of the first point past a `limit`, which moves by `ramp` 256ths a point."""

    limit = _output(16, signed=True)
    ramp = _output(16, signed=True)
    falling = _output(1)
    index = _input(10)


class Fifo:
    """A record is a write to `begin`, one to `field` for each half word, and one to `end`."""

    begin = _output(1)
    field = _output(16)
    end = _output(1)


class Host:
    """The registers of the same names, and whether the last restart kept the patient."""

    same_patient = _input(1)
    saved_mapd75_ms = _register("saved_mapd75_ms")
    saved_gradient_ms = _register("saved_gradient_ms")
    saved_cl_ms = _register("saved_cl_ms")
    blanking_ms = _register("blanking_ms")
    mapd75_drop_percent = _register("mapd75_drop_percent")
    gradient_rise_percent = _register("gradient_rise_percent")
    delta_cl_ms = _register("delta_cl_ms")
    delta_mapd75_ms = _register("delta_mapd75_ms")
    af_min_bpm = _register("af_min_bpm")
    af_max_bpm = _register("af_max_bpm")
    learning_events = _register("learning_events")
    min_snr = _register("min_snr")
    state = _register("state")
    morphology_threat = _register("morphology_threat")
    rhythm_threat = _register("rhythm_threat")
    morphology_level = _register("morphology_level")
    rhythm_level = _register("rhythm_level")
    heart_rate_bpm = _register("heart_rate_bpm")
    snr = _register("snr")
    amplitude = _register("amplitude")
    initial_mapd75_ms = _register("initial_mapd75_ms")
    initial_gradient_ms = _register("initial_gradient_ms")
    initial_cl_ms = _register("initial_cl_ms")
    conditions = _register("conditions")


GROUPS = Sampling, Filters, Scan, LineFit, Correlator, Median, Detector, Fifo, Host
