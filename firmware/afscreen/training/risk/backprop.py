"""Back-propagation through the network, by Adam on all the windows at once."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import expit, logit

from afscreen.analysis.risk.network import FuzzyNetwork
from afscreen_gateware.common.arrays import Floats

LEARNING_RATE = 0.05
_DECAYS = 0.9, 0.999
# No rule's output is pushed nearer to 0 or 1 than 0.001.
_MAX_LOG_ODDS = 7.0
# From a twentieth of a deviation, to so wide that the input does not matter.
_LOG_WIDTHS = np.log(0.05), np.log(100)


@dataclass(frozen=True, eq=False)
class Restraint:
    """What keeps a network fitted on few subjects from learning them by heart.

    Attributes:
        narrowness: For each input, the cost of a narrow membership, and so of a large effect.
        drift: The cost of moving a centre or an output from where clustering put it.
        directions: For each input, 1 or -1 if the index must rise or fall with it, else 0.
    """

    narrowness: Floats
    drift: float
    directions: Floats


@dataclass(frozen=True, eq=False)
class Objective:
    """Weighted cross-entropy and the restraint's costs, as a function of a `packed` network."""

    terms: Floats
    targets: Floats
    weights: Floats
    start: FuzzyNetwork
    restraint: Restraint | None

    def __call__(self, table: Floats) -> tuple[float, Floats]:
        """The loss and its gradient."""
        network = unpacked(table)
        centres, outputs, precision = network.centres, network.outputs, network.widths**-2
        shares = network.shares(self.terms)
        index = shares @ outputs
        loss = -self.weights @ np.log(np.where(self.targets, index, 1 - index))
        by_index = self.weights * (index - self.targets) / (index * (1 - index))
        by_firing = shares.T * by_index * (outputs[:, None] - index)
        squares, values, counts = np.hsplit(by_firing @ self.terms, 3)
        by_centre = precision * (values - counts * centres)
        by_log_width = precision * (squares - 2 * values * centres + counts * centres**2)
        by_log_odds = by_index @ shares * outputs * (1 - outputs)
        if self.restraint:
            narrow = self.restraint.narrowness * precision**2 / len(outputs)
            drift = self.restraint.drift / len(outputs)
            moved, raised = centres - self.start.centres, table[:, -1] - logit(self.start.outputs)
            loss += narrow.sum() + drift * (np.sum(moved**2) + raised @ raised)
            by_log_width -= 4 * narrow
            by_centre += 2 * drift * moved
            by_log_odds += 2 * drift * raised
        return float(loss), np.column_stack([by_centre, by_log_width, by_log_odds])


def packed(network: FuzzyNetwork) -> Floats:
    """A row a rule: its centres, the logarithms of its widths, and its output's log odds."""
    return np.column_stack([network.centres, np.log(network.widths), logit(network.outputs)])


def unpacked(table: Floats) -> FuzzyNetwork:
    centres, log_widths = np.hsplit(table[:, :-1], 2)
    return FuzzyNetwork(centres, np.exp(log_widths), expit(table[:, -1]))


def descend(objective: Objective, epochs: int) -> FuzzyNetwork:
    table = packed(objective.start)
    _constrain(table, objective.restraint)
    mean, power = np.zeros_like(table), np.zeros_like(table)
    for epoch in range(1, epochs + 1):
        _, gradient = objective(table)
        if objective.restraint:
            by_log_width = np.hsplit(gradient[:, :-1], 2)[1]
            by_log_width[:] = by_log_width.mean(axis=0)
        mean += (1 - _DECAYS[0]) * (gradient - mean)
        power += (1 - _DECAYS[1]) * (gradient**2 - power)
        step = mean / (1 - _DECAYS[0] ** epoch) / np.sqrt(power / (1 - _DECAYS[1] ** epoch) + 1e-12)
        table -= LEARNING_RATE * (1 - (epoch - 1) / epochs) * step
        _constrain(table, objective.restraint)
    return unpacked(table)


def _constrain(table: Floats, restraint: Restraint | None) -> None:
    """With one width an input, and centres in the order of the outputs, the index is monotone."""
    centres, log_widths = np.hsplit(table[:, :-1], 2)
    np.clip(log_widths, *_LOG_WIDTHS, out=log_widths)
    table[:, -1] = np.clip(table[:, -1], -_MAX_LOG_ODDS, _MAX_LOG_ODDS)
    if restraint is None:
        return
    log_widths[:] = log_widths.mean(axis=0)
    if (np.diff(table[:, -1]) < 0).any():
        table[:, -1] = isotonic_regression(table[:, -1]).x
    for column in np.flatnonzero((np.diff(centres, axis=0) * restraint.directions < 0).any(axis=0)):
        rising = restraint.directions[column] > 0
        centres[:, column] = isotonic_regression(centres[:, column], increasing=rising).x
