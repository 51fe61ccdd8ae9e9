"""The screen's use of the kind of network that finds AF episodes, which judges beat by beat.

It is shown far less of each beat than the typing network is, and so knows fewer patients by heart.
The two make different mistakes, above all on atrial extra beats.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from afscreen.analysis.conditioning import FS
from afscreen.analysis.episodes.model import log_odds_of
from afscreen.analysis.episodes.signs import WAVE_ROWS, BeatSigns, network_input
from afscreen.analysis.network import Network
from afscreen.analysis.observation import Observation
from afscreen_gateware.common.arrays import Floats

# No one beat counts for more log odds than this.
MAX_VOTE = 4.5


def voter_input(seen: Observation) -> Floats:
    """Beats that are too small for their waves to be read are judged by their timing alone."""
    signs = BeatSigns.at(seen.beats, seen.trace.clean_mv, FS, ~seen.trace.usable)
    if len(signs.rr_s):
        return network_input(signs.rr_s, signs.waves)
    return network_input(seen.rhythm.rr_s, np.zeros((WAVE_ROWS, len(seen.rhythm.rr_s))))


def votes(voters: Sequence[Network], rows: Floats) -> Floats:
    """The log odds of AF: their mean over the beats that can be read, and their least and most.
    Then the share of the beats that can't be read."""
    af, noise = log_odds_of(np.mean([voter(rows) for voter in voters], axis=0))
    af, unread = np.clip(af, -MAX_VOTE, MAX_VOTE), expit(noise)
    return np.array([np.average(af, weights=1.01 - unread), af.min(), af.max(), unread.mean()])
