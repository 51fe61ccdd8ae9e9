"""A check is a function of the bench, held to a limit."""

import inspect
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from afscreen.hil.bench import Bench, Part
from afscreen.hil.results import Limit, Measurement, Result, Status, UnavailableError

_DECIMALS = 2

Measure = Callable[[Bench], Measurement]


@dataclass(frozen=True)
class Check:
    """`name` and `method` are the function's name and docstring."""

    part: Part
    limit: Limit
    measure: Measure

    @property
    def name(self) -> str:
        return self.measure.__name__

    @property
    def method(self) -> str:
        return " ".join((inspect.getdoc(self.measure) or "").split())

    def run(self, bench: Bench) -> Result:
        started = time.monotonic()
        try:
            found = self.measure(bench)
        except UnavailableError as reason:
            return self.unmeasured(Status.SKIPPED, str(reason))
        # What is judged is what is shown. Adding zero turns -0.0 into 0.0.
        value = round(float(found.value), _DECIMALS) + 0.0 if math.isfinite(found.value) else None
        status = Status.PASSED if value is not None and self.limit.admits(value) else Status.FAILED
        took_s = time.monotonic() - started
        return Result(
            self.name, self.method, self.limit, status, value, found.detail, found.plot, took_s
        )

    def unmeasured(self, status: Status, reason: str) -> Result:
        return Result(self.name, self.method, self.limit, status, detail=reason)


def check(part: Part, limit: Limit) -> Callable[[Measure], Check]:
    return lambda measure: Check(part, limit, measure)


def iec(clause: str = "") -> str:
    """The source of a figure from the standard for ambulatory ECG recorders."""
    if clause:
        return f"IEC 60601-2-47, 201.12.4.4.{clause}, at second hand"
    return "IEC 60601-2-47, unverified"
