"""Signal generators, driven through pyvisa. Their loopback twins are in `twin`."""

from afscreen_device.generator.base import Generator
from afscreen_device.generator.keysight import Keysight33500b
from afscreen_device.generator.rigol import RigolDg1000z
from afscreen_device.generator.siglent import SiglentSdg1000x
from afscreen_device.generator.waveform import Model, Waveform

DRIVERS: dict[Model, type[Generator]] = {
    Model.RIGOL: RigolDg1000z,
    Model.SIGLENT: SiglentSdg1000x,
    Model.KEYSIGHT: Keysight33500b,
}

__all__ = ["DRIVERS", "Generator", "Model", "Waveform"]
