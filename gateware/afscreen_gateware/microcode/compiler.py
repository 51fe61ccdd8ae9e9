"""Compiles Python functions into microcode.

The subset has 32-bit integers; `+ - * //` (by a positive number), `min`, `max` and `abs`;
comparisons, `and`, `or` and `not`, which give 0 or 1; `if`, `while`, `for` over a rising `range`,
`break` and `continue`; and calls that do not recurse. A name is a local, a constant, a
`variable()`, a port or a memory bank. The order in which operands are worked out is not fixed.
"""

import ast
import inspect
import textwrap
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from types import FunctionType
from typing import cast

from afscreen_gateware.errors import GatewareError
from afscreen_gateware.microcode.assembler import Assembler, Label
from afscreen_gateware.microcode.expressions import Expressions, Routine
from afscreen_gateware.microcode.machine import Bank, Cell, Image, Op, Port


class _Statements(Expressions):
    def compile(self) -> set[Cell]:
        """Emit the routine, and return the variables that it assigns."""
        function = self.routine.function
        self._loops: list[tuple[Label, Label]] = []
        self._assigned: set[Cell] = set()
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
        body = cast(ast.FunctionDef, definition).body
        self.out.module = function.__module__.rpartition(".")[2]
        self.out.place(self.routine.entry)
        self.out.emit(Op.STORE, self.routine.return_address)
        self._block(body if isinstance(body[-1], ast.Return) else [*body, ast.Return(None)])
        return self._assigned - set(self.routine.frame.values())

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Expr(value):
                self.load(value)
            case ast.Assign([ast.Subscript(owner, index)], value) if (
                self.resolve(owner) is Bank.WORK
            ):
                with self.in_memory(index) as address:
                    self.load(value)
                    self.out.emit(Op.WRITE, address)
            case ast.Assign(targets, value):
                self.load(value)
                for target in targets:
                    self._store(target)
            case ast.AugAssign(target, op, value):
                self._statement(ast.Assign([target], ast.BinOp(target, op, value)))
            case ast.If(test, body, orelse):
                otherwise = (lambda: self._block(orelse)) if orelse else None
                self.choose(test, lambda: self._block(body), otherwise)
            case ast.While(test, body, []):
                self._loop(test, body, [])
            case ast.For(
                ast.Name() as index, ast.Call(ast.Name("range") as name, [stop]), body, []
            ):
                from_zero = ast.Call(name, [ast.Constant(0), stop], [])
                self._statement(ast.For(index, from_zero, body, []))
            case ast.For(
                ast.Name() as index, ast.Call(ast.Name("range"), [start, stop, *step]), body, []
            ):
                with self.in_memory(stop) as end:
                    self._statement(ast.Assign([index], start))
                    advance = ast.AugAssign(index, ast.Add(), step[0] if step else ast.Constant(1))
                    # `resolve` hands back whatever a constant holds, here a cell.
                    test = ast.Compare(index, [ast.Lt()], [ast.Constant(cast(int, end))])
                    self._loop(test, body, [advance])
            case ast.Continue():
                self.out.emit(Op.JUMP, self._loops[-1][0])
            case ast.Break():
                self.out.emit(Op.JUMP, self._loops[-1][1])
            case ast.Return(value):
                if value:
                    self.load(value)
                self.out.emit(Op.RETURN, self.routine.return_address)
            case _:
                raise self.unsupported(node)

    def _store(self, target: ast.expr) -> None:
        match self.resolve(target):
            case Cell() as cell:
                self._assigned.add(cell)
                self.out.emit(Op.STORE, cell)
            case Port(number, is_output=True):
                self.out.emit(Op.OUT, number)
            case _:
                raise self.unsupported(target)

    def _loop(self, test: ast.expr, body: list[ast.stmt], advance: list[ast.stmt]) -> None:
        top, onward, check, end = Label(), Label(), Label(), Label()
        self.out.emit(Op.JUMP, check)
        self.out.place(top)
        self._loops.append((onward, end))
        self._block(body)
        self._loops.pop()
        self.out.place(onward)
        self._block(advance)
        self.out.place(check)
        self.branch(test, True, top)
        self.out.place(end)


def _overlaid_frames(routines: dict[FunctionType, Routine]) -> dict[Cell, Cell]:
    """Routines that are equally far from the leaves never call each other, so they share cells."""
    calls = {function: routine.callees for function, routine in routines.items()}
    try:
        leaves_first = list(TopologicalSorter(calls).static_order())
    except CycleError as cycle:
        name = cycle.args[1][0].__name__
        raise GatewareError(f"{name} calls itself, which microcode cannot: use a loop") from None
    heights: dict[FunctionType, int] = {}
    shared: dict[tuple[int, int], Cell] = {}
    overlay = {}
    for function in leaves_first:
        routine = routines[function]
        heights[function] = max((heights[callee] + 1 for callee in routine.callees), default=0)
        for place, cell in enumerate([routine.return_address, *routine.frame.values()]):
            overlay[cell] = shared.setdefault((heights[function], place), cell)
    return overlay


def compile_program(main: Callable[[], None]) -> Image:
    """Compile `main` and all that it calls. If it returns, the manager halts."""
    out, boot, halt = Assembler(), Label(), Label()
    first = Routine(cast(FunctionType, main))
    routines = {first.function: first}
    out.module = "boot"
    out.emit(Op.JUMP, boot)
    variables: set[Cell] = set()
    while pending := [routine for routine in routines.values() if routine.entry.address < 0]:
        for routine in pending:
            variables |= _Statements(out, routine, routines).compile()
    out.substitute(_overlaid_frames(routines))

    # Data memory is loaded only at power-up, and a restart must forget everything.
    out.module = "boot"
    out.place(boot)
    used = [cell for cell in out.cells() if cell in variables]
    for initial in sorted({cell.initial for cell in used}):
        out.emit(Op.LOAD, out.constant(initial))
        for cell in used:
            if cell.initial == initial:
                out.emit(Op.STORE, cell)
    out.emit(Op.CALL, first.entry)
    out.place(halt)
    out.emit(Op.JUMP, halt)
    return out.link()
