"""Blending the classifiers and setting the limits, on predictions made out of fold."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize

from afscreen.analysis.decision import MIN_SIGNAL_S
from afscreen.analysis.model import Limits, blended
from afscreen.errors import AfscreenError
from afscreen.evaluation.reference import Label
from afscreen.training.examples import Example
from afscreen_gateware.common.arrays import Floats, Mask

# Pulls the blend towards a plain average, about as hard as this many examples would.
PRIOR_WEIGHT = 20
# Of true AF out of fold, the share that may be told "no AF", and the share left too close to call.
MISSED_AF_SHARE = 0.015
CLOSE_AF_SHARE = 0.06
# More likely unreadable than not.
UNREADABLE_ABOVE = 0.5


def calibrate(examples: Sequence[Example], opinions: Sequence[Floats]) -> tuple[Floats, Limits]:
    """`opinions` has a row for each copy of each example, from the fold that never saw it."""
    allowed = [[label in e.labels for label in Label] for e in examples for _ in e.copies]
    weights = np.concatenate([example.weights for example in examples])
    blend = fit_blend(np.vstack(opinions), np.array(allowed), weights)
    af = [
        copies[0]
        for example, copies in zip(examples, opinions, strict=True)
        if example.handheld and example.labels == (Label.AF,) and example.usable_s >= MIN_SIGNAL_S
    ]
    if not af:
        raise AfscreenError("training needs readable AF records of 20 s or longer")
    return blend, limits_for(blended(blend, np.array(af))[:, 0])


def fit_blend(opinions: Floats, allowed: Mask, weights: Floats) -> Floats:
    """Multinomial logistic regression in which an example may allow several classes."""
    classes = allowed.shape[1]
    average = np.hstack([np.eye(classes) / 2, np.eye(classes) / 2, np.zeros((classes, 2))])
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


def limits_for(p_of_af: Floats) -> Limits:
    """Limits from the probabilities that true AF was given."""
    low, high = np.quantile(p_of_af, [MISSED_AF_SHARE, MISSED_AF_SHARE + CLOSE_AF_SHARE])
    return Limits(round(float(low), 4), round(float(high), 4), UNREADABLE_ABOVE)
