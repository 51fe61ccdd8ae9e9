"""Fitting boosted trees, and turning them into plain arrays."""

from collections.abc import Sequence

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from afscreen.analysis.network import Network
from afscreen.analysis.trees import Trees
from afscreen.evaluation.reference import Label
from afscreen.training.examples import Example


def train_trees(examples: Sequence[Example], trace: Network, rounds: int, seed: int) -> Trees:
    """Trees need one label each, so where an example allows two, the network picks."""
    rows = [copy.features for example in examples for copy in example.copies]
    labels = [n for each in examples for n in [_class_of(each, trace)] * len(each.copies)]
    weights = np.concatenate([example.weights for example in examples])
    # A row of each class with next to no weight: a folder may have no noisy record at all.
    rows += rows[:1] * len(Label)
    labels += range(len(Label))
    booster = HistGradientBoostingClassifier(
        learning_rate=0.04,
        max_iter=rounds,
        max_leaf_nodes=14,
        min_samples_leaf=40,
        l2_regularization=5,
        max_features=0.2,
        max_bins=63,
        early_stopping=False,
        random_state=seed,
    )
    return as_arrays(booster.fit(rows, labels, np.append(weights, [1e-3] * len(Label))))


def _class_of(example: Example, trace: Network) -> int:
    allowed = [list(Label).index(label) for label in example.labels]
    if len(allowed) == 1:
        return allowed[0]
    recorded = example.copies[0]
    return allowed[int(trace(recorded.waves, recorded.timing)[allowed, 0].argmax())]


def as_arrays(booster: HistGradientBoostingClassifier) -> Trees:
    """scikit-learn has no public view of these trees; a test holds the two predictions equal."""
    trees = [tree.nodes for one_round in booster._predictors for tree in one_round]
    sizes = [len(tree) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])
    nodes = np.concatenate(trees)
    children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
    leaves = np.flatnonzero(nodes["is_leaf"])
    children[leaves] = leaves[:, None]
    prior = booster._baseline_prediction.ravel()
    value = nodes["value"].copy()
    value[: sum(sizes[: len(prior)])] += np.repeat(prior, sizes[: len(prior)])
    return Trees(
        roots=roots.reshape(-1, len(prior)).astype(np.int32),
        feature=nodes["feature_idx"].astype(np.int16),
        threshold=nodes["num_threshold"].astype(np.float32),
        children=children.astype(np.int32),
        value=value.astype(np.float32),
    )
