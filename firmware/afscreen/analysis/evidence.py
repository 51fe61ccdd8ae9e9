"""What the classifier's parts are shown of one observation."""

import numpy as np

from afscreen.analysis.flutter import flutter_features
from afscreen.analysis.network import Network
from afscreen.analysis.observation import Observation
from afscreen.analysis.samples import median
from afscreen_gateware.common.arrays import Floats


def measurements(seen: Observation, intervals: Network) -> tuple[Floats, float]:
    """A row of features, and the interval network's log odds of AF, which is one of them.

    The signs of flutter come last, so that the first release's trees find theirs in place.
    """
    af_log_odds = intervals(interval_input(seen.rhythm.rr_s)).item()
    features = [*seen.features.values(), af_log_odds, *flutter_features(seen).values()]
    return np.array(features), af_log_odds


def interval_input(rr_s: Floats) -> Floats:
    """For each interval: its length against the usual one and the last one, and the usual one."""
    log_rr = np.log(rr_s)
    usual = median(log_rr)
    step = np.diff(log_rr, prepend=usual)
    return np.array(
        [
            3 * (log_rr - usual),
            compressed(3 * (log_rr - usual)),
            compressed(3 * step),
            np.full(len(rr_s), 3 * (usual + 0.25)),
        ]
    )


def compressed(values: Floats) -> Floats:
    """Linear for waves as small as a P wave, and logarithmic for an artefact."""
    return np.arcsinh(10 * values) / 1.5
