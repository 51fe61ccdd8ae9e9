"""What can go wrong between the Pi and the FPGA."""

import random
from types import SimpleNamespace

from afscreen_device.fpga.twin import SimulatedFpga


class Cable:
    """A `transfer` that can be unplugged, and that damages a share of the frames each way."""

    def __init__(self, transfer, damage=0.0, seed=0):
        self.plugged_in = True
        self.damage = damage
        self.damaged = {"mosi": 0, "miso": 0}
        self._transfer = transfer
        self._random = random.Random(seed)

    def __call__(self, data):
        if not self.plugged_in:
            return b"\xff" * len(data)
        miso = self._transfer(self._spoil(data, "mosi"))
        return self._spoil(miso, "miso").ljust(len(data), b"\0")

    def _spoil(self, data, line):
        if self._random.random() >= self.damage:
            return data
        self.damaged[line] += 1
        spoilt, place = bytearray(data), self._random.randrange(len(data))
        match self._random.choice(["flip", "flip", "stick", "cut"]):
            case "flip":
                spoilt[place] ^= 1 << self._random.randrange(8)
            case "stick":
                spoilt[place:] = self._random.choice([b"\0", b"\xff"]) * (len(data) - place)
            case "cut":
                del spoilt[place + 1 :]
        return bytes(spoilt)


class SpiDev:
    """py-spidev's class, with a twin on its pins."""

    def __init__(self, twin):
        self.twin = twin
        self.path = self.error = None

    def open_path(self, path):
        if self.error:
            raise self.error
        self.path = path

    def close(self):
        self.path = None

    def xfer2(self, values):
        assert self.path
        assert 0 < len(values) <= 4096
        return list(self.twin.transfer(bytes(values)))


def fake_spidev(build_id=0):
    """A module to put in `sys.modules`, and its one port."""
    port = SpiDev(SimulatedFpga(build_id))
    return SimpleNamespace(SpiDev=lambda: port), port
