"""The Pi's SPI port."""

from typing import Any

from afscreen_device.errors import DeviceError
from afscreen_device.permissions import access_advice
from afscreen_gateware.common.extras import install_advice
from afscreen_gateware.wire import SPI_HZ


class Spidev:
    """A Linux SPI device. It is opened at the first transfer, and again after a failure."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._port: Any = None

    def transfer(self, data: bytes) -> bytes:
        """Send bytes under one chip select, and return as many."""
        try:
            if self._port is None:
                self._open()
            return bytes(self._port.xfer2(list(data)))
        except OSError as error:
            self.close()
            raise DeviceError(self._explain(error)) from None

    def close(self) -> None:
        if self._port is not None:
            self._port.close()
            self._port = None

    def _open(self) -> None:
        try:
            import spidev
        except ImportError:
            raise DeviceError(
                f"The FPGA needs the spidev package: {install_advice('pi')}."
            ) from None
        self._port = spidev.SpiDev()
        self._port.open_path(self._path)
        self._port.mode = 0
        self._port.bits_per_word = 8
        self._port.max_speed_hz = SPI_HZ

    def _explain(self, error: OSError) -> str:
        if isinstance(error, FileNotFoundError):
            return (
                f"The FPGA's SPI port {self._path} is missing: "
                "add `dtparam=spi=on` to config.txt and restart."
            )
        if isinstance(error, PermissionError):
            advice = access_advice(self._path)
            return f"The FPGA's SPI port {self._path} is not ours to open: {advice}."
        return f"The FPGA's SPI port {self._path} failed ({error.strerror}): check `spi_device`."
