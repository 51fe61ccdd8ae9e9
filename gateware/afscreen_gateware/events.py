"""What the engine reports, and an event's record in the FIFO."""

import struct
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from enum import IntEnum
from typing import Any

from afscreen_gateware.errors import TransferError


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


@dataclass(frozen=True)
class Event:
    """One action potential, or, with `beat` false, the notice that the signal was lost.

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


#: The sequence number, `time_ms`, then 16 signed bits a field. The checksum follows.
_BODY = struct.Struct(f">HI{len(fields(Event)) - 1}h")
RECORD_WORDS = (_BODY.size + 2) // 4
_WORDS = struct.Struct(f">{RECORD_WORDS}I")

SEQUENCE_MODULUS = 1 << 16
CHECKSUM_SEED = 0x4D41  # Not zero, so that a record of zeros fails.


def _checksum(body: bytes) -> bytes:
    total = CHECKSUM_SEED
    for (half,) in struct.iter_unpack(">H", body):
        total = ((total << 1 | total >> 15) + half) & 0xFFFF
    return total.to_bytes(2)


def pack(sequence: int, event: Event) -> tuple[int, ...]:
    """The words of the record, as the FIFO holds them."""
    body = _BODY.pack(sequence % SEQUENCE_MODULUS, *astuple(event))
    return _WORDS.unpack(body + _checksum(body))


def unpack(words: Sequence[int]) -> tuple[int, Event]:
    """The sequence number and the event in a record."""
    record = _WORDS.pack(*words)
    if record[-2:] != _checksum(record[:-2]):
        raise TransferError("an event from the FPGA failed its checksum: read it again")
    sequence, *values = _BODY.unpack(record[:-2])
    kinds: list[Any] = [field.type for field in fields(Event)]
    return sequence, Event(*(kind(value) for kind, value in zip(kinds, values, strict=True)))
