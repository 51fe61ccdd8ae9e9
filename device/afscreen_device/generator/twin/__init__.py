"""Twins of the generators, each speaking its own dialect behind a loopback socket.

They know the commands that the drivers use and a few beside, and reject all others.
"""

from afscreen_device.generator.twin.dialect import Dialect
from afscreen_device.generator.twin.keysight import KeysightTwin
from afscreen_device.generator.twin.rigol import RigolTwin
from afscreen_device.generator.twin.server import LoopbackServer
from afscreen_device.generator.twin.siglent import SiglentTwin
from afscreen_device.generator.waveform import Model

TWINS: dict[Model, type[Dialect]] = {
    Model.RIGOL: RigolTwin,
    Model.SIGLENT: SiglentTwin,
    Model.KEYSIGHT: KeysightTwin,
}

__all__ = ["TWINS", "Dialect", "LoopbackServer"]
