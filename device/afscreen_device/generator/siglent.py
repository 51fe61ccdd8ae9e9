"""The Siglent SDG1000X. It reports no errors, so everything is read back."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from afscreen_device.generator.base import Generator, Setup
from afscreen_device.generator.waveform import Waveform

_TOP_CODE = 32_767
_NEWLINE = 0x0A


class SiglentSdg1000x(Generator):
    NAME = "Siglent SDG1000X"
    IDENTITY = r"Siglent[^,]*,\s*SDG10\d2X"

    def _reset(self) -> None:
        self._io.write("*RST")
        self._io.query("*OPC?")

    def _load(self, channel: int, waveform: Waveform) -> None:
        head = f"C{channel}"
        points = len(waveform.volts)
        vpp, offset_v = f"{waveform.vpp:.6f}", f"{waveform.offset_v:.6f}"
        # The load goes first, because changing it rescales the levels.
        self._io.write(f"{head}:OUTP LOAD,HZ")
        data = _without_newlines(np.rint(waveform.shape * _TOP_CODE)).tobytes()
        # A refused upload leaves whatever had its name in place, and the name is all that the
        # programming guide lets us read back. So it is made from the points: if the generator
        # has a waveform of this name, it has these points.
        name = f"af{hashlib.sha256(data).hexdigest()[:8]}"
        upload = (
            f"{head}:WVDT WVNM,{name},FREQ,{waveform.fs / points:.6f},"
            f"AMPL,{vpp},OFST,{offset_v},PHASE,0,WAVEDATA,"
        )
        self._io.write_raw(upload.encode() + data + (b"\n" if self._io.is_socket else b""))
        self._io.query("*OPC?")
        self._io.write(
            f"{head}:ARWV NAME,{name}",
            f"{head}:BSWV AMP,{vpp},OFST,{offset_v}",
            f"{head}:SRATE MODE,TARB,VALUE,{waveform.fs:.6f}",
        )
        if self._fields(channel, "SRATE").get("MODE") != "TARB":
            raise self._refused("has no TrueArb mode")
        # The answer may have a folder before the name, or ".bin" after it.
        if name not in self._fields(channel, "ARWV").get("NAME", "").lower():
            raise self._refused("did not take the waveform")

    def _read_setup(self, channel: int) -> Setup:
        wave = self._fields(channel, "BSWV")
        return Setup(
            high_impedance=self._fields(channel, "OUTP").get("LOAD") == "HZ",
            vpp=self._number(wave.get("AMP", "")),
            offset_v=self._number(wave.get("OFST", "")),
            fs=self._number(self._fields(channel, "SRATE").get("VALUE", "")),
        )

    def _set_output(self, channel: int, on: bool) -> bool:
        self._io.write(f"C{channel}:OUTP {'ON' if on else 'OFF'}")
        state = self._fields(channel, "OUTP").get("STATE")
        if state not in {"ON", "OFF"}:
            raise self._refused(f"did not say whether output {channel} is on")
        return state == "ON"

    def _fields(self, channel: int, command: str) -> dict[str, str]:
        """The pairs of a reply such as `C1:OUTP ON,LOAD,HZ`. A leading lone word is `STATE`."""
        words = self._io.query(f"C{channel}:{command}?").split(" ", 1)[-1].split(",")
        words = [word.strip() for word in (["STATE", *words] if len(words) % 2 else words)]
        return dict(zip(words[::2], words[1::2], strict=True))


def _without_newlines(codes: NDArray[np.float64]) -> NDArray[np.int16]:
    """The nearest codes with no newline byte, which would end the upload on a raw socket.

    The low byte's change is below the DAC's 14 bits. The high byte's is at most 0.2 % of the span.
    """
    high, low = np.divmod(codes.astype(np.int32), 256)
    moved = np.where(low < 128, high * 256 - 1, (high + 1) * 256)
    return np.where(high == _NEWLINE, moved, codes + (low == _NEWLINE)).astype("<i2")
