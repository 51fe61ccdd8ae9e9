"""Telling atrial and ventricular extra beats from the rest, with a network that reads beat by beat.

The same network gives an opinion of the whole rhythm, which the screen's verdict draws on.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from afscreen.analysis.conditioning import FS, Trace
from afscreen.analysis.dominant import WIDE_QRS, DominantShapes
from afscreen.analysis.evidence import compressed, interval_input
from afscreen.analysis.network import SHIPPED, Network, Singles, load_network, log_chances
from afscreen.analysis.result import SCREEN_S, BeatKind
from afscreen.analysis.rhythm import Rhythm
from afscreen.analysis.samples import median, snippets
from afscreen.analysis.shape import BEAT, TINY, span, unit_rows
from afscreen_gateware.common.arrays import Floats, Indices, Mask

#: The network's first outputs: each `BeatKind`, and then a peak that is no beat at all.
BEAT_OUTPUTS = len(BeatKind) + 1
#: The waves that the network is shown around each beat, at 83 Hz: the trace has no more detail.
WAVE = span(-360, 408)[::3]
#: The first rows of `beat_input` are waves, whose sign is arbitrary.
WAVE_ROWS = 3 * len(WAVE)
# A long recording is typed in pieces as long as a screen, with this many more beats on each side.
CONTEXT_BEATS = 5
# An atrial beat differs from a normal one mostly in its timing, so the network is seldom sure.
ATRIAL_ABOVE = 0.3
_T_WAVE = span(120, 400)[::3]


@dataclass(frozen=True, eq=False)
class TypedBeats:
    """For each beat, the probability that it is of each kind. `false` is noise taken for a beat."""

    normal: Floats
    atrial: Floats
    ventricular: Floats
    false: Floats

    @property
    def kinds(self) -> tuple[BeatKind, ...]:
        return tuple(
            BeatKind.VENTRICULAR if wide else BeatKind.ATRIAL if early else BeatKind.NORMAL
            for wide, early in zip(self.ventricular > 0.5, self.atrial > ATRIAL_ABOVE, strict=True)
        )


@cache
def shipped_typers() -> tuple[Network, ...]:
    return tuple(map(load_network, sorted(SHIPPED.glob("typer-*.onnx"))))


def type_beats(trace: Trace, beats: Indices, typers: Sequence[Network] = ()) -> TypedBeats:
    """Type the beats of a trace of any length. A beat with no other near it counts as normal."""
    chances = np.zeros((BEAT_OUTPUTS, len(beats)))
    chances[0] = 1
    pieces = max(round(trace.duration_s / SCREEN_S), 1)
    edges = np.searchsorted(beats, np.linspace(0, len(trace.clean_mv), pieces + 1))
    for first, stop in pairwise(edges):
        if stop - first < 2:
            continue
        lead_in = min(first, CONTEXT_BEATS)
        near = beats[first - lead_in : stop + CONTEXT_BEATS]
        start = max(near[0] - FS, 0)
        piece = slice(start, near[-1] + FS)
        shapes = DominantShapes.find(trace.clean_mv[piece], near - start)
        rows = beat_input(shapes, Rhythm.of(near - start, trace.usable[piece], FS))
        typed, _ = run_typers(typers or shipped_typers(), rows)
        own = slice(lead_in, lead_in + stop - first)
        chances[:, first:stop] = [each[own] for each in vars(typed).values()]
    return TypedBeats(*chances)


def run_typers(typers: Sequence[Network], rows: Singles) -> tuple[TypedBeats, Floats]:
    """The networks' mean opinion of each beat, and their log probability of each rhythm."""
    scores = sum((typer(rows) for typer in typers), np.zeros(1)) / len(typers)
    beats = np.exp(log_chances(scores[:BEAT_OUTPUTS]))
    return TypedBeats(*beats), log_chances(scores[BEAT_OUTPUTS:, 0])


