"""Plays a recording through the compiled sketch and the serial driver."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from afscreen_device.arduino.simulator import SimulatedBoard
from afscreen_device.ecg import frontend
from afscreen_device.ecg.frames import LO_BOTH
from afscreen_device.ecg.link import STEADY_FRAMES, EcgLink
from afscreen_device.ecg.resample import to_sensor_rate
from afscreen_device.ecg.virtual_port import VirtualPort
from afscreen_device.errors import DeviceError

#: Simulating and reading take turns, and a turn's frames fit any pty, so none can be lost.
_TURN_SAMPLES = 125


@dataclass(frozen=True, eq=False)
class Playback:
    """What the driver read, from the input's first sample to its last, and the measured rate."""

    counts: NDArray[np.int16]
    lead_off: NDArray[np.uint8]
    fs: float


def play_through_sketch(ecg_mv: ArrayLike, fs: float, *, band_pass: bool = False) -> Playback:
    """Put a signal on the electrodes of a simulated sensor. NaN takes both leads off.

    `band_pass` adds the AD8232's filters, for a signal that has not been through such already.
    """
    signal_mv = to_sensor_rate(ecg_mv, fs)
    length = len(signal_mv)
    # The tail carries the last frame out, and lets the driver accept even a short run.
    signal_mv = np.pad(signal_mv, (0, STEADY_FRAMES + 1), mode="edge")
    off = np.isnan(signal_mv)
    if band_pass:
        filtered_mv = frontend.band_pass(np.nan_to_num(signal_mv), frontend.SAMPLE_RATE_HZ)
        signal_mv = np.where(off, np.nan, filtered_mv)
    pin_mv, lead_off = frontend.mv_to_pin_mv(signal_mv), off * LO_BOTH

    with SimulatedBoard() as board, VirtualPort() as port, EcgLink(port.path, board.clock) as link:
        blocks = [link.read(0)]
        for start in range(0, len(pin_mv), _TURN_SAMPLES):
            turn = slice(start, start + _TURN_SAMPLES)
            port.write(board.run(pin_mv[turn], lead_off[turn]))
            blocks.append(link.read(0))
        counts = np.concatenate([block.counts for block in blocks])[:length]
        if len(counts) < length or link.epoch != 1:
            raise DeviceError(f"The simulated Arduino lost samples. {link.problem}")
        flags = np.concatenate([block.lead_off for block in blocks])[:length]
        # Rounding keeps the clock's floating-point error out of the rate.
        return Playback(counts, flags, round(link.fs, 6))
