"""Which windows of a long record are worth learning from, and which labels can be believed."""

import numpy as np
from numpy.random import Generator

from afscreen.analysis.conditioning import FS
from afscreen.analysis.evidence import interval_input
from afscreen.analysis.network import Network
from afscreen.analysis.result import SCREEN_S
from afscreen.evaluation.reference import Label
from afscreen.training.sources import Holter
from afscreen_gateware.common.arrays import Floats

# A window with fewer has a stretch that was not annotated.
MIN_BEATS = 12
# A longer interval is a stretch that the annotators could not read.
MAX_RR_S = 4.0
# Above this `unevenness`, a window without AF could be mistaken for it.
UNEVEN = 0.06
# An interval under this share of the usual one ends in an extra beat.
EARLY = 0.8
# Unaudited labels need the interval network's log odds on their side of these: some episodes
# are flutter, and some records without an episode have short runs of AF.
MIN_AF_LOG_ODDS = 1.0
MAX_NOT_AF_LOG_ODDS = 3.0


def unevenness(rr_s: Floats) -> float:
    """The mean change from one interval to the next, as a share of the mean interval."""
    return float(np.abs(np.diff(rr_s)).mean() / rr_s.mean())


def believed_windows(holter: Holter, intervals: Network) -> tuple[list[int], dict[int, float]]:
    """The second at which each window of AF starts, and each other window's `unevenness`."""
    af, uneven = [], {}
    for start_s in range(0, holter.leads_mv.shape[1] // FS - SCREEN_S + 1, SCREEN_S):
        label = holter.annotations.label(start_s, start_s + SCREEN_S)
        rr_s = np.diff(np.unique(holter.annotations.beats_in(start_s, start_s + SCREEN_S)))
        if label is None or len(rr_s) < MIN_BEATS:
            continue
        log_odds = intervals(interval_input(rr_s)).item()
        doubted = (
            log_odds < MIN_AF_LOG_ODDS if label is Label.AF else log_odds > MAX_NOT_AF_LOG_ODDS
        )
        if doubted and not holter.audited:
            continue
        if label is Label.AF:
            af.append(start_s)
        else:
            uneven[start_s] = unevenness(rr_s)
    return af, uneven


def uneven_picks(uneven: dict[int, float], most: int, rng: Generator) -> list[int]:
    """Up to half of the windows. The uneven ones are the likelier to be picked."""
    if not uneven:
        return []
    chances = np.square(0.03 + np.array(list(uneven.values())))
    count = min(most, len(uneven) // 2 + 1)
    return list(map(int, rng.choice(list(uneven), count, replace=False, p=chances / chances.sum())))
