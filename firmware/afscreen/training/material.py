"""Everything that the second stage learns from, made from the sources and a seed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from rich.progress import Progress

from afscreen.training import real_strips
from afscreen.training.bank import BeatBank
from afscreen.training.cases import BeatCase, Case, Readers, beat_case, case
from afscreen.training.hearts import AllLeads
from afscreen.training.laid_strips import heartless_strip, laid_strip
from afscreen.training.real_timings import RealTimings
from afscreen.training.sources import Clip, Sources
from afscreen.training.strips import Strip

#: Laid strips for the typing network alone, and those that every classifier learns from.
TYPER_STRIPS = 60_000
SHARED_STRIPS = 3_000
#: For the trees and the blend alone: more laid strips, and noise, most of which the gate refuses.
TREE_STRIPS = 3_000
NOISE_STRIPS = 6_000
#: Further turns of spoiling and cutting the real recordings, for the typing network alone.
VARIED_TURNS = 2
MIN_STRIPS = 40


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

    def turns(self, count: int, description: str) -> Iterable[int]:
        """About `count` at full effort, under a progress bar."""
        scaled = max(int(count * self.effort), min(count, MIN_STRIPS))
        return self.progress.track(range(scaled), description=description)

    @cached_property
    def bank(self) -> BeatBank:
        bank = BeatBank()
        for clip, leads in chain(self._resting, self._with_beats(self.sources.handheld)):
            bank.add(clip, leads)
        return bank

    @cached_property
    def laid_cases(self) -> list[BeatCase]:
        strips = self._laid("typer strips", TYPER_STRIPS)
        return list(filter(None, (beat_case(strip, self.readers.detector) for strip in strips)))

    @cached_property
    def real_cases(self) -> list[Case]:
        return list(filter(None, (case(strip, self.readers) for strip in self.real_strips("real"))))

    @cached_property
    def varied_cases(self) -> list[BeatCase]:
        turns = range(round(VARIED_TURNS * self.effort))
        strips = (strip for turn in turns for strip in self.real_strips(f"varied {turn}"))
        varied = (strip for strip in strips if not strip.as_recorded)
        return list(filter(None, (beat_case(strip, self.readers.detector) for strip in varied)))

    @cached_property
    def shared_cases(self) -> list[Case]:
        strips = self._laid("shared strips", SHARED_STRIPS) if self.bank.hearts else []
        return list(filter(None, (case(strip, self.readers) for strip in strips)))

    @cached_property
    def tree_cases(self) -> list[Case]:
        rng = self.rng("noise strips")
        turns = self.turns(NOISE_STRIPS, "Making noise")
        noise = (heartless_strip(self.sources.noise, rng) for _ in turns)
        laid = self._laid("tree strips", TREE_STRIPS) if self.bank.hearts else []
        return list(filter(None, (case(strip, self.readers) for strip in chain(noise, laid))))

    @cached_property
    def _resting(self) -> list[tuple[Clip, AllLeads]]:
        return list(self._with_beats(self.sources.resting))

    def _with_beats(self, clips: list[Clip]) -> Iterator[tuple[Clip, AllLeads]]:
        for clip in self.progress.track(clips, description="Cutting out beats"):
            if leads := AllLeads.of(clip.leads_mv, self.readers.detector):
                yield clip, leads

    @cached_property
    def timings(self) -> RealTimings:
        return RealTimings(self.sources.rhythms, self.rng("timings"))

    def _laid(self, part: str, count: int) -> Iterator[Strip]:
        rng = self.rng(part)
        for _ in self.turns(count, f"Laying {part}"):
            yield laid_strip(self.bank, self.timings, self.sources.noise, rng)

    def real_strips(self, part: str) -> Iterator[Strip]:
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
