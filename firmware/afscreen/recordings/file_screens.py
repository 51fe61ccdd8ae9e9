"""Screening a recording from a file, 30 seconds at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from afscreen.analysis.result import SCREEN_S
from afscreen.recordings import RecordingStream
from afscreen.recordings.channel import Floats
from afscreen.records.capture import Capture

#: A shorter remainder at the end of a recording is not worth an answer of its own.
MIN_REMAINDER_S = 1.0


@dataclass(frozen=True, eq=False)
class Window:
    start_s: int
    capture: Capture
    simulated: bool


def windows(recording: RecordingStream, via_arduino: bool = False) -> Iterator[Window]:
    """Each 30 seconds in turn; the first even if the recording is shorter.

    With `via_arduino`, each is played into the compiled sketch in simavr, and is what the serial
    driver read from it. It goes in as the analysis would see it, at 250 Hz and within the
    amplifier's range, so that any difference in the result comes from the sketch or the driver.
    """
    fs = recording.fs
    for start_s, ecg_mv in _stretches(recording.blocks, fs):
        if via_arduino:
            yield Window(start_s, _through_arduino(ecg_mv, fs), True)
        else:
            yield Window(start_s, Capture.from_mv(ecg_mv, fs), recording.simulated)


def _through_arduino(ecg_mv: Floats, fs: float) -> Capture:
    from afscreen.analysis.conditioning import FS, device_view
    from afscreen_device.arduino import play_through_sketch

    at_the_pads_mv = device_view(ecg_mv, fs)
    if not at_the_pads_mv.size:  # Shorter than one of the sketch's samples.
        return Capture.gap(0, FS)
    sampled = play_through_sketch(at_the_pads_mv, FS)
    return Capture(sampled.counts, sampled.lead_off, sampled.fs)


def _stretches(blocks: Iterator[Floats], fs: float) -> Iterator[tuple[int, Floats]]:
    held = np.empty(0)
    for start_s in count(0, SCREEN_S):
        size = round((start_s + SCREEN_S) * fs) - round(start_s * fs)
        while held.size < size and (block := next(blocks, None)) is not None:
            held = np.concatenate([held, block])
        if start_s and held.size < MIN_REMAINDER_S * fs:
            return
        yield start_s, held[:size]
        held = held[size:]
