"""The one register map, from which the gateware, the driver and the manual are all made.

Addresses count 32-bit words. `wire` says how they are reached over SPI.
"""

from dataclasses import dataclass, fields
from enum import IntEnum, StrEnum

from afscreen_gateware.settings import InitialValues, Settings, limits

IDENTITY_WORD = int.from_bytes(b"MAPE")
#: Raised by any change to the map, the wire format or the event record.
MAP_VERSION = 2
#: A driver serves every version from this one on. Version 1 lacks `conditions`.
OLDEST_VERSION = 1

SAMPLE_RATE_HZ = 500
#: Raw sample `n` is the word at `SAMPLE_WINDOW + n % BUFFER_SAMPLES`.
SAMPLE_WINDOW = 0x4000
BUFFER_SAMPLES = 4096
#: Samples wait here for the engine.
QUEUE_SAMPLES = 1024

EVENT_WINDOW = 0x8000
FIFO_EVENTS = 512
SLOT_WORDS = 16


def event_address(sequence: int) -> int:
    """Where the record with this sequence number starts."""
    return EVENT_WINDOW + sequence % FIFO_EVENTS * SLOT_WORDS


class Source(IntEnum):
    ADC = 0
    PUSHED = 1


class Restart(IntEnum):
    NEW_PATIENT = 1
    SAME_PATIENT = 2


class Access(StrEnum):
    READ = "read"
    READ_WRITE = "read, write"
    COMMAND = "write"


@dataclass(frozen=True)
class Register:
    name: str
    address: int
    access: Access
    bits: int
    meaning: str
    default: int = 0


REGISTERS: dict[str, Register] = {}


def _add(name: str, access: Access, bits: int, meaning: str, default: int = 0) -> Register:
    REGISTERS[name] = Register(name, len(REGISTERS), access, bits, meaning, default)
    return REGISTERS[name]


_R, _RW, _W = Access

IDENTITY = _add("identity", _R, 32, "`MAPE` in ASCII.", IDENTITY_WORD)
VERSION = _add("version", _R, 8, "Version of this map and of the wire format.", MAP_VERSION)
BUILD_ID = _add("build_id", _R, 32, "Hash of the gateware's source.")
SESSION = _add("session", _RW, 32, "Free for the host. If it is 0 again, the FPGA was reset.")

SOURCE = _add("source", _RW, 1, "Where samples come from: 0 the ADC, 1 the host.")
RESTART = _add(
    "restart",
    _W,
    2,
    "Start afresh at `start_sample`, emptying the sample queue and the event FIFO. "
    "1, new patient: learn the initial values. 2, same patient: take the `saved_` ones.",
)
START_SAMPLE = _add("start_sample", _RW, 32, "The number of the first sample after a restart.")
SAVED = tuple(
    _add(f"saved_{value.name}", _RW, 11, f"Becomes `initial_{value.name}` at restart 2.")
    for value in fields(InitialValues)
)

#: In the order of the fields of `Settings`. A change takes effect at once.
SETTINGS = tuple(
    _add(
        setting.name,
        _RW,
        limits(setting)[1].bit_length(),
        "{} From {} to {}.".format(setting.metadata["meaning"], *limits(setting)),
        getattr(Settings, setting.name),
    )
    for setting in fields(Settings)
)

#: In the order of the fields of `events.Status`.
STATUS = (
    _add("state", _R, 2, "0 learning, 1 monitoring, 2 AF, 3 no signal."),
    _add("morphology_threat", _R, 7, "0 to 100. Without a signal, the last value stays."),
    _add("rhythm_threat", _R, 7, "0 to 100. Without a signal, the last value stays."),
    _add("morphology_level", _R, 2, "0 none, 1 watch, 2 elevated, 3 imminent."),
    _add("rhythm_level", _R, 2, "0 none, 1 watch, 2 elevated, 3 imminent."),
    _add("heart_rate_bpm", _R, 12, "From the autocovariance; 0 if unknown."),
    _add("snr", _R, 11, "Plateau amplitude over the RMS noise that despiking leaves."),
    _add("amplitude", _R, 8, "Median plateau amplitude, in counts."),
)
#: In the order of the fields of `InitialValues`. They are known when none of them is 0.
INITIAL = (
    _add("initial_mapd75_ms", _R, 11, "The patient's initial MAPd75; 0 until learnt."),
    _add("initial_gradient_ms", _R, 11, "The initial MAPd75 − MAPd25; 0 until learnt."),
    _add("initial_cl_ms", _R, 11, "The initial cycle length; 0 until learnt."),
)

SAMPLE_COUNT = _add("sample_count", _R, 32, "The number of the next sample to enter the buffer.")
QUEUE_ROOM = _add("queue_room", _R, 11, "How many samples a push may bring now.", QUEUE_SAMPLES)
IDLE = _add("idle", _R, 1, "1 when every sample received has been dealt with.")

EVENT_FIRST = _add("event_first", _R, 16, "Sequence number of the oldest unacknowledged event.")
EVENT_COUNT = _add("event_count", _R, 10, "Events in the FIFO.")
EVENT_OVERFLOW = _add(
    "event_overflow", _R, 32, "Events dropped by a full FIFO since the restart. They get no number."
)
EVENT_ACK = _add(
    "event_ack",
    _W,
    16,
    "Remove the events up to and including this sequence number. Ignored if it is not in the FIFO.",
)

CONDITIONS = _add(
    "conditions",
    _R,
    10,
    "From bit 0: AF, flutter, morphology, rhythm, no signal, inverted, hum, clipped, too small, "
    "coupling.",
)
