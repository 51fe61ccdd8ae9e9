"""The SPI bridge writes nothing, and commits no samples, for a frame that is damaged or cut short.

The proof starts behind the shift register: any bytes may arrive, and the chip select may rise, at
any time.
"""

from migen import Cat, If, Module, Mux, Signal

from afscreen_gateware.hardware import bridge
from afscreen_gateware.wire import CRC_BYTES, HEADER, Command
from tests.gateware.formal.prover import Harness, implies, opened, refuted, unproved, with_fault

POLYNOMIAL = 0xEDB88320
DEPTH = 3
SHORTEST_FRAME_CLOCKS = 2 * (HEADER.size + CRC_BYTES) + 4
ONES = 0xFFFF_FFFF


class AnyBytes(Module):
    def __init__(self, pads):
        self.selected, self.strobe = Signal(), Signal()
        self.received, self.to_send = Signal(8), Signal(8)


class BridgeHarness(Harness):
    """Parses the frame itself, with a CRC-32 that is worked out bit by bit."""

    def __init__(self, fault=None):
        super().__init__()
        design = with_fault(bridge, fault)
        design.SpiBytes = AnyBytes
        unit, its = opened(design.SpiBridge, None)
        self.submodules += unit
        spi, bus, push = unit.spi, unit.bus, unit.push
        self.inputs += [spi.selected, spi.strobe, spi.received, bus.ack, bus.dat_r, push.refused]
        started = self.past(1)
        self.assumptions += [
            implies(spi.selected, started),  # The synchroniser leaves reset deselected.
            implies(spi.strobe, spi.selected & ~self.past(spi.strobe)),
            implies(spi.strobe, bus.cyc == 0),  # A slave answers within the time of a byte.
            implies(bus.ack, bus.cyc),
        ]

        seen, header, payload, check = Signal(17), Signal(48), Signal(32), Signal(32)
        crc = following = Signal(32, reset=ONES)
        for bit in spi.received:
            following = self.wire(following[1:] ^ Mux(following[0] ^ bit, POLYNOMIAL, 0), 32)
        length, address, command = header[:16], header[16:32], header[40:]
        is_read, is_write, is_push = (self.wire(command == each) for each in Command)
        body = self.wire(HEADER.size + Mux(is_read, 0, length), 17)
        whole = self.wire(body + CRC_BYTES, 17)
        self.sync += [
            If(
                spi.strobe & (seen < whole),
                seen.eq(seen + 1),
                If(seen < body, crc.eq(following)).Else(check.eq(Cat(check[8:], spi.received))),
                If(seen < HEADER.size, header.eq(Cat(spi.received, header))).Elif(
                    seen < body, payload.eq(Cat(spi.received, payload))
                ),
            ),
            If(~spi.selected, seen.eq(0), crc.eq(ONES)),
        ]
        just_ended = self.past(spi.strobe & (seen == self.wire(whole - 1, 17)))
        intact = self.wire(just_ended & (check == crc ^ ONES))
        request = Cat(bus.we, bus.adr, bus.dat_w)
        pending = self.past(bus.cyc & ~bus.ack)
        as_sent = is_write & (length == 4) & (bus.adr == address) & (bus.dat_w == payload)
        self.properties |= {
            "writes": implies(bus.cyc & bus.we & ~pending, intact & as_sent),
            "steady": implies(pending, request == self.past(request, len(request))),
            "commits": implies(push.commit, intact & is_push),
        }

        state, index = its.state, its.index

        def same_bytes(ours, theirs, count):
            differ = (
                (count > i) & (ours[8 * i : 8 * i + 8] != theirs[8 * i : 8 * i + 8])
                for i in range(len(ours) // 8)
            )
            return self.wire(Cat(self.wire(each) for each in differ) == 0)

        in_body = (state == design._PAYLOAD) | (state == design._CHECK)
        replying = (state > design._CHECK) & (state < design._OVER)
        paid = self.wire(Mux(seen < body, seen, body) - HEADER.size, 17)
        checked = self.wire(check >> self.wire(8 * (CRC_BYTES - index), 6), 32)
        self.invariants |= {
            "in_header": implies(
                state == design._HEADER,
                (seen == index) & (seen < HEADER.size) & same_bytes(header, its.header, seen),
            ),
            "same_crc": implies(started & (state <= design._CHECK), its.crc == crc),
            "in_body": implies(
                in_body,
                (seen >= HEADER.size)
                & (its.header[16:] == header[16:])
                & same_bytes(payload, its.word, paid)
                & (its.was_header | (its.sound == is_read | is_push | is_write & (length == 4))),
            ),
            "in_payload": implies(
                state == design._PAYLOAD,
                (seen <= body) & (is_read | (its.length == self.wire(body - seen, 17))),
            ),
            "in_check": implies(
                state == design._CHECK,
                (index < CRC_BYTES)
                & (seen == self.wire(body + index, 17))
                & same_bytes(checked, self.wire(crc ^ ONES, 32), index),
            ),
            "no_data": implies(
                (replying | (state == design._CHECK)) & (its.command != Command.READ),
                its.length == 0,
            ),
            "bus_idle": implies(bus.cyc & (state <= design._CHECK), seen == 0),
        }


def test_it_is_proved(tmp_path):
    assert unproved(BridgeHarness(), tmp_path, DEPTH) == []


def test_a_crc_whose_last_byte_is_not_checked_fails_the_proof(tmp_path):
    fault = "spi.received != crc_byte", "(spi.received != crc_byte) & ~last_of_word"
    assert {"writes", "commits"} & set(unproved(BridgeHarness(fault), tmp_path, DEPTH))


def test_the_solver_finds_a_frame_that_writes_without_a_word(tmp_path):
    """From reset, which also shows that the assumptions let a whole frame through."""
    harness = BridgeHarness(("is_write & (length == 4)", "is_write"))
    assert refuted(harness, tmp_path, SHORTEST_FRAME_CLOCKS) == ["writes"]
