"""What the engine reports, and an event's record in the FIFO."""

import struct
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from enum import IntEnum, IntFlag, auto
from typing import Any

from afscreen_gateware.errors import TransferError
from afscreen_gateware.registers import MAP_VERSION


class Level(IntEnum):
    NONE = 0
    WATCH = 1
    ELEVATED = 2
    IMMINENT = 3


class State(IntEnum):
    LEARNING = 0
    MONITORING = 1
    AF = 2
    NO_SIGNAL = 3


class Condition(IntFlag):
    """What has lasted long enough to deserve an alarm. The first four are the patient's."""

    AF = auto()
    FLUTTER = auto()
    MORPHOLOGY = auto()
    RHYTHM = auto()
    NO_SIGNAL = auto()
    INVERTED = auto()
    HUM = auto()
    CLIPPED = auto()
    TOO_SMALL = auto()
    COUPLING = auto()


CLINICAL = Condition.AF | Condition.FLUTTER | Condition.MORPHOLOGY | Condition.RHYTHM


@dataclass(frozen=True)
class Status:
    """The engine's present view. Each field is the register of the same name."""

    state: State = State.LEARNING
    morphology_threat: int = 0
    rhythm_threat: int = 0
    morphology_level: Level = Level.NONE
    rhythm_level: Level = Level.NONE
    heart_rate_bpm: int = 0
    snr: int = 0
    amplitude: int = 0
    conditions: Condition | None = None  #: None from gateware of version 1.


@dataclass(frozen=True)
class Event:
    """One action potential, or, with `beat` false, a notice of the status while there is no signal.

    A duration, ratio or difference that could not be measured is 0. Levels of the signal are in
    ADC counts. The fields from `state` on are the engine's `Status` once the event is counted.
    """

    time_ms: int  #: Of the upstroke: twice the sample's number, modulo 2**32 (49 days).
    beat: bool = False
    valid: bool = False  #: It passed every check, and counts towards the threats.
    cl_ms: int = 0
    plateau: bool = False
    mapd25_ms: int = 0
    mapd50_ms: int = 0
    mapd75_ms: int = 0
    mapd90_ms: int = 0
    n_mapd75_permille: int = 0  #: MAPd75 / CL, against its initial value.
    n_gradient_permille: int = 0  #: MAPd75 − MAPd25, against its initial value.
    delta_cl_ms: int = 0
    delta_mapd75_ms: int = 0
    baseline: int = 0
    plateau_ms: int = 0  #: From the upstroke to the plateau or, with none, to the maximum.
    plateau_level: int = 0
    match_percent: int = 0  #: The matched filter's Q; 0 while there is no template.
    state: State = State.LEARNING
    morphology_threat: int = 0
    rhythm_threat: int = 0
    morphology_level: Level = Level.NONE
    rhythm_level: Level = Level.NONE
    heart_rate_bpm: int = 0
    snr: int = 0
    amplitude: int = 0
    conditions: Condition | None = None  #: None from gateware of version 1.


#: The sequence number, `time_ms`, then 16 signed bits a field. The checksum follows. Version 1 ends
#: before `conditions`, and version 2 has a spare half after it.
_FIELDS = len(fields(Event)) - 1
_BODIES = {1: struct.Struct(f">HI{_FIELDS - 1}h"), 2: struct.Struct(f">HI{_FIELDS}h2x")}
_KINDS: list[Any] = [*(field.type for field in fields(Event)[:-1]), Condition]

SEQUENCE_MODULUS = 1 << 16
CHECKSUM_SEED = 0x4D41  # Not zero, so that a record of zeros fails.


def _checksum(body: bytes) -> bytes:
    total = CHECKSUM_SEED
    for (half,) in struct.iter_unpack(">H", body):
        total = ((total << 1 | total >> 15) + half) & 0xFFFF
    return total.to_bytes(2)


def record_words(version: int) -> int:
    return (_BODIES[version].size + 2) // 4


RECORD_WORDS = record_words(MAP_VERSION)


def pack(sequence: int, event: Event) -> tuple[int, ...]:
    """The words of the record, as the FIFO holds them."""
    values = (value or 0 for value in astuple(event))
    body = _BODIES[MAP_VERSION].pack(sequence % SEQUENCE_MODULUS, *values)
    return struct.unpack(f">{RECORD_WORDS}I", body + _checksum(body))


def unpack(words: Sequence[int], version: int = MAP_VERSION) -> tuple[int, Event]:
    """The sequence number and the event in a record."""
    record = struct.pack(f">{record_words(version)}I", *words)
    if record[-2:] != _checksum(record[:-2]):
        raise TransferError("an event from the FPGA failed its checksum: read it again")
    sequence, *values = _BODIES[version].unpack(record[:-2])
    return sequence, Event(*(kind(value) for kind, value in zip(_KINDS, values, strict=False)))
