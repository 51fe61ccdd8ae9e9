"""The Siglent SDG1000X's dialect: pairs of words, raw data, and silence about errors."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from afscreen_device.generator.twin.dialect import (
    Complaint,
    Dialect,
    RejectedError,
    levels,
    number,
    samples,
)

_DATA_MARK = b",WAVEDATA,"
_MAX_FS_HZ = 30e6


class SiglentTwin(Dialect):
    """A newline among the data ends an upload, as it may on the real one's raw socket."""

    IDENTITY = "Siglent Technologies,SDG1032X,SIMULATED,0"

    def __init__(self) -> None:
        #: Uploads are kept in flash, through a reset.
        self._stored: dict[str, NDArray[np.float64]] = {}
        super().__init__()

    def reset(self) -> None:
        super().reset()
        self._selected = dict.fromkeys(self.channels, "StairUp")

    def _execute(self, message: bytes) -> str | None:
        text, _, data = message.partition(_DATA_MARK)
        header, _, rest = text.decode("latin-1").strip().partition(" ")
        words = [word.strip() for word in rest.split(",")] if rest else []
        match header.upper(), words:
            case "*IDN?", []:
                return self.IDENTITY
            case "*OPC?", []:
                return "1"
            case "*RST", []:
                self.reset()
                return None
        found = re.fullmatch(r"C([12]):(\w+)(\??)", header.upper())
        if not found or (found[3] and words) or (data and found[2] != "WVDT"):
            raise RejectedError(Complaint.UNDEFINED_HEADER)
        if found[3]:
            return f"{header.upper()[:-1]} {self._describe(int(found[1]), found[2])}"
        self._set(int(found[1]), found[2], words, data)
        return None

    def _describe(self, index: int, command: str) -> str:
        channel = self.channels[index]
        match command:
            case "OUTP":
                load = "HZ" if math.isinf(channel.load_ohms) else f"{channel.load_ohms:g}"
                return f"{'ON' if channel.on else 'OFF'},LOAD,{load},PLRT,NOR"
            case "BSWV":
                # Nothing says what FRQ is in TrueArb mode, so it stays at the factory's value.
                return (
                    f"WVTP,{'ARB' if channel.arbitrary else 'SINE'},FRQ,1000HZ,"
                    f"AMP,{channel.vpp:g}V,OFST,{channel.offset_v:g}V,PHSE,0"
                )
            case "ARWV":
                return f"INDEX,0,NAME,{self._selected[index]}"
            case "SRATE":
                return f"MODE,TARB,VALUE,{channel.fs:.9g}Sa/s" if channel.by_rate else "MODE,DDS"
        raise RejectedError(Complaint.UNDEFINED_HEADER)

    def _set(self, index: int, command: str, words: list[str], data: bytes) -> None:
        channel = self.channels[index]
        match command, [word.upper() for word in words]:
            case "OUTP", ["ON" | "OFF" as state]:
                channel.on = state == "ON"
            case "OUTP", ["LOAD", ohms]:
                channel.load_ohms = math.inf if ohms == "HZ" else number(ohms, 50, 100_000)
            case "BSWV", ["AMP", vpp, "OFST", offset_v]:
                channel.vpp, channel.offset_v = levels(vpp, offset_v)
            case "SRATE", ["MODE", "TARB", "VALUE", fs]:
                channel.fs, channel.by_rate = number(fs, 1e-6, _MAX_FS_HZ), True
            case "SRATE", ["MODE", "DDS"]:
                channel.by_rate = False
            case "WVDT", ["WVNM", _, "FREQ", hz, "AMPL", vpp, "OFST", offset_v, "PHASE", degrees]:
                number(hz, 1e-6, _MAX_FS_HZ), number(degrees, 0, 360), levels(vpp, offset_v)
                # The DAC takes the upper 14 bits.
                self._stored[words[1]] = (samples(data, "<i2", 2, 16_384) // 4 + 0.5) / 8191.5
            case "ARWV", ["NAME", _] if words[1] in self._stored:
                self._selected[index] = words[1]
                channel.points = self._stored[words[1]]
                channel.arbitrary, channel.by_rate = True, False
            case _:
                raise RejectedError(Complaint.ILLEGAL_PARAMETER_VALUE)
