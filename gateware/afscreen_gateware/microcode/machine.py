"""The instruction set, and the things that a microprogram can name."""

from dataclasses import dataclass
from enum import IntEnum, auto
from typing import cast

OPCODE_BITS = 5
OPERAND_BITS = 12
#: Keep this a power of two: Yosys 0.71 gave a wrong iCE40 netlist for a ROM of 2,109 words.
PROGRAM_WORDS = 1 << OPERAND_BITS
DATA_WORDS = 512


class Op(IntEnum):
    """`a` is the 32-bit accumulator, `n` the operand and `m` the word of data memory at `n`."""

    LOAD = 0  # a = m
    STORE = auto()  # m = a
    ADD = auto()  # a += m
    SUBTRACT = auto()  # a -= m
    SUBTRACT_FROM = auto()  # a = m - a
    MULTIPLY = auto()  # a *= m
    DIVIDE = auto()  # a //= m, which must be positive
    SHIFT = auto()  # a >>= n, up to 31
    MIN = auto()  # a = min(a, m)
    MAX = auto()  # a = max(a, m)
    READ = auto()  # a = bank n [a]
    WRITE = auto()  # work memory [m] = a
    IN = auto()  # a = port n
    OUT = auto()  # port n = a
    JUMP = auto()  # to n
    JUMP_IF_ZERO = auto()
    JUMP_IF_NOT_ZERO = auto()
    JUMP_IF_NEGATIVE = auto()
    JUMP_IF_NOT_NEGATIVE = auto()
    CALL = auto()  # a = the address after this, then jump to n
    RETURN = auto()  # jump to m


class Bank(IntEnum):
    """A memory that is read by subscript. The first four hold the last 4K samples of a signal."""

    RAW = 0
    CLEAN = 1
    SMOOTH = 2
    GRADIENT = 3
    WORK = 4  #: Unsigned 16-bit words. Only this one can be written.


@dataclass(eq=False)
class Cell:
    """A word of data memory."""

    initial: int = 0


@dataclass(frozen=True)
class Port:
    """A wire between the manager and another module."""

    number: int
    bits: int
    is_output: bool
    signed: bool = False


def variable(initial: int = 0) -> int:
    """A value that is kept between calls, and set to `initial` by a restart."""
    return cast(int, Cell(initial))  # Which is what it is to the microprogram.


@dataclass(frozen=True)
class Image:
    """What the manager's two memories hold at power-up."""

    program: list[int]
    data: list[int]
    words_by_module: dict[str, int]
