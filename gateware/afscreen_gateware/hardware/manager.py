"""The analysis manager: a microcoded sequencer that schedules and feeds the shared units."""

from collections.abc import Sequence

from litex.gen import LiteXModule
from migen import READ_FIRST, Case, If, Memory, Mux, Signal

from afscreen_gateware.hardware.memory import dual_port
from afscreen_gateware.hardware.operations import Divider
from afscreen_gateware.microcode.machine import (
    DATA_WORDS,
    OPCODE_BITS,
    OPERAND_BITS,
    PROGRAM_WORDS,
    Image,
    Op,
    Port,
)

_FETCH, _READ, _EXECUTE, _DIVIDE = range(4)
_PORT_BITS = 5


class AnalysisManager(LiteXModule):
    """Runs the program in `image`: an instruction in two clocks, and a division in 34.

    Attributes:
        hold: In. The next instruction waits while this is high.
        wires: In or out, as each port says. An output keeps its value until it is written again.
        written: Out. For each output, a strobe in the first clock of a new value.
        accumulator: Out. The address of a memory read, and the data of a write.
        bank: Out. Which memory is read.
        read_data: In. Due one clock after `accumulator` and `bank`.
        write: Out. Strobes to store `accumulator` in work memory.
        write_address: Out. Valid with `write`.
    """

    def __init__(self, image: Image, ports: Sequence[Port]) -> None:
        self.hold = Signal()
        self.wires: dict[object, Signal] = {
            port: Signal((port.bits, port.signed)) for port in ports
        }
        self.written: dict[object, Signal] = {port: Signal() for port in ports if port.is_output}
        self.accumulator = a = Signal((32, True))
        self.bank = Signal(3)
        self.read_data = Signal(16)
        self.write = Signal()
        self.write_address = Signal(16)

        # # #

        program = Memory(OPCODE_BITS + OPERAND_BITS, PROGRAM_WORDS, image.program, "program")
        rom = program.get_port(mode=READ_FIRST)
        self.specials += program, rom
        writer, reader = dual_port(self, "data", 32, DATA_WORDS, image.data)
        self.divider = divider = Divider()

        phase = Signal(2, reset=_FETCH)
        counter, following, target = (Signal(OPERAND_BITS) for _ in range(3))
        # The instruction comes from the ROM in the read phase, and from here after it.
        op, n = Signal(OPCODE_BITS), Signal(OPERAND_BITS)
        m = Signal((32, True))
        executing = phase == _EXECUTE

        jumps = Signal()
        conditions = {
            Op.JUMP: 1,
            Op.CALL: 1,
            Op.RETURN: 1,
            Op.JUMP_IF_ZERO: a == 0,
            Op.JUMP_IF_NOT_ZERO: a != 0,
            Op.JUMP_IF_NEGATIVE: a[-1],
            Op.JUMP_IF_NOT_NEGATIVE: ~a[-1],
        }
        self.comb += [
            Case(op, {int(code): jumps.eq(taken) for code, taken in conditions.items()}),
            following.eq(counter + 1),
            target.eq(Mux(jumps, Mux(op == Op.RETURN, m[:OPERAND_BITS], n), following)),
            rom.adr.eq(Mux(executing, target, counter)),
            reader.adr.eq(Mux(phase == _READ, rom.dat_r[:OPERAND_BITS], n)),
            m.eq(reader.dat_r),
            writer.we.eq(executing & (op == Op.STORE)),
            writer.adr.eq(n),
            writer.dat_w.eq(a),
            self.bank.eq(Mux(executing, n, rom.dat_r[:OPERAND_BITS])),
            self.write.eq(executing & (op == Op.WRITE)),
            self.write_address.eq(m),
            divider.start.eq(executing & (op == Op.DIVIDE)),
            divider.dividend.eq(a),
            divider.divisor.eq(m),
        ]

        # One adder serves five instructions: m − a is ~(a + ~m).
        total = Signal(32)
        borrows = Signal()
        self.comb += [
            borrows.eq((op != Op.ADD) & (op != Op.SUBTRACT_FROM)),
            total.eq(a + Mux(op == Op.ADD, m, ~m) + borrows),
        ]
        inputs, outputs = {}, {}
        for port in ports:
            wire = self.wires[port]
            if port.is_output:
                outputs[port.number] = [wire.eq(a), self.written[port].eq(1)]
            else:
                inputs[port.number] = a.eq(wire)
        effects = {
            Op.LOAD: a.eq(m),
            Op.ADD: a.eq(total),
            Op.SUBTRACT: a.eq(total),
            Op.SUBTRACT_FROM: a.eq(~total),
            Op.MULTIPLY: a.eq(a[:] * m[:]),
            Op.DIVIDE: phase.eq(_DIVIDE),
            Op.SHIFT: a.eq(a >> n[:5]),
            Op.MIN: If(~total[-1], a.eq(m)),
            Op.MAX: If(total[-1], a.eq(m)),
            Op.READ: a.eq(self.read_data),
            Op.IN: Case(n[:_PORT_BITS], inputs),
            Op.OUT: Case(n[:_PORT_BITS], outputs),
            Op.CALL: a.eq(following),
        }
        phases = {
            _FETCH: phase.eq(_READ),
            _READ: [
                op.eq(rom.dat_r[OPERAND_BITS:]),
                n.eq(rom.dat_r),
                If(~self.hold, phase.eq(_EXECUTE)),
            ],
            _EXECUTE: [
                counter.eq(target),
                phase.eq(_READ),
                Case(op, {int(code): effect for code, effect in effects.items()}),
            ],
            _DIVIDE: If(divider.done, a.eq(divider.quotient), phase.eq(_READ)),
        }
        self.sync += [strobe.eq(0) for strobe in self.written.values()]
        self.sync += Case(phase, phases)
