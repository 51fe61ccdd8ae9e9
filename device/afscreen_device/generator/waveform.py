"""What a generator is asked to play, within limits that every supported model shares."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from afscreen_device.errors import DeviceError

#: Half of what the generators can give. No check needs more.
MAX_PEAK_V = 5.0
#: Twice the smallest amplitude that they can be set to.
MIN_VPP = 0.004
MIN_POINTS = 8
#: The Siglent's whole memory.
MAX_POINTS = 16_384
MIN_FS_HZ = 1
MAX_FS_HZ = 1_000_000


class Model(StrEnum):
    RIGOL = "rigol-dg1000z"
    SIGLENT = "siglent-sdg1000x"
    KEYSIGHT = "keysight-33500b"


@dataclass(frozen=True, eq=False)
class Waveform:
    """One period in volts into a high impedance. It repeats, and may start anywhere."""

    volts: NDArray[np.float64]
    fs: float

    def __post_init__(self) -> None:
        if self.volts.ndim != 1 or not MIN_POINTS <= self.volts.size <= MAX_POINTS:
            raise DeviceError(
                f"A waveform has {MIN_POINTS} to {MAX_POINTS} points, not {self.volts.size}."
            )
        if not MIN_FS_HZ <= self.fs <= MAX_FS_HZ:
            raise DeviceError(
                f"A waveform plays at {MIN_FS_HZ} to {MAX_FS_HZ} Hz, not {self.fs:g}."
            )
        if not np.isfinite(self.volts).all():
            raise DeviceError("A waveform can't have missing samples: fill them in.")
        if (peak_v := np.abs(self.volts).max()) > MAX_PEAK_V:
            raise DeviceError(
                f"A waveform of {peak_v:.3g} V is past the limit of ±{MAX_PEAK_V:g} V: "
                "use a smaller signal or divider."
            )
        if self.vpp < MIN_VPP:
            raise DeviceError(
                f"A waveform of {self.vpp:.3g} V p-p is under the generators' {MIN_VPP:g} V: "
                "use a larger signal or divider."
            )

    @property
    def vpp(self) -> float:
        return float(np.ptp(self.volts))

    @property
    def offset_v(self) -> float:
        return float(self.volts.max() + self.volts.min()) / 2

    @property
    def shape(self) -> NDArray[np.float64]:
        """The points stretched to fill -1 to 1, so that they use the whole DAC."""
        return np.clip((self.volts - self.offset_v) / (self.vpp / 2), -1, 1)
