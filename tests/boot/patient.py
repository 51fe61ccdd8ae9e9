"""A patient's fingers on the pads, read by the compiled sketch, sent to the guest's USB port."""

import socket
import threading
import time
from contextlib import suppress

import numpy as np

from afscreen_device.arduino import SimulatedBoard
from afscreen_device.ecg import frontend
from afscreen_device.ecg.frames import LO_BOTH
from afscreen_device.ecg.resample import to_sensor_rate

#: What the build guide's booster gives.
SUPPLY_V = 5.2

_BATCH_SAMPLES = 10


class Patient:
    """Plays `loop` over and over while `touching`, inside a `with` block."""

    def __init__(self, loop, path):
        self.touching = False
        self._pin_mv = frontend.mv_to_pin_mv(to_sensor_rate(loop.samples, loop.fs))
        self._path = path
        self._cable = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._play)

    def __enter__(self):
        self._board = SimulatedBoard(supply_v=SUPPLY_V)
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._stop.set()
        self._thread.join()
        self._board.__exit__()
        self._unplug()

    def _play(self):
        began_s, played = time.monotonic(), 0
        open_mv = frontend.mv_to_pin_mv(np.full(_BATCH_SAMPLES, np.nan))
        while not self._stop.wait(began_s + self._board.clock() - time.monotonic()):
            batch = self._pin_mv.take(range(played, played + _BATCH_SAMPLES), mode="wrap")
            self._send(
                self._board.run(batch) if self.touching else self._board.run(open_mv, LO_BOTH)
            )
            played += _BATCH_SAMPLES

    def _send(self, data):
        """As on a wire, what nobody reads is lost."""
        try:
            if self._cable is None:
                self._cable = socket.socket(socket.AF_UNIX)
                self._cable.setblocking(False)
                self._cable.connect(str(self._path))
            with suppress(BlockingIOError):
                self._cable.send(data)
            with suppress(BlockingIOError):
                self._cable.recv(1 << 16)  # A port echoes as it opens, and QEMU would block.
        except OSError:  # The guest is off.
            self._unplug()

    def _unplug(self):
        if self._cable:
            self._cable.close()
        self._cable = None
