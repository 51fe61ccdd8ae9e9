"""The MAP engine's FPGA: its SPI driver, its twin, and programming it."""

from afscreen_device.fpga.driver import DamagedEventError, Fpga, Snapshot, Transfer
from afscreen_device.fpga.spi import Spidev

__all__ = ["DamagedEventError", "Fpga", "Snapshot", "Spidev", "Transfer"]
