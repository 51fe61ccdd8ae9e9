"""Training the network that tells a fast, wide rhythm from other rhythms and from noise."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from afscreen.analysis.conditioning import FS, condition, device_view
from afscreen.analysis.fast_wide import FRAME_STEP, SUSTAINED_S, WAVE_STEP, fast_wide_input
from afscreen.analysis.network import Network, Singles
from afscreen.evaluation.reference import Label
from afscreen.evaluation.rhythms import RhythmGroup
from afscreen.training import augment, layers, scripts
from afscreen.training.augment import Noise, log_uniform
from afscreen.training.backgrounds import drift, periodic_waves, wandering_cycles
from afscreen.training.bank import BeatBank
from afscreen.training.laid_strips import no_heart, strip_on
from afscreen.training.sources import Clip, Holter, Sources
from afscreen.training.timings import Timing
from afscreen_gateware.common.arrays import Floats

BATCH = 64
CHANNELS = 32
STRIP_S = 12
SEVERITY = 0.12
_STRIP = STRIP_S * FS
_CROP = SUSTAINED_S * FS // WAVE_STEP // FRAME_STEP * FRAME_STEP
_FAST_AND_WIDE = {RhythmGroup.VENTRICULAR_TACHYCARDIA, RhythmGroup.VENTRICULAR_FIBRILLATION}
# Windows with none of these are surely not fast and wide. What vfdb calls noise may hide anything.
_DOUBTFUL = {"VT", "VFL", "VF", "VFIB", "NOISE", "SVTA", "HGEA"}

Draw = Callable[[], Floats]


@dataclass(frozen=True, eq=False)
class Pool:
    """Inputs of one kind, and the share of each batch that they make up."""

    fast_and_wide: bool
    share: float
    inputs: list[Singles]


def pools(sources: Sources, bank: BeatBank, strips: int, rng: Generator) -> Iterator[Pool]:
    """About `strips` inputs in all. A kind of which the sources have none is left out."""
    noise = sources.noise
    narrow = replace(bank, hearts=[heart for heart in bank.hearts if not heart.beat.wide])
    runs, plain = _holter_windows([*sources.holters, *sources.ventricular])
    noisy = [clip for clip in sources.handheld if clip.label is Label.NOISY]
    others = [clip for clip in sources.handheld if clip.label is not Label.NOISY]

    def laid(beats: BeatBank, *rhythms: Callable[[Generator], Timing]) -> Draw:
        def draw() -> Floats:
            timing = rhythms[rng.integers(len(rhythms))](rng).part(1.2 * STRIP_S + 3, rng)
            return strip_on(timing, beats, noise, rng).ecg_mv

        return draw

    def real(patients: list[list[Floats]], stretch: float) -> Draw | None:
        return (lambda: _real(patients, stretch, noise, rng)) if patients else None

    clips = real(_leads(others), 1.1)
    fast = scripts.flutter, scripts.junctional, scripts.fibrillation, scripts.sinus
    kinds: list[tuple[bool, float, Draw | None]] = [
        (True, 0.13, real(runs, 1.3)),
        (True, 0.17, laid(bank, scripts.ventricular_tachycardia)),
        (True, 0.04, lambda: _ventricular_flutter(noise, rng)),
        (False, 0.14, clips),
        (False, 0.12, real(_leads(noisy), 1.15)),
        (False, 0.09, real(_leads([*sources.resting, *sources.af_minutes]), 1.1)),
        (False, 0.08, real(plain, 1.08)),
        (False, 0.08, laid(narrow, *fast)),
        (False, 0.04, laid(bank, scripts.extra_beats, scripts.partly_paced)),
        (False, 0.03, lambda: no_heart(noise, rng).ecg_mv),
        (False, 0.04, lambda: noise.draw(_STRIP, rng) * log_uniform(rng, 0.05, 0.7)),
        (False, 0.04, clips and (lambda: _shaken(clips(), noise, rng))),
    ]
    for fast_and_wide, share, draw in kinds:
        drawn = (draw()[:_STRIP] for _ in range(int(share * strips) + 4) if draw)
        found = (fast_wide_input(condition(device_view(ecg_mv, FS))) for ecg_mv in drawn)
        if inputs := [each.astype(np.float32) for each in found if each is not None]:
            yield Pool(fast_and_wide, share, inputs)


def train_fast_wide(kinds: list[Pool], steps: int, seed: int, tick: layers.Tick) -> Network:
    rng = np.random.default_rng(seed)
    shares = np.array([pool.share for pool in kinds])

    def crop(pool: Pool) -> Singles:
        waves = pool.inputs[rng.integers(len(pool.inputs))]
        start = rng.integers(waves.shape[1] - _CROP + 1)
        return waves[:, start : start + _CROP] * np.float32(
            rng.uniform(0.85, 1.15) * rng.choice([-1, 1])
        )

    def loss_of_batch(model: nn.Module) -> Tensor:
        batch = [kinds[pick] for pick in rng.choice(len(kinds), BATCH, p=shares / shares.sum())]
        log_odds = model(layers.batch_of([crop(pool) for pool in batch])).float().flatten(1)
        truth = torch.tensor([0.998 if pool.fast_and_wide else 0.001 for pool in batch])
        return nn.functional.binary_cross_entropy_with_logits(log_odds.mean(1), truth)

    model = layers.fit(_build, loss_of_batch, steps, seed, tick)
    return layers.export(model, crop(kinds[0]))


def _build() -> nn.Module:
    return nn.Sequential(
        layers.strided(1, 16, 16, 4),
        layers.strided(16, 24, 4, 2),
        layers.strided(24, CHANNELS, 4, 2),
        layers.strided(CHANNELS, CHANNELS, 4, 2),
        *(layers.Residual(CHANNELS, 3, dilation) for dilation in (1, 2, 1)),
        nn.Conv2d(CHANNELS, 1, 1),
    )


def _leads(clips: list[Clip]) -> list[list[Floats]]:
    return [[clip.leads_mv] for clip in clips if clip.leads_mv.shape[1] > SUSTAINED_S * FS]


def _holter_windows(holters: list[Holter]) -> tuple[list[list[Floats]], list[list[Floats]]]:
    """The windows that are fast and wide throughout, and those that are nowhere so, by patient."""
    runs, plain = defaultdict(list), defaultdict(list)
    for holter in holters:
        for start_s in range(0, holter.leads_mv.shape[1] // FS - STRIP_S, STRIP_S // 3):
            span_s = start_s, start_s + STRIP_S
            leads_mv = holter.leads_mv[:, start_s * FS : span_s[1] * FS]
            rhythms = holter.annotations.rhythms_in(*span_s)
            if not rhythms & _DOUBTFUL:
                plain[holter.record.patient].append(leads_mv)
            elif holter.annotations.group(*span_s) in _FAST_AND_WIDE:
                runs[holter.record.patient].append(leads_mv)
    return list(runs.values()), list(plain.values())


def _real(patients: list[list[Floats]], stretch: float, noise: Noise, rng: Generator) -> Floats:
    """A lead of a window of a patient, or a mix of two leads, at another rate."""
    windows = patients[rng.integers(len(patients))]
    leads_mv = windows[rng.integers(len(windows))]
    start = rng.integers(max(leads_mv.shape[1] - _STRIP, 1))
    first, second = np.nan_to_num(
        leads_mv[rng.integers(len(leads_mv), size=2), start : start + _STRIP]
    )
    ecg_mv = first + rng.choice([0, rng.uniform(-0.8, 0.8)]) * second
    ecg_mv = augment.stretched(ecg_mv, log_uniform(rng, 1 / stretch, stretch))
    return augment.spoiled(ecg_mv, noise, SEVERITY, rng) if rng.random() < 0.6 else ecg_mv


def _ventricular_flutter(noise: Noise, rng: Generator) -> Floats:
    """Waves with no baseline between them, which may wax and wane."""
    cycles = wandering_cycles(_STRIP, rng.uniform(2.6, 5.5), log_uniform(rng, 0.005, 0.1), rng)
    waves = periodic_waves(cycles, rng) * np.exp(rng.uniform(0, 0.4) * drift(_STRIP, 1, rng))
    return augment.spoiled(waves, noise, SEVERITY, rng)


def _shaken(ecg_mv: Floats, noise: Noise, rng: Generator) -> Floats:
    """A rhythm under noise, or under a tremor through which its QRS complexes still show."""
    if rng.random() < 0.6:
        return augment.drowned(ecg_mv, noise, rng)
    cycles = wandering_cycles(len(ecg_mv), rng.uniform(3.5, 10), rng.uniform(0.03, 0.2), rng)
    tremor = periodic_waves(cycles, rng) * np.exp(0.4 * drift(len(ecg_mv), 0.7, rng))
    return np.asarray(ecg_mv + tremor * augment.usual_height_mv(ecg_mv) * rng.uniform(0.04, 0.2))
