"""Screening a recording from a file, 30 seconds at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from afscreen.capture import Capture
from afscreen.protocol.screening import SCREEN_S
from afscreen.recordings import Recording

#: A shorter remainder at the end of a recording is not worth an answer of its own.
MIN_REMAINDER_S = 1.0


@dataclass(frozen=True, eq=False)
class Window:
    start_s: float
    capture: Capture


def windows(recording: Recording, via_arduino: bool = False) -> Iterator[Window]:
    """Each 30 seconds in turn; the first even if the recording is shorter.

    With `via_arduino`, each is played into the compiled sketch in simavr, and is what the serial
    driver read from it.
    """
    fs = recording.fs
    for start_s in count(0, SCREEN_S):
        ecg_mv = recording.ecg_mv[round(start_s * fs) : round((start_s + SCREEN_S) * fs)]
        if start_s and ecg_mv.size < MIN_REMAINDER_S * fs:
            return
        if via_arduino and ecg_mv.size:
            from afscreen_device.arduino import play_through_sketch

            sampled = play_through_sketch(ecg_mv, fs)
            yield Window(start_s, Capture(sampled.counts, sampled.lead_off, sampled.fs))
        else:
            yield Window(start_s, Capture.from_mv(ecg_mv, fs))
