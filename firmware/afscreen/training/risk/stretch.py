"""A labelled stretch of one subject's rhythm: what the risk model is fitted and judged on."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from afscreen.analysis.risk.result import WINDOW_S
from afscreen_gateware.common.arrays import Floats, Mask

HALF_HOUR_S = 1800
# Windows with less lead time than this lie wholly in the last half hour.
RECENT_S = HALF_HOUR_S - WINDOW_S + 1
# The paper looks this far back from the onset.
MAX_LEAD_S = 9 * 3600


class Group(StrEnum):
    BEFORE_ONSET = "before_onset"
    FAR_FROM_ONSET = "far_from_onset"
    NO_AF = "no_af"


@dataclass(frozen=True, eq=False)
class Stretch:
    """
    Attributes:
        source: The name of its folder.
        fingerprint: Of the recording, whatever it is called.
        values: A row of parameters a window; all NaN for a window that gets no index.
        lead_s: From the end of each window to the end of the stretch, which may be an onset.
        premature_per_min: For each window, early beats by their timing alone.
        labels_only: Measured on beat labels, with no waveform.
    """

    source: str
    subject: str
    fingerprint: str
    group: Group
    values: Floats
    lead_s: Floats
    premature_per_min: Floats
    labels_only: bool = False

    @property
    def target(self) -> int:
        return int(self.group is Group.BEFORE_ONSET)

    @cached_property
    def last_half_hour(self) -> Floats:
        return self.values[self.indexed(0, RECENT_S)]

    def indexed(self, from_lead_s: float, to_lead_s: float) -> Mask:
        """Which windows get an index and have a lead time in this range."""
        inside = (self.lead_s >= from_lead_s) & (self.lead_s < to_lead_s)
        return np.asarray(inside & ~np.isnan(self.values).all(axis=1))
