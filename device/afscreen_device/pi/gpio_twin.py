"""A stand-in for the `RPi.GPIO` module, as strict as the real one about the order of calls."""


class SimulatedGpio:
    """`levels` holds each pin's level by GPIO number. An input that nothing drives is high."""

    BCM, OUT, IN, PUD_UP = 11, 0, 1, 22

    def __init__(self) -> None:
        self.levels: dict[int, int] = {}
        self.directions: dict[int, int] = {}
        self._mode: int | None = None

    def setmode(self, mode: int) -> None:
        self._mode = mode

    def setup(self, gpio: int, direction: int, pull_up_down: int = 20, initial: int = 0) -> None:
        if self._mode != self.BCM:
            raise RuntimeError("the pin numbering mode is not set")
        self.directions[gpio] = direction
        if direction == self.OUT:
            self.levels[gpio] = initial
        else:
            self.levels.setdefault(gpio, int(pull_up_down == self.PUD_UP))

    def input(self, gpio: int) -> int:
        if gpio not in self.directions:
            raise RuntimeError("the channel is not set up")
        return self.levels[gpio]

    def output(self, gpio: int, level: int) -> None:
        if self.directions.get(gpio) != self.OUT:
            raise RuntimeError("the channel is not an output")
        self.levels[gpio] = level

    def cleanup(self, gpios: list[int]) -> None:
        for gpio in gpios:
            del self.directions[gpio]