def beat_input(shapes: DominantShapes, rhythm: Rhythm) -> Singles:
    """A column for each beat: its waves, their difference from the usual beat's, the usual beat,
    and then measures of its timing and its shape."""
    own = snippets(shapes.upright_mv, shapes.beats, WAVE)
    rest = own - snippets(shapes.repeated_mv, shapes.beats, WAVE)
    usual = shapes.usual_beat_mv.take(WAVE - BEAT[0], mode="clip")
    waves = np.hstack([own, rest, np.broadcast_to(usual, own.shape)]) / shapes.qrs_mv
    rows = [compressed(waves).T, _timing(rhythm), _shape(shapes, rest / shapes.qrs_mv)]
    return np.vstack(rows, dtype=np.float32)


def typed_features(typed: TypedBeats, beats_s: Floats) -> dict[str, float]:
    """How many beats are odd, and how uneven the rhythm is without them."""
    features: dict[str, float] = {}
    for name in ("atrial", "ventricular", "false"):
        chances = getattr(typed, name)
        features |= {f"{name}_share": chances.mean(), f"{name}_peak": chances.max()}
    rr_s = np.diff(beats_s)
    plain = typed.normal > 0.5
    steps = np.abs(np.diff(rr_s))[plain[2:] & plain[1:-1] & plain[:-2]] / rr_s.mean()
    features["plain_step_share"] = len(steps) / len(rr_s)
    features["plain_step"] = float(median(steps)) if len(steps) else -1
    return {name: float(value) for name, value in features.items()}


def _timing(rhythm: Rhythm) -> Floats:
    """The intervals before and after each beat. One that was not watched counts as a usual one."""
    usual_s = float(median(rhythm.rr_s)) if rhythm.whole.any() else 1.0
    rr_s = np.where(rhythm.whole, np.diff(rhythm.beats_s), usual_s)
    rr_s = np.concatenate([[usual_s], rr_s, [usual_s]])
    known: Mask = np.concatenate([[False], rhythm.whole, [False]])
    intervals = np.vstack([interval_input(rr_s), 2 * np.log(rr_s / 0.8), ~known])
    both = compressed(2 * np.log((rr_s[1:] + rr_s[:-1]) / (2 * usual_s)))
    return np.vstack([intervals[:, :-1], intervals[:, 1:], both])


def _shape(shapes: DominantShapes, rest: Floats) -> Floats:
    members = shapes.members
    complexes = snippets(shapes.upright_mv, shapes.beats, WIDE_QRS)
    qrs, p_waves = unit_rows(complexes), unit_rows(shapes.p_waves)
    t_waves = unit_rows(snippets(shapes.upright_mv, shapes.beats, _T_WAVE))
    pairs = qrs @ qrs.T
    np.fill_diagonal(pairs, -1)
    neighbours = np.diagonal(pairs, 1)
    likeness = [
        qrs @ unit_rows(qrs[members].mean(axis=0)),
        t_waves @ unit_rows(t_waves[members].mean(axis=0)),
        pairs.max(axis=1),
        np.append(1, neighbours),
        np.append(neighbours, 1),
    ]
    # Each P wave against the other members' mean, so that it can't resemble itself.
    others = unit_rows(p_waves[members].sum(axis=0) - p_waves * members[:, None])
    height = np.ptp(complexes, axis=1) + TINY
    slope = np.abs(np.diff(complexes)).max(axis=1) + TINY
    sizes = np.log([height, slope, complexes.std(axis=1) + TINY, 0.2 * height / slope])
    return np.vstack(
        [
            3 * np.sqrt(np.abs(1 - np.array(likeness))),
            2 * (p_waves * others).sum(axis=1),
            compressed((shapes.p_waves * others).sum(axis=1) / shapes.qrs_mv),
            np.clip(3 * (sizes - sizes[:, members].mean(axis=1, keepdims=True)), -6, 6),
            2 * sizes[-1],
            compressed(5 * median(np.abs(np.diff(rest)).T)),
            2 * (pairs > 0.9).mean(axis=1),
            members,
        ]
    )
