"""Inputs for the engine, and the scoring of its events."""

from dataclasses import dataclass

import numpy as np

from afscreen_gateware.electrode import Phase, fibrillation, generate
from afscreen_gateware.events import Level
from afscreen_gateware.model import FLUSH_SAMPLES, Model

#: An event further than this from every true upstroke is a false one.
MATCH_MS = 10


def analyse(counts, *restart):
    return Model(*restart).feed(np.pad(counts, (0, FLUSH_SAMPLES), "edge"))


def worst(events):
    """The highest morphology and rhythm levels."""
    assert events
    return (
        max(event.morphology_level for event in events),
        max(event.rhythm_level for event in events),
    )


CALM = (Level.NONE, Level.NONE)


@dataclass(frozen=True)
class Score:
    found: float
    precision: float
    mapd75_error_ms: float


def score(events, upstrokes_ms, mapd75s_ms):
    beats = [event for event in events if event.beat]
    times, mapd75s = np.array([(beat.time_ms, beat.mapd75_ms) for beat in beats]).T
    distance = np.abs(times[:, None] - np.asarray(upstrokes_ms))
    nearest, hit = distance.argmin(axis=1), distance.min(axis=1) <= MATCH_MS
    errors = np.abs(mapd75s - np.asarray(mapd75s_ms)[nearest])[hit]
    matched = len(set(nearest[hit]))
    return Score(matched / len(upstrokes_ms), matched / len(beats), np.nanmedian(errors))


def random_input(seed, pieces=12):
    """Electrode signals of every kind, spliced with things that no heart makes."""
    random = np.random.default_rng(seed)

    def heart(size):
        phase = Phase(
            size / 250,
            bpm=random.uniform(30, 200),
            triangle=random.random(),
            jitter=random.choice([0.01, 0.3]),
            gain=random.uniform(0.1, 2.2),
            noise=random.choice([0, 0.01, 0.1]),
            drift=random.choice([0, 0.8]),
            spikes=random.choice([0, 2]),
        )
        return generate([phase], seed).counts

    def filtered(size):
        taps = np.hanning(random.integers(4, 60))
        return 128 + np.convolve(random.normal(0, 70 / len(taps) ** 0.5, size), taps)

    def sawtooth(size):
        period = random.integers(20, 400)
        return 255 - np.arange(size) % period * random.uniform(200, 900) / period

    makers = [
        heart,
        heart,
        filtered,
        sawtooth,
        lambda size: generate([fibrillation(size / 500, random.uniform(230, 750))], seed).counts,
        lambda size: random.integers(0, 256, size),
        lambda size: np.repeat(random.integers(0, 256, 60), random.integers(1, size // 30, 60)),
        lambda size: np.repeat([0, 255] * 20, random.integers(1, size // 20, 40)),
        lambda size: np.full(size, random.choice([0, 90, 255])),
    ]
    parts = [random.choice(makers)(int(random.integers(500, 4000))) for _ in range(pieces)]
    return np.clip(np.concatenate(parts), 0, 255).astype(np.uint8)
