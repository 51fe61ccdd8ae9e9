"""The Rigol DG1000Z's dialect."""

import numpy as np
from numpy.typing import NDArray

from afscreen_device.generator.twin.channel import Channel
from afscreen_device.generator.twin.dialect import Complaint, RejectedError, levels, number, samples
from afscreen_device.generator.twin.scpi import Handler, ScpiTwin, keyword

_TOP_CODE = 16_383


class RigolTwin(ScpiTwin):
    IDENTITY = "Rigol Technologies,DG1022Z,SIMULATED,0"
    MAX_FS_HZ = 60e6
    OFF_ON = ("OFF", "ON")

    def reset(self) -> None:
        super().reset()
        self._blocks: list[NDArray[np.float64]] = []

    def commands(self) -> dict[str, Handler]:
        return super().commands() | {
            ":OUTPut#:IMPedance": self._set_load,
            "[:SOURce#]:FUNCtion:ARBitrary:MODE": self._set_mode,
            "[:SOURce#][:TRACe]:DATA:DAC16": self._take_block,
            "[:SOURce#]:APPLy:ARBitrary": self._apply,
        }

    def _set_mode(self, channel: Channel, mode: str) -> None:
        channel.by_rate = keyword(mode, "FREQuency", "SRATe") == "SRATe"

    def _take_block(self, channel: Channel, memory: str, flag: str, block: bytes) -> None:
        earlier, self._blocks = self._blocks, []
        keyword(memory, "VOLATILE")
        last = keyword(flag, "CON", "END") == "END"
        codes = samples(block, "<u2", 8, 16_384)
        if codes.max() > _TOP_CODE:
            raise RejectedError(Complaint.DATA_OUT_OF_RANGE)
        if last:
            channel.points = np.concatenate([*earlier, codes]) / _TOP_CODE * 2 - 1
            channel.arbitrary = True
        else:
            self._blocks = [*earlier, codes]

    def _apply(self, channel: Channel, fs: str, vpp: str, offset_v: str) -> None:
        rate_hz = number(fs, 1e-6, self.MAX_FS_HZ)
        channel.vpp, channel.offset_v = levels(vpp, offset_v)
        channel.fs, channel.arbitrary, channel.by_rate = rate_hz, True, True
