"""The QRS duration, from a network that marks which part of the usual beat is its QRS complex."""

import numpy as np
from scipy.special import expit

from afscreen.analysis.conditioning import FS
from afscreen.analysis.dominant import DominantShapes
from afscreen.analysis.evidence import compressed
from afscreen.analysis.network import Network
from afscreen.analysis.shape import BEAT
from afscreen_gateware.common.arrays import Floats

#: Samples of the usual beat to each of the network's outputs.
QRS_STEP = 2
_TIP = -BEAT[0] // QRS_STEP


def qrs_duration_ms(shapes: DominantShapes, network: Network) -> float:
    """At a fast rate the usual beat holds its neighbours too, so only the middle complex counts."""
    inside = expit(network(qrs_input(shapes.usual_beat_mv / shapes.qrs_mv)))[0]
    outwards = inside[_TIP:], inside[_TIP - 1 :: -1]
    frames = sum(np.minimum.accumulate(side).sum() for side in outwards)
    return float(np.rint(frames * QRS_STEP * 1000 / FS))


def qrs_input(beat: Floats) -> Floats:
    """A beat whose QRS height is 1, and its slope."""
    return compressed(np.array([beat, 4 * np.gradient(beat)]))
