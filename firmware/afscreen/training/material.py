"""Everything that the second stage learns from, made from the sources and a seed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from rich.progress import Progress

from afscreen.training import real_strips
from afscreen.training.cases import BeatCase, Case, Readers, beat_case, case
from afscreen.training.hearts import AllLeads
from afscreen.training.laid_strips import heartless_strip, laid_strip
from afscreen.training.laying import BeatBank
from afscreen.training.sources import Clip, Sources
from afscreen.training.strips import Strip
from afscreen.training.timings import RealTimings

#: Laid strips for the typing network alone, and those that every classifier learns from.
TYPER_STRIPS = 22_000
SHARED_STRIPS = 3_000
#: For the trees and the blend alone: more laid strips, and noise, most of which the gate refuses.
TREE_STRIPS = 3_000
NOISE_STRIPS = 6_000
#: Further turns of spoiling and cutting the real recordings, for the typing network alone.
VARIED_TURNS = 2


@dataclass(frozen=True, eq=False)
class Material:
    """Each part is made when it is first asked for, from random numbers of its own, so that a
    resumed run gives the same model. `effort` scales the number of laid strips."""

    sources: Sources
    readers: Readers
    seed: int
    effort: float
    progress: Progress

    def rng(self, part: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, *part.encode()])

    @cached_property
    def bank(self) -> BeatBank:
        bank = BeatBank([], [])
        for clip, leads in self._resting:
            if noted := clip.record.resting:
                bank.hearts.extend(filter(None, [leads.heart(clip.record.patient, noted)]))
                bank.ventricular.extend(leads.ventricular_beats(noted))
        return bank

    @cached_property
    def laid_cases(self) -> list[BeatCase]:
        strips = self._laid("typer strips", TYPER_STRIPS)
        return list(filter(None, (beat_case(strip, self.readers.detector) for strip in strips)))

    @cached_property
    def real_cases(self) -> list[Case]:
        return list(filter(None, (case(strip, self.readers) for strip in self._real("real"))))

    @cached_property
    def varied_cases(self) -> list[BeatCase]:
        turns = range(round(VARIED_TURNS * self.effort))
        strips = (strip for turn in turns for strip in self._real(f"varied {turn}"))
        varied = (strip for strip in strips if not strip.as_recorded)
        return list(filter(None, (beat_case(strip, self.readers.detector) for strip in varied)))

    @cached_property
    def shared_cases(self) -> list[Case]:
        strips = self._laid("shared strips", SHARED_STRIPS) if self.bank.hearts else []
        return list(filter(None, (case(strip, self.readers) for strip in strips)))

    @cached_property
    def tree_cases(self) -> list[Case]:
        rng = self.rng("noise strips")
        turns = self.progress.track(
            range(int(NOISE_STRIPS * self.effort)), description="Making noise"
        )
        noise = (heartless_strip(self.sources.noise, rng) for _ in turns)
        laid = self._laid("tree strips", TREE_STRIPS) if self.bank.hearts else []
        return list(filter(None, (case(strip, self.readers) for strip in chain(noise, laid))))

    @cached_property
    def _resting(self) -> list[tuple[Clip, AllLeads]]:
        clips = self.progress.track(self.sources.resting, description="Cutting out beats")
        found = ((clip, AllLeads.of(clip.leads_mv, self.readers.detector)) for clip in clips)
        return [(clip, leads) for clip, leads in found if leads]

    @cached_property
    def _timings(self) -> RealTimings:
        return RealTimings(self.sources.rhythms, self.rng("timings"))

    def _laid(self, part: str, count: int) -> Iterator[Strip]:
        rng = self.rng(part)
        for _ in self.progress.track(
            range(int(count * self.effort) + 40), description=f"Laying {part}"
        ):
            yield laid_strip(self.bank, self._timings, self.sources.noise, rng)

    def _real(self, part: str) -> Iterator[Strip]:
        sources, noise, rng = self.sources, self.sources.noise, self.rng(part)
        for clip in self.progress.track(sources.handheld, description="Measuring handheld records"):
            yield from real_strips.handheld_strips(clip, noise, rng)
        for clip, leads in self.progress.track(self._resting, description="Measuring resting ECGs"):
            if noted := clip.record.resting:
                yield from real_strips.resting_strips(clip, noted, leads, noise, rng)
        for holter in self.progress.track(sources.holters, description="Measuring Holter records"):
            yield from real_strips.holter_strips(holter, self.readers, noise, rng)
        for clip in sources.af_minutes:
            yield from real_strips.af_minute_strips(clip, self.readers, rng)
