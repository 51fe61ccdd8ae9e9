"""The network that judges each interval, and the folder that holds it."""

import hashlib
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, cached_property
from pathlib import Path

import msgspec
import numpy as np

from afscreen.analysis.episodes.signs import network_input
from afscreen.analysis.network import Network, load_network
from afscreen.errors import AfscreenError
from afscreen_gateware.common.arrays import Floats

# Raise this whenever the files, the signs or the rules of `tracking` change.
FORMAT = 2
SHIPPED = Path(__file__).with_name("models")
NETWORK_FILE, MANIFEST_FILE = "episodes.onnx", "episodes.json"


class Rhythm(IntEnum):
    """The network's outputs, in order."""

    NOT_AF = 0
    AF = 1
    NOISE = 2


@dataclass(frozen=True)
class _Manifest:
    format: int
    seen: list[str]


@dataclass(frozen=True, eq=False)
class EpisodeModel:
    """`seen` has the fingerprints of the long records that the network was fitted on."""

    network: Network
    seen: frozenset[str] = frozenset()

    @cached_property
    def algorithm(self) -> str:
        return f"episodes-{FORMAT}-{hashlib.sha256(self.network.onnx).hexdigest()[:8]}"

    def log_odds(self, rr_s: Floats, waves: Floats) -> tuple[Floats, Floats]:
        return log_odds_of(self.network(network_input(rr_s, waves)))

    def files(self) -> dict[str, bytes]:
        """What `load_model` reads, by file name."""
        manifest = msgspec.json.encode(_Manifest(FORMAT, sorted(self.seen)))
        return {NETWORK_FILE: self.network.onnx, MANIFEST_FILE: manifest + b"\n"}


def log_odds_of(scores: Floats) -> tuple[Floats, Floats]:
    """For each beat, the log odds of AF against another rhythm, and of noise against both."""
    not_af, af, noise = scores
    return af - not_af, noise - np.logaddexp(af, not_af)


@cache
def shipped_model() -> EpisodeModel:
    return load_model(SHIPPED)


def load_model(folder: Path) -> EpisodeModel:
    try:
        manifest = msgspec.json.decode((folder / MANIFEST_FILE).read_bytes(), type=_Manifest)
        if manifest.format != FORMAT:
            raise ValueError(f"it is in format {manifest.format}, not {FORMAT}")
        return EpisodeModel(load_network(folder / NETWORK_FILE), frozenset(manifest.seen))
    except (OSError, ValueError) as error:
        raise AfscreenError(
            f"{folder} holds no usable model of episodes ({error}): "
            "make one with `afscreen train --job episodes`"
        ) from None
