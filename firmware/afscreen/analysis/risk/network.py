"""The neuro-fuzzy network: Gaussian memberships, product AND and a weighted average of rules."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from afscreen_gateware.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class FuzzyNetwork:
    """`centres` and `widths` have a row a rule and a column an input; `outputs`, a value a rule."""

    centres: Floats
    widths: Floats
    outputs: Floats

    def __call__(self, inputs: Floats) -> Floats:
        """The index for each row of inputs. A NaN input drops out of the product."""
        return self.shares(expanded(inputs)) @ self.outputs

    def shares(self, terms: Floats) -> Floats:
        """How strongly each rule fires for `expanded` inputs, as a share of all the rules.

        A product of many Gaussians underflows far from every rule, so their logarithms are summed.
        Each is a quadratic in its input, which makes the sum one matrix product.
        """
        precision = self.widths**-2
        weights = [-precision / 2, precision * self.centres, -precision * self.centres**2 / 2]
        return np.asarray(softmax(np.hstack(weights) @ terms.T, axis=0).T)


def expanded(inputs: Floats) -> Floats:
    """Each input squared, itself and 1, side by side; all three are 0 where it is missing."""
    known = ~np.isnan(inputs)
    values = np.where(known, inputs, 0.0)
    return np.hstack([values**2, values, known])
