"""Waiting for steady contact, then collecting 30 seconds. Samples are its only clock."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from afscreen.protocol.screening import SCREEN_S, Restart
from afscreen.records.capture import Capture
from afscreen_device.ecg.frontend import GAP

#: The amplifier's 0.5 Hz high-pass, and the patient, settle in this long.
SETTLE_S = 2.0

#: A loss up to this long is masked; the analysis bridges it.
MAX_LOSS_S = 2.0

#: With more than this lost in all, too little of the screen would be left.
MAX_TOTAL_LOSS_S = 4.0


class Contact:
    """Waits for both hands to stay on the pads."""

    def __init__(self) -> None:
        self._steady_s = 0.0

    @property
    def settled(self) -> float:
        """How much of the steady contact needed there has been, from 0 to 1."""
        return min(1.0, self._steady_s / SETTLE_S)

    def feed(self, samples: Capture) -> bool:
        """Take the next samples, and say whether contact is now steady."""
        for count, lead_off in _each(samples):
            self.add(count, lead_off, 1 / samples.fs)
        return self.settled == 1

    def add(self, count: int, lead_off: int, period_s: float) -> None:
        if lead_off:
            self._steady_s = 0.0
        elif count != GAP:
            self._steady_s += period_s


class Recorder:
    def __init__(self) -> None:
        self.restart: Restart | None = None
        self._start_over()

    @property
    def recording(self) -> bool:
        return self.settled == 1

    @property
    def settled(self) -> float:
        return self._contact.settled

    def interrupt(self, why: Restart) -> None:
        if self.recording:
            self.restart = why
        self._start_over()

    def feed(self, samples: Capture) -> Capture | None:
        """Take the next samples, and return the screen once it is whole."""
        period_s = 1 / samples.fs
        for count, lead_off in _each(samples):
            if not self.recording:
                self._contact.add(count, lead_off, period_s)
                continue
            self._record(count, lead_off, period_s)
            if len(self._counts) >= round(SCREEN_S * samples.fs):
                return replace(
                    samples,
                    counts=np.array(self._counts, np.int16),
                    lead_off=np.array(self._lead_off, np.uint8),
                )
        return None

    def _record(self, count: int, lead_off: int, period_s: float) -> None:
        self._counts.append(count)
        self._lead_off.append(lead_off)
        self.elapsed_s = len(self._counts) * period_s
        if not lead_off and count != GAP:
            self._loss_s = 0.0
            return
        self._loss_s += period_s
        self._total_loss_s += period_s
        if self._loss_s > MAX_LOSS_S or self._total_loss_s > MAX_TOTAL_LOSS_S:
            self.interrupt(Restart.CONTACT_LOST if lead_off else Restart.SENSOR_LOST)

    def _start_over(self) -> None:
        self.elapsed_s = 0.0
        self._contact = Contact()
        self._loss_s = self._total_loss_s = 0.0
        self._counts: list[int] = []
        self._lead_off: list[int] = []


def _each(samples: Capture) -> Iterator[tuple[int, int]]:
    return zip(samples.counts.tolist(), samples.lead_off.tolist(), strict=True)
