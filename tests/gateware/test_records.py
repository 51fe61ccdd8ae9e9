from pathlib import Path

import pytest

from afscreen_gateware import manual
from afscreen_gateware.errors import TransferError
from afscreen_gateware.events import RECORD_WORDS, Condition, Event, Level, State, pack, unpack
from afscreen_gateware.wire import Link

EVENT = Event(
    4_000_000_000,
    beat=True,
    delta_cl_ms=-90,
    state=State.AF,
    rhythm_level=Level.IMMINENT,
    conditions=Condition.AF | Condition.COUPLING,
)


def test_a_record_round_trips():
    sequence, event = unpack(pack(65_537, EVENT))
    assert (sequence, event) == (1, EVENT)
    assert event.beat is True
    assert event.state is State.AF


def test_any_flipped_bit_fails_the_checksum():
    for bit in range(32 * RECORD_WORDS):
        words = list(pack(7, EVENT))
        words[bit // 32] ^= 1 << bit % 32
        with pytest.raises(TransferError):
            unpack(words)


@pytest.mark.parametrize("word", [0, 0xFFFF_FFFF])
def test_a_blank_record_fails_the_checksum(word):
    with pytest.raises(TransferError):
        unpack([word] * RECORD_WORDS)


@pytest.mark.parametrize(
    "transfer", [lambda data: bytes(len(data)), lambda data: b"\xff" * len(data), lambda data: data]
)
def test_an_absent_or_looped_back_fpga_is_an_error(transfer):
    with pytest.raises(TransferError, match="check its power"):
        Link(transfer).read(0)


def test_the_register_manual_is_current():
    assert (Path(__file__).parents[2] / "docs/map-registers.md").read_text() == manual.render()
