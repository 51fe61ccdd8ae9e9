"""A risk model's rules as sentences."""

import numpy as np

from afscreen.analysis.risk.model import RiskModel
from afscreen.present.risk_wording import PARAMETERS

# Where one level gives way to the next, in deviations from the training windows' mean.
_EDGES = (-1.5, -0.5, -0.15, 0.15, 0.5, 1.5)
_LEVELS = ("very low", "low", "a little low", "usual", "a little high", "high", "very high")
# A parameter is named if one deviation of it changes the log odds between two rules by this much.
MIN_PULL = 0.02


def rules_in_words(model: RiskModel) -> list[str]:
    """A paragraph a rule, with the parameters that tell the rules apart best first."""
    network = model.network
    pulls = np.ptp(network.centres / network.widths**2, axis=0) + np.ptp(network.widths**-2, axis=0)
    pull = dict(zip(model.scales, pulls, strict=True))
    strongest, *others = sorted(pull, key=lambda name: -pull[name])
    named = [strongest, *(name for name in others if pull[name] >= MIN_PULL)]
    paragraphs = []
    for number, rule in enumerate(model.rules, 1):
        terms = (_term(model, name, rule.when[name].centre) for name in named)
        conditions = "\n  AND  ".join(terms)
        paragraphs.append(
            f"Rule {number}\n  IF   {conditions}\n  THEN the index is {rule.index:.2f}"
        )
    if idle := [PARAMETERS[name].label for name in PARAMETERS if name not in named]:
        paragraphs.append(f"These have little or no effect on it: {', '.join(idle)}.")
    return paragraphs


def _term(model: RiskModel, name: str, centre: float) -> str:
    words, level = PARAMETERS[name], _LEVELS[int(np.searchsorted(_EDGES, centre))]
    return f"{words.label}: {level} (about {words.amount(model.scales[name].value_of(centre))})"
