"""The time on which a rig waits."""

from typing import Protocol


class Timebase(Protocol):
    """The `time` module on a real bench; on the virtual one, the simulation that it drives."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...
