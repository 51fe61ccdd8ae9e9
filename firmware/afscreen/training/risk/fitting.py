"""From labelled stretches to a model, with every choice made on those stretches alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from afscreen.analysis.risk.model import FORMAT, Membership, RiskModel, Rule, Scale, scaled
from afscreen.analysis.risk.network import FuzzyNetwork, expanded
from afscreen.analysis.risk.result import PAPER_PARAMETERS, PARAMETERS
from afscreen.errors import AfscreenError
from afscreen.training.risk.backprop import Objective, Restraint, descend
from afscreen.training.risk.clustering import best_partition
from afscreen.training.risk.priors import ATRIAL_INPUTS, PRIORS
from afscreen.training.risk.stretch import Group, Stretch
from afscreen_gateware.common.arrays import Floats

RULE_COUNTS = range(2, 7)
STRENGTHS = (0.1, 0.03, 0.01)
DRIFT = 0.02
INNER_FOLDS = 4
# On a few dozen subjects, more inputs often seem to help by chance. So all the parameters are used
# only if that takes the held-out error under this share of what the atrial inputs alone leave.
MORE_INPUTS_ERROR = 0.9
# With fewer subjects in a class than folds, some fold would test none of them.
MIN_SUBJECTS = INNER_FOLDS
# Beat labels come without P waves or noise, so together they count for less than the ECGs.
LABELS_ONLY_WEIGHT = 0.3
# Outputs start this far from 0 and 1, where their gradients vanish.
_START_MARGIN = 0.05
_DIGITS = 4


@dataclass(frozen=True)
class Recipe:
    """
    Attributes:
        rules: None lets the Xie-Beni index choose.
        strength: Of the restraint. None lets cross-validation choose; 0 uses no prior at all.
        inputs: None lets cross-validation choose between the atrial ones and every parameter.
    """

    rules: int | None = None
    epochs: int = 200
    strength: float | None = None
    seed: int = 0
    inputs: tuple[str, ...] | None = None


PAPER = Recipe(rules=25, epochs=3000, strength=0, inputs=PAPER_PARAMETERS)


def train(stretches: Sequence[Stretch], recipe: Recipe) -> RiskModel:
    """Choose the inputs, the strength and whether beat labels help, by subject; then fit."""
    main = contrast(stretches)
    require_subjects(main, MIN_SUBJECTS, "a model")
    labels_only = [s for s in stretches if s.labels_only and len(s.last_half_hour)]
    extras: list[list[Stretch]] = [[]]
    if labels_only and not main[0].labels_only:
        extras.append(labels_only)
    strengths = STRENGTHS if recipe.strength is None else (recipe.strength,)
    input_sets = (recipe.inputs,) if recipe.inputs else (ATRIAL_INPUTS, PARAMETERS)
    choices = [
        (replace(recipe, strength=strength, inputs=inputs), extra)
        for inputs, strength, extra in product(input_sets, strengths, extras)
    ]

    def error(choice: tuple[Recipe, list[Stretch]]) -> float:
        allowance = MORE_INPUTS_ERROR if choice[0].inputs == ATRIAL_INPUTS else 1
        return allowance * _held_out_loss(main, *choice)

    return _fit(main, *(min(choices, key=error) if len(choices) > 1 else choices[0]))


def contrast(stretches: Sequence[Stretch]) -> list[Stretch]:
    """Those before onset, and the controls: subjects without AF, or else times far from it."""
    usable = [s for s in stretches if len(s.last_half_hour)]
    usable = [s for s in usable if not s.labels_only] or usable
    control = Group.NO_AF if any(s.group is Group.NO_AF for s in usable) else Group.FAR_FROM_ONSET
    return [s for s in usable if s.group in (Group.BEFORE_ONSET, control)]


def require_subjects(compared: Sequence[Stretch], needed: int, purpose: str) -> None:
    fewest = min(len({s.subject for s in compared if s.target == target}) for target in (0, 1))
    if fewest < needed:
        raise AfscreenError(
            f"{purpose} needs five usable minutes before AF and without it, from {needed} or more "
            f"subjects each, and one group has {fewest}: add recordings"
        )


def subject_folds(stretches: Sequence[Stretch], folds: int, seed: int) -> Iterator[set[str]]:
    """The subjects that each fold tests, with those who had AF spread evenly."""
    had_af = {s.subject for s in stretches if s.group is not Group.NO_AF}
    shuffled = np.random.default_rng(seed).permutation(sorted({s.subject for s in stretches}))
    ordered = sorted(shuffled.tolist(), key=lambda subject: subject in had_af)
    return (set(ordered[fold::folds]) for fold in range(folds))


def _held_out_loss(main: list[Stretch], recipe: Recipe, extra: list[Stretch]) -> float:
    """The Brier score of each stretch's mean index: steadier than an AUC on so few subjects."""
    errors: dict[int, list[float]] = {0: [], 1: []}
    for tested in subject_folds(main, INNER_FOLDS, recipe.seed):
        model = _fit([s for s in main if s.subject not in tested], recipe, extra)
        for s in main:
            if s.subject in tested:
                errors[s.target].append((model.indices(s.last_half_hour).mean() - s.target) ** 2)
    return float(np.mean(errors[0]) + np.mean(errors[1]))


