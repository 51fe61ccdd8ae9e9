"""Blending the classifiers and setting the limits, on predictions made out of fold."""

import numpy as np
from scipy import optimize

from afscreen.analysis.model import Answer, Calibration, Limits, blended
from afscreen.analysis.result import MIN_SIGNAL_S
from afscreen.errors import AfscreenError
from afscreen.training.stacking import Table
from afscreen.training.strips import Recorder
from afscreen_gateware.common.arrays import Floats, Mask

# Pulls the blend towards a plain average, about as hard as this many examples would.
PRIOR_WEIGHT = 20
# Of true AF out of fold, the share that may be told "no AF", and the share left too close to call.
HANDHELD_SHARES = 0.03, 0.065
# Ten seconds are mostly a resting ECG, which is clean and can't be taken again. Few with AF fall
# between the limits and many old people without it do, so the limits are close together.
RESTING_SHARES = 0.036, 0.007
# What a blend is meant for counts this many times over in it: handheld records, or resting ECGs.
OWN_WEIGHT = 4
# A little under even odds: no answer is better than one that is read from noise.
UNREADABLE_ABOVE = 0.4
# Flutter is rare, and gets the same 12-lead ECG as AF, so it is named well below even odds.
FLUTTER_ABOVE = 0.15


def calibrate(table: Table, opinions: Floats) -> tuple[Calibration, Calibration | None]:
    """For 20 s of signal or more, and for less if there are resting ECGs with AF."""
    long = np.array([case.usable_s >= MIN_SIGNAL_S for case in table.cases])
    recorded = np.array([case.as_recorded for case in table.cases])
    recorders = np.array([case.recorder for case in table.cases])
    af = table.allowed[:, Answer.AF]
    handheld = long & recorded & (recorders == Recorder.HANDHELD)
    resting = ~long & (recorders == Recorder.RESTING)
    handheld_af, resting_af = af & handheld, af & resting
    weights = table.weights * np.where(handheld | resting, OWN_WEIGHT, 1)

    def fitted(cases: Mask, true_af: Mask, shares: tuple[float, float]) -> Calibration:
        blend = fit_blend(opinions[cases], table.allowed[cases], weights[cases]).round(6)
        p_of_af = blended(blend, opinions[true_af])[:, Answer.AF]
        low, high = np.quantile(p_of_af, np.cumsum(shares)).round(4).tolist()
        return Calibration(blend.tolist(), Limits(low, high, UNREADABLE_ABOVE, FLUTTER_ABOVE))

    if not handheld_af.any():
        raise AfscreenError("training needs readable AF records of 20 s or longer")
    short = fitted(~long, resting_af, RESTING_SHARES) if resting_af.any() else None
    return fitted(long, handheld_af, HANDHELD_SHARES), short


def fit_blend(opinions: Floats, allowed: Mask, weights: Floats) -> Floats:
    """Multinomial logistic regression in which an example may allow several answers."""
    own, others = np.eye(len(Answer)), opinions.shape[1] - 2 * len(Answer)
    average = np.hstack([own, own, np.zeros((len(Answer), others + 1))]) / 2
    inputs = np.column_stack([opinions, np.ones(len(opinions))])

    def loss_and_gradient(flat: Floats) -> tuple[float, Floats]:
        blend = flat.reshape(average.shape)
        p = blended(blend, opinions) + 1e-12
        right = (p * allowed).sum(axis=1, keepdims=True)
        loss = -weights @ np.log(right[:, 0]) + PRIOR_WEIGHT * np.sum((blend - average) ** 2)
        gradient = ((p - p * allowed / right).T * weights) @ inputs
        return float(loss), (gradient + 2 * PRIOR_WEIGHT * (blend - average)).ravel()

    found = optimize.minimize(loss_and_gradient, average.ravel(), jac=True, method="L-BFGS-B")
    return np.asarray(found.x.reshape(average.shape))
