"""The Keysight 33500B's dialect."""

import re

import numpy as np
from numpy.typing import NDArray

from afscreen_device.generator.twin.channel import Channel
from afscreen_device.generator.twin.dialect import Complaint, RejectedError, samples
from afscreen_device.generator.twin.scpi import Handler, ScpiTwin, keyword


class KeysightTwin(ScpiTwin):
    IDENTITY = "Agilent Technologies,33522B,SIMULATED,0"
    FACTORY_LOAD_OHMS = 50
    MAX_FS_HZ = 250e6
    OFF_ON = ("0", "1")

    def reset(self) -> None:
        super().reset()
        self._float_type = ">f4"
        self._memories: dict[int, dict[str, NDArray[np.float64]]] = {
            id(channel): {} for channel in self.channels.values()
        }

    def commands(self) -> dict[str, Handler]:
        return super().commands() | {
            ":FORMat:BORDer": self._set_byte_order,
            "[:SOURce#]:DATA:VOLatile:CLEar": self._clear_memory,
            "[:SOURce#]:DATA:ARBitrary": self._store,
            "[:SOURce#]:FUNCtion": self._set_function,
            "[:SOURce#]:FUNCtion:ARBitrary": self._select,
            "[:SOURce#]:FUNCtion:ARBitrary:FILTer": self._set_filter,
        }

    def _set_byte_order(self, _: Channel, order: str) -> None:
        self._float_type = "<f4" if keyword(order, "NORMal", "SWAPped") == "SWAPped" else ">f4"

    def _clear_memory(self, channel: Channel) -> None:
        self._memories[id(channel)].clear()
        channel.points = np.empty(0)

    def _store(self, channel: Channel, name: str, block: bytes) -> None:
        memory = self._memories[id(channel)]
        if not re.fullmatch(r"[A-Za-z]\w{0,11}", name):
            raise RejectedError(Complaint.ILLEGAL_PARAMETER_VALUE)
        if name.upper() in memory:
            raise RejectedError(Complaint.SETTINGS_CONFLICT)
        points = samples(block, self._float_type, 8, 1_000_000)
        if not (np.abs(points) <= 1).all():
            raise RejectedError(Complaint.DATA_OUT_OF_RANGE)
        memory[name.upper()] = points

    def _select(self, channel: Channel, name: str) -> None:
        points = self._memories[id(channel)].get(name.upper())
        if points is None:
            raise RejectedError(Complaint.ILLEGAL_PARAMETER_VALUE)
        channel.points, channel.by_rate = points, True

    def _set_function(self, channel: Channel, function: str) -> None:
        channel.arbitrary = keyword(function, "ARBitrary", "SINusoid") == "ARBitrary"

    def _set_filter(self, _: Channel, kind: str) -> None:
        """Taken, but not modelled: each point is held."""
        keyword(kind, "NORMal", "STEP", "OFF")
