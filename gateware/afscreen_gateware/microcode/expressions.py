"""Compiles expressions into the accumulator, and conditions into jumps."""

import ast
import builtins
import operator
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from types import FunctionType
from typing import Any

from afscreen_gateware.errors import GatewareError
from afscreen_gateware.microcode.assembler import Assembler, Label
from afscreen_gateware.microcode.machine import Bank, Cell, Op, Port

#: How to fold an operator, its instruction, and its instruction with the operands exchanged.
_ARITHMETIC: dict[type, tuple[Callable[[int, int], int], Op, Op | None]] = {
    ast.Add: (operator.add, Op.ADD, Op.ADD),
    ast.Sub: (operator.sub, Op.SUBTRACT, Op.SUBTRACT_FROM),
    ast.Mult: (operator.mul, Op.MULTIPLY, Op.MULTIPLY),
    ast.FloorDiv: (operator.floordiv, Op.DIVIDE, None),
}
#: Whether the operands are exchanged, then the jumps on their difference if true and if false.
_COMPARISONS = {
    ast.Eq: (False, Op.JUMP_IF_ZERO, Op.JUMP_IF_NOT_ZERO),
    ast.NotEq: (False, Op.JUMP_IF_NOT_ZERO, Op.JUMP_IF_ZERO),
    ast.Lt: (False, Op.JUMP_IF_NEGATIVE, Op.JUMP_IF_NOT_NEGATIVE),
    ast.GtE: (False, Op.JUMP_IF_NOT_NEGATIVE, Op.JUMP_IF_NEGATIVE),
    ast.Gt: (True, Op.JUMP_IF_NEGATIVE, Op.JUMP_IF_NOT_NEGATIVE),
    ast.LtE: (True, Op.JUMP_IF_NOT_NEGATIVE, Op.JUMP_IF_NEGATIVE),
}


@dataclass
class Routine:
    """A function's entry and its frame. Frames are static, so nothing may recurse."""

    function: FunctionType
    entry: Label = field(default_factory=Label)
    return_address: Cell = field(default_factory=Cell)
    frame: dict[str, Cell] = field(default_factory=lambda: defaultdict(Cell))
    callees: set[FunctionType] = field(default_factory=set)

    @property
    def parameters(self) -> list[Cell]:
        code = self.function.__code__
        return [self.frame[name] for name in code.co_varnames[: code.co_argcount]]


