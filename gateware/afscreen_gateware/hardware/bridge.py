"""The FPGA's end of the wire format in `wire`: SPI to Wishbone, and to the sample queue."""

import zlib
from functools import reduce
from operator import xor
from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect import wishbone
from migen import Array, Case, Cat, If, Mux, Signal
from migen.genlib.cdc import MultiReg

from afscreen_gateware.hardware.sampling import push_port
from afscreen_gateware.wire import HEADER, Command, Outcome

_ONES = 0xFFFF_FFFF
_HEADER, _PAYLOAD, _CHECK, _OUTCOME, _TAG, _DATA, _SIGN, _OVER = range(8)


class SpiBytes(LiteXModule):
    """An SPI slave in mode 0, on the pins `pads`.

    MISO changes just after SCLK rises, which gives it a whole period to cross the synchronisers.

    Attributes:
        selected: Out. High while the chip select is low.
        strobe: Out. High for one clock at the last bit of each byte.
        received: Out. That byte, valid with `strobe`.
        to_send: In. Taken with `strobe`, and sent during the next byte.
    """

    def __init__(self, pads: Any) -> None:
        self.selected = Signal()
        self.strobe = Signal()
        self.received = Signal(8)
        self.to_send = Signal(8)

        # # #

        clk, was_high, cs_n, mosi = Signal(), Signal(), Signal(), Signal()
        self.specials += [
            MultiReg(pads.clk, clk),
            MultiReg(pads.cs_n, cs_n, reset=1),
            MultiReg(pads.mosi, mosi),
        ]
        bits, low_bits = Signal(3), Signal(7)
        shifter = Cat(low_bits, pads.miso)
        rising = clk & ~was_high
        self.comb += [
            self.selected.eq(~cs_n),
            self.strobe.eq(self.selected & rising & (bits == 7)),
            self.received.eq(Cat(mosi, low_bits)),
        ]
        self.sync += [
            was_high.eq(clk),
            If(cs_n, bits.eq(0), shifter.eq(0)).Elif(
                rising, bits.eq(bits + 1), shifter.eq(Mux(bits == 7, self.to_send, self.received))
            ),
        ]


def _crc_after(crc: Signal, index: Signal) -> Any:
    """zlib's CRC register after a byte, where `index` is that byte XOR the register's lowest."""
    rows = (zlib.crc32(bytes([1 << bit]), _ONES) ^ _ONES for bit in range(8))
    return reduce(xor, (Mux(index[bit], row, 0) for bit, row in enumerate(rows)), crc[8:])


class SpiBridge(LiteXModule):
    """Carries out each frame whose CRC is right, and replies to it.

    Attributes:
        bus: A Wishbone master. A slave must answer within a byte's time, at least 32 clocks.
        push: A `push_port` to the sample queue. A PUSH's samples are written as they come, and
            committed only after its CRC.
    """

    def __init__(self, pads: Any) -> None:
        self.bus = bus = wishbone.Interface()
        self.push = push = push_port()

        # # #

        self.spi = spi = SpiBytes(pads)
        state = Signal(3)
        index = Signal(3)  # Of the byte in the header, or in a word.
        command, tag, last_tag = Signal(8), Signal(8), Signal(8)
        address, length, word = Signal(16), Signal(16), Signal(32)
        is_read, is_write, is_push = (command == each for each in Command)
        refused, sound, was_header = Signal(), Signal(), Signal()
        crc, crc_index, crc_byte = Signal(32), Signal(8), Signal(8)
        last_of_word = index[:2] == 3

        self.comb += [
            crc_index.eq(crc[:8] ^ Mux(state < _CHECK, spi.received, spi.to_send)),
            crc_byte.eq(~Array(crc[bit : bit + 8] for bit in range(0, 32, 8))[index[:2]]),
            bus.stb.eq(bus.cyc),
            bus.we.eq(is_write),
            bus.sel.eq(0xF),
            bus.adr.eq(address),
            bus.dat_w.eq(word),
            push.data.eq(spi.received),
            push.write.eq(spi.strobe & (state == _PAYLOAD) & is_push),
            push.discard.eq(~spi.selected & ~push.commit),
        ]
        sent = {
            _OUTCOME: Mux(refused, Outcome.REFUSED, Outcome.DONE),
            _TAG: last_tag,
            _DATA: word[24:],
            _SIGN: crc_byte,
        }
        self.comb += Case(state, {step: spi.to_send.eq(byte) for step, byte in sent.items()})

        def enter(step: Any) -> list[Any]:
            return [state.eq(step), index.eq(0)]

        header = Cat(length, address, tag, command)
        carry_out = If(is_read, bus.cyc.eq(1)).Elif(
            tag != last_tag,
            If(is_push & push.refused, refused.eq(1)).Else(
                last_tag.eq(tag), bus.cyc.eq(is_write), push.commit.eq(is_push)
            ),
        )
        on_byte = {
            _HEADER: [
                header.eq(Cat(spi.received, header)),
                If(index == HEADER.size - 1, enter(_PAYLOAD)),
            ],
            _PAYLOAD: [word.eq(Cat(spi.received, word)), length.eq(length - 1)],
            _CHECK: If(spi.received != crc_byte, enter(_OVER)).Elif(
                last_of_word, If(sound, carry_out, enter(_OUTCOME)).Else(enter(_OVER))
            ),
            _OUTCOME: enter(_TAG),
            _TAG: enter(_DATA),
            _DATA: [
                word.eq(word << 8),
                length.eq(length - 1),
                If(last_of_word, address.eq(address + 1), bus.cyc.eq(1)),
            ],
            _SIGN: If(last_of_word, enter(_OVER)),
        }
        self.sync += [
            push.commit.eq(0),
            If(bus.ack, bus.cyc.eq(0), word.eq(bus.dat_r)),
            was_header.eq(state == _HEADER),
            If(was_header, sound.eq(is_read | is_push | (is_write & (length == 4)))),
            If((state == _PAYLOAD) & (is_read | (length == 0)), enter(_CHECK)),
            If((state == _DATA) & (length == 0), enter(_SIGN)),
            If(
                spi.strobe,
                index.eq(index + 1),
                If((state != _CHECK) & (state != _SIGN), crc.eq(_crc_after(crc, crc_index))),
                Case(state, on_byte),
            ),
            If(~spi.selected, enter(_HEADER), crc.eq(_ONES), refused.eq(0)),
        ]
