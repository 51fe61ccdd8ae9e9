"""The shipped classifier."""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import softmax

from afscreen.analysis.observation import Observation
from afscreen.analysis.result import Verdict
from afscreen.analysis.trees import Trees

CLASSES = (Verdict.AF, Verdict.SINUS, Verdict.OTHER, Verdict.UNREADABLE)
SHIPPED = Path(__file__).with_name("models")


def classify(seen: Observation) -> dict[str, float]:
    scores = _trees().scores(np.array(list(seen.features.values())))
    return {name.value: float(p) for name, p in zip(CLASSES, softmax(scores), strict=True)}


@cache
def _trees() -> Trees:
    with np.load(SHIPPED / "trees.npz") as arrays:
        return Trees(**arrays)