class Expressions:
    def __init__(
        self, out: Assembler, routine: Routine, routines: dict[FunctionType, Routine]
    ) -> None:
        self.out = out
        self.routine = routine
        self._routines = routines
        self._temporaries = 0

    def unsupported(self, node: ast.AST) -> GatewareError:
        text = ast.unparse(node).splitlines()[0]
        return GatewareError(f"{self.routine.function.__name__}: microcode cannot express `{text}`")

    def resolve(self, node: ast.expr) -> Any:
        """What the node names or equals when compiling; None if it takes instructions."""
        function = self.routine.function
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name) if name in function.__code__.co_varnames:
                return self.routine.frame[name]
            case ast.Name(name):
                return function.__globals__.get(name, getattr(builtins, name, None))
            case ast.Attribute(owner, name):
                return getattr(self.resolve(owner), name, None)
            case ast.UnaryOp(ast.USub(), operand) if isinstance(self.resolve(operand), int):
                return -self.resolve(operand)
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                a, b = self.resolve(left), self.resolve(right)
                if isinstance(a, int) and isinstance(b, int):
                    return _ARITHMETIC[type(op)][0](a, b)
        return None

    def _cell(self, node: ast.expr) -> Cell | None:
        named = self.resolve(node)
        if isinstance(named, int):
            return self.out.constant(named)
        return named if isinstance(named, Cell) else None

    @contextmanager
    def in_memory(self, node: ast.expr) -> Iterator[Cell]:
        """A cell that holds the node's value within the block."""
        if cell := self._cell(node):
            yield cell
            return
        self.load(node)
        self._temporaries += 1
        cell = self.routine.frame[f"temporary {self._temporaries}"]
        self.out.emit(Op.STORE, cell)
        yield cell
        self._temporaries -= 1

    def load(self, node: ast.expr) -> None:
        if cell := self._cell(node):
            self.out.emit(Op.LOAD, cell)
            return
        if isinstance(port := self.resolve(node), Port) and not port.is_output:
            self.out.emit(Op.IN, port.number)
            return
        match node:
            case ast.BinOp(left, ast.FloorDiv(), right) if _is_power_of_two(self.resolve(right)):
                self.load(left)
                self.out.emit(Op.SHIFT, self.resolve(right).bit_length() - 1)
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                self._combine(left, right, *_ARITHMETIC[type(op)][1:])
            case ast.UnaryOp(ast.USub(), operand):
                self._subtract(ast.Constant(0), operand)
            case ast.Subscript(owner, index) if isinstance(self.resolve(owner), Bank):
                self.load(index)
                self.out.emit(Op.READ, self.resolve(owner))
            case ast.Call(function, arguments, []):
                self._call(node, self.resolve(function), arguments)
            case ast.IfExp(test, if_true, if_false):
                self.choose(test, lambda: self.load(if_true), lambda: self.load(if_false))
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp(ast.Not()):
                self.load(ast.IfExp(node, ast.Constant(1), ast.Constant(0)))
            case _:
                raise self.unsupported(node)

    def _combine(self, left: ast.expr, right: ast.expr, op: Op, exchanged: Op | None) -> None:
        if exchanged and not self._cell(right):
            left, right, op = right, left, exchanged
        with self.in_memory(right) as cell:
            self.load(left)
            self.out.emit(op, cell)

    def _subtract(self, left: ast.expr, right: ast.expr) -> None:
        if self.resolve(right) == 0:
            self.load(left)
        else:
            self._combine(left, right, Op.SUBTRACT, Op.SUBTRACT_FROM)

    def _call(self, node: ast.expr, function: object, arguments: list[ast.expr]) -> None:
        if function in (min, max) and len(arguments) == 2:
            op = Op.MIN if function is min else Op.MAX
            self._combine(arguments[0], arguments[1], op, op)
        elif function is abs:
            with self.in_memory(arguments[0]) as cell:
                self.out.emit(Op.LOAD, cell)
                self.out.emit(Op.SUBTRACT_FROM, self.out.constant(0))
                self.out.emit(Op.MAX, cell)
        elif isinstance(function, FunctionType) and function.__code__.co_argcount == len(arguments):
            callee = self._routines.setdefault(function, Routine(function))
            self.routine.callees.add(function)
            self._pass(list(zip(arguments, callee.parameters, strict=True)))
            self.out.emit(Op.CALL, callee.entry)
        else:
            raise self.unsupported(node)

    def _pass(self, pairs: list[tuple[ast.expr, Cell]]) -> None:
        """Work out every argument that makes a call before any parameter is overwritten."""
        if not pairs:
            return
        (argument, parameter), *rest = sorted(pairs, key=lambda pair: not _has_call(pair[0]))
        if any(_has_call(later) for later, _ in rest):
            with self.in_memory(argument) as cell:
                self._pass(rest)
                self.out.emit(Op.LOAD, cell)
                self.out.emit(Op.STORE, parameter)
        else:
            self.load(argument)
            self.out.emit(Op.STORE, parameter)
            self._pass(rest)

    def choose(
        self, test: ast.expr, if_true: Callable[[], None], if_false: Callable[[], None] | None
    ) -> None:
        otherwise, end = Label(), Label()
        self.branch(test, False, otherwise)
        if_true()
        if if_false:
            self.out.emit(Op.JUMP, end)
        self.out.place(otherwise)
        if if_false:
            if_false()
        self.out.place(end)

    def branch(self, test: ast.expr, when: bool, target: Label) -> None:
        """Jump if the test's truth is `when`. Comparing by difference lets counters wrap."""
        match test:
            case ast.UnaryOp(ast.Not(), operand):
                self.branch(operand, not when, target)
            case ast.BoolOp(op, [*firsts, last]):
                settles, past = isinstance(op, ast.Or), Label()
                for value in firsts:
                    self.branch(value, settles, target if settles == when else past)
                self.branch(last, when, target)
                self.out.place(past)
            case ast.Compare(left, [op], [right]) if type(op) in _COMPARISONS:
                exchange, if_true, if_false = _COMPARISONS[type(op)]
                self._subtract(*((right, left) if exchange else (left, right)))
                self.out.emit(if_true if when else if_false, target)
            case ast.Compare(left, [_, _, *_] as ops, rights):
                links = zip(pairwise([left, *rights]), ops, strict=True)
                chain: list[ast.expr] = [ast.Compare(a, [link], [b]) for (a, b), link in links]
                self.branch(ast.BoolOp(ast.And(), chain), when, target)
            case ast.Compare():
                raise self.unsupported(test)
            case _:
                self.load(test)
                self.out.emit(Op.JUMP_IF_NOT_ZERO if when else Op.JUMP_IF_ZERO, target)


def _is_power_of_two(value: object) -> bool:
    return isinstance(value, int) and value > 0 and value.bit_count() == 1


def _has_call(node: ast.expr) -> bool:
    return any(isinstance(part, ast.Call) for part in ast.walk(node))
