"""The Rigol DG1000Z."""

import math

import numpy as np

from afscreen_device.generator.scpi import ScpiGenerator
from afscreen_device.generator.waveform import Waveform

_TOP_CODE = 16_383
_BLOCK_POINTS = 8192


class RigolDg1000z(ScpiGenerator):
    NAME = "Rigol DG1000Z"
    IDENTITY = r"^Rigol[^,]*,\s*DG10\d2Z"

    def _load(self, channel: int, waveform: Waveform) -> None:
        source = f":SOUR{channel}"
        # In its other mode it stretches the points to a fixed number.
        self._io.write(f":OUTP{channel}:IMP INF", f"{source}:FUNC:ARB:MODE SRATE")
        codes = np.rint((waveform.shape + 1) / 2 * _TOP_CODE).astype("<u2")
        # Equal blocks, so that the last is never under the 8 points that it needs.
        blocks = np.array_split(codes, math.ceil(len(codes) / _BLOCK_POINTS))
        for block in blocks:
            flag = "END" if block is blocks[-1] else "CON"
            self._io.write_block(f"{source}:TRAC:DATA:DAC16 VOLATILE,{flag},", block.tobytes())
            self._finish("the waveform")
        self._io.write(
            f"{source}:APPL:ARB {waveform.fs:.6f},{waveform.vpp:.6f},{waveform.offset_v:.6f}"
        )
        self._finish("the rate or the levels")