def _fit(main: list[Stretch], recipe: Recipe, extra: list[Stretch]) -> RiskModel:
    used = main + extra
    values = np.vstack([s.last_half_hour for s in used])
    targets = np.concatenate([np.full(len(s.last_half_hour), s.target) for s in used])
    weights = np.concatenate([_balanced(main), LABELS_ONLY_WEIGHT * _balanced(extra)])
    weights /= weights.sum()
    scales = {name: _scale(name, values[:, PARAMETERS.index(name)]) for name in _inputs(recipe)}
    inputs = scaled(values, scales)
    start = _clustered(inputs, targets, weights, recipe)
    objective = Objective(expanded(inputs), targets, weights, start, _restraint(recipe))
    subjects = len({s.subject for s in used})
    sources = ", ".join(sorted({s.source for s in used}))
    return RiskModel(
        format=FORMAT,
        trained_on=f"{len(values):,} windows of {subjects} subjects in {sources}; "
        f"{recipe.epochs:,} epochs, strength {recipe.strength:g}, seed {recipe.seed}",
        scales=scales,
        rules=_rules(descend(objective, recipe.epochs), _inputs(recipe)),
        seen=sorted({s.fingerprint for s in used}),
    )


def _balanced(stretches: list[Stretch]) -> Floats:
    """A weight a window, such that each class counts the same, and each subject within it."""
    weights = [np.empty(0)]
    for s in stretches:
        subjects = [other.subject for other in stretches if other.target == s.target]
        share = 1 / len(set(subjects)) / subjects.count(s.subject)
        weights.append(np.full(len(s.last_half_hour), share / len(s.last_half_hour)))
    return np.concatenate(weights)


def _scale(name: str, values: Floats) -> Scale:
    offset = PRIORS[name].log_offset
    known = values[~np.isnan(values)]
    if not len(known):
        return Scale(offset, 0.0, 1.0)
    x = known if offset is None else np.log(known + offset)
    return Scale(offset, round(float(x.mean()), _DIGITS), round(float(x.std()), _DIGITS) or 1.0)


def _inputs(recipe: Recipe) -> tuple[str, ...]:
    return recipe.inputs or PARAMETERS


def _expected_effects(recipe: Recipe) -> Floats:
    return np.array([PRIORS[name].weight if recipe.strength else 1.0 for name in _inputs(recipe)])


def _restraint(recipe: Recipe) -> Restraint | None:
    if not recipe.strength:
        return None
    directions = np.array([PRIORS[name].direction for name in _inputs(recipe)], dtype=np.float64)
    return Restraint(recipe.strength / _expected_effects(recipe) ** 2, DRIFT, directions)


def _clustered(inputs: Floats, targets: Floats, weights: Floats, recipe: Recipe) -> FuzzyNetwork:
    """A rule a cluster, in rising order of the share of its windows that came before AF."""
    filled, effects = np.nan_to_num(inputs), _expected_effects(recipe)
    counts = [recipe.rules] if recipe.rules else RULE_COUNTS
    found = best_partition(filled * effects, weights, counts, np.random.default_rng(recipe.seed))
    pull = found.memberships * weights
    pull /= pull.sum(axis=1, keepdims=True)
    centres, outputs = pull @ filled, pull @ targets
    spreads = np.sqrt(np.maximum(pull @ filled**2 - centres**2, 0.1))
    # An input that no window had tells nothing, and its membership starts too wide to matter.
    widths = np.where(np.isnan(inputs).all(axis=0), 100, spreads / np.sqrt(effects))
    order = outputs.argsort()
    outputs = np.clip(outputs, _START_MARGIN, 1 - _START_MARGIN)
    return FuzzyNetwork(centres[order], widths[order], outputs[order])


def _rules(network: FuzzyNetwork, inputs: tuple[str, ...]) -> list[Rule]:
    centres, widths, outputs = (
        each.round(_DIGITS).tolist() for each in (network.centres, network.widths, network.outputs)
    )
    return [
        Rule(output, dict(zip(inputs, map(Membership, *memberships), strict=True)))
        for output, *memberships in zip(outputs, centres, widths, strict=True)
    ]
