"""Fitting boosted trees, and turning them into plain arrays."""

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from afscreen.analysis.model import Answer
from afscreen.analysis.trees import Trees
from afscreen_gateware.common.arrays import Floats, Indices


def train_trees(rows: Floats, answers: Indices, weights: Floats, rounds: int, seed: int) -> Trees:
    # A row of each class with next to no weight: a folder may have no noisy record at all.
    rows = np.vstack([rows, rows[[0] * len(Answer)]])
    answers = np.append(answers, list(Answer))
    booster = HistGradientBoostingClassifier(
        learning_rate=0.06,
        max_iter=rounds,
        max_leaf_nodes=16,
        max_depth=7,
        min_samples_leaf=40,
        l2_regularization=5,
        max_features=0.2,
        max_bins=63,
        early_stopping=False,
        random_state=seed,
    )
    return as_arrays(booster.fit(rows, answers, np.append(weights, [1e-3] * len(Answer))))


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
