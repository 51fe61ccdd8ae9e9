"""Collects instructions, and gives cells and labels their addresses."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from afscreen_gateware.errors import GatewareError
from afscreen_gateware.microcode.machine import (
    DATA_WORDS,
    OPERAND_BITS,
    PROGRAM_WORDS,
    Cell,
    Image,
    Op,
)


@dataclass(eq=False)
class Label:
    address: int = -1


class Assembler:
    def __init__(self) -> None:
        self.module = ""  #: Whose words are being counted.
        self._code: list[tuple[Op, Cell | Label | int]] = []
        self._constants: dict[int, Cell] = {}
        self._words: Counter[str] = Counter()
        self._entered_here = True

    def constant(self, value: int) -> Cell:
        return self._constants.setdefault(int(value), Cell(int(value)))

    def emit(self, op: Op, operand: Cell | Label | int) -> None:
        if op is Op.LOAD and not self._entered_here and self._code[-1] == (Op.STORE, operand):
            return
        self._code.append((op, operand))
        self._words[self.module] += 1
        self._entered_here = False

    def place(self, label: Label) -> None:
        label.address = len(self._code)
        self._entered_here = True

    def cells(self) -> list[Cell]:
        """In the order of their first use."""
        return list({operand: None for _, operand in self._code if isinstance(operand, Cell)})

    def substitute(self, cells: Mapping[Cell, Cell]) -> None:
        """Make each of these cells the same word as another."""
        self._code = [
            (op, cells.get(operand, operand) if isinstance(operand, Cell) else operand)
            for op, operand in self._code
        ]

    def link(self) -> Image:
        cells = {cell: address for address, cell in enumerate(self.cells())}
        program = []
        for op, operand in self._code:
            if isinstance(operand, Cell):
                operand = cells[operand]
            elif isinstance(operand, Label):
                operand = operand.address
            program.append(op << OPERAND_BITS | operand)
        if len(program) > PROGRAM_WORDS or len(cells) > DATA_WORDS:
            raise GatewareError(
                f"the microprogram's {len(program)} instructions and {len(cells)} words of data "
                f"do not fit in {PROGRAM_WORDS} and {DATA_WORDS}: shorten it"
            )
        data = [cell.initial % (1 << 32) for cell in cells]
        return Image(
            program + [0] * (PROGRAM_WORDS - len(program)),
            data + [0] * (DATA_WORDS - len(data)),
            dict(self._words),
        )
