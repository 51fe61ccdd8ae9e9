"""The demo's MAP patient, who goes from plateau to triangle to AF on the lead of a twin."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from afscreen.daemon.job import Context
from afscreen.daemon.map import MapJob
from afscreen_device.fpga import Fpga, Snapshot
from afscreen_device.fpga.twin import ADC_SPARE_BITS, SimulatedFpga
from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.registers import SAMPLE_RATE_HZ

STORY = (
    Phase(110),
    Phase(220, triangle=(0, 0.5)),
    Phase(60, triangle=(0.5, 1)),
    Phase(90, triangle=1, jitter=(0.02, 0.18)),
    fibrillation(80),
)

#: AF comes after a minute. Once the story is told the AF goes on, no longer sped up.
STORY_SPEED = 8

#: A slow computer slows the patient down, rather than overrun the FPGA's 8 s of samples.
_MAX_STEP_SAMPLES = 6 * SAMPLE_RATE_HZ


def demo_map_job(context: Context, story: tuple[Phase, ...] = STORY) -> MapJob:
    return MapJob(context, DemoFpga(context.clock, story))


class DemoFpga(Fpga):
    """The real driver on the twin. The story starts with each session, and costs nothing before.

    Its last phase goes on for ever.
    """

    def __init__(self, clock: Callable[[], float], story: tuple[Phase, ...] = STORY) -> None:
        self._story = story
        self._twin = SimulatedFpga()
        super().__init__(self._twin.transfer)
        self._clock = clock
        self._tag = self._played = 0
        self._played_at_s = 0.0

    def read(self) -> Snapshot:
        if self._twin.tag != self._tag:
            self._tag, self._played, self._played_at_s = self._twin.tag, 0, self._clock()
        if self._tag:
            self._play()
        return super().read()

    def _play(self) -> None:
        story, now_s = _counts(self._story), self._clock()
        speed = STORY_SPEED if self._played < len(story) else 1
        due = min(round((now_s - self._played_at_s) * speed * SAMPLE_RATE_HZ), _MAX_STEP_SAMPLES)
        places = self._played + np.arange(due)
        loop = round(self._story[-1].seconds * SAMPLE_RATE_HZ)
        places = np.where(places < len(story), places, (places - len(story)) % loop - loop)
        self._twin.convert(story[places].astype(np.uint16) << ADC_SPARE_BITS)
        self._played, self._played_at_s = self._played + due, now_s


@cache
def _counts(story: tuple[Phase, ...]) -> NDArray[np.uint8]:
    return generate(story).counts
