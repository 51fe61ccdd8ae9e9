"""What the twins share: two channels, a record of what was rejected, and checks on arguments."""

import math
import re
from abc import ABC, abstractmethod
from enum import Enum
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from afscreen_device.generator.twin.channel import Channel

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_MIN_VPP = 0.002
_MAX_PEAK_V = 10.0


class Complaint(Enum):
    """SCPI's error numbers."""

    DATA_TYPE_ERROR = -104
    PARAMETER_NOT_ALLOWED = -108
    MISSING_PARAMETER = -109
    UNDEFINED_HEADER = -113
    INVALID_BLOCK_DATA = -161
    SETTINGS_CONFLICT = -221
    DATA_OUT_OF_RANGE = -222
    ILLEGAL_PARAMETER_VALUE = -224


class RejectedError(Exception):
    def __init__(self, complaint: Complaint) -> None:
        self.complaint = complaint


class Dialect(ABC):
    """A generator's state and its command set. A rejected command changes nothing."""

    IDENTITY: ClassVar[str]
    FACTORY_LOAD_OHMS: ClassVar[float] = math.inf

    def __init__(self) -> None:
        self.rejected: list[Complaint] = []
        self.reset()

    def reset(self) -> None:
        self.channels = {number: Channel(self.FACTORY_LOAD_OHMS) for number in (1, 2)}

    def volts(self, channel: int, time_s: NDArray[np.float64]) -> NDArray[np.float64]:
        return self.channels[channel].volts(time_s)

    def message_end(self, received: bytes) -> int:
        """The index of the newline that ends the first message, or -1 while there is none."""
        return received.find(b"\n")

    def handle(self, message: bytes) -> str | None:
        """Carry out one message, and return its reply. A rejected query has none."""
        try:
            return self._execute(message)
        except RejectedError as error:
            self.rejected.append(error.complaint)
            return None

    @abstractmethod
    def _execute(self, message: bytes) -> str | None: ...


def number(text: str, low: float, high: float) -> float:
    if not _NUMBER.fullmatch(text):
        raise RejectedError(Complaint.DATA_TYPE_ERROR)
    if not low <= float(text) <= high:
        raise RejectedError(Complaint.DATA_OUT_OF_RANGE)
    return float(text)


def levels(vpp: str | float, offset_v: str | float) -> tuple[float, float]:
    """An amplitude and an offset that the output stage can give together."""
    vpp = number(str(vpp), _MIN_VPP, 2 * _MAX_PEAK_V)
    room_v = _MAX_PEAK_V - vpp / 2
    return vpp, number(str(offset_v), -room_v, room_v)


def samples(data: bytes, dtype: str, fewest: int, most: int) -> NDArray[np.float64]:
    count, rest = divmod(len(data), np.dtype(dtype).itemsize)
    if rest or not fewest <= count <= most:
        raise RejectedError(Complaint.INVALID_BLOCK_DATA)
    with np.errstate(invalid="ignore"):  # Bytes in the wrong order can spell a signalling NaN.
        return np.frombuffer(data, dtype).astype(np.float64)
