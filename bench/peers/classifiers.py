"""The six classifiers. Each scores a batch of grid points on one fold, sharing what NumPy lets it share."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sklearn
from sklearn.ensemble import RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC

from peers.sweep import Grid, Point
from peers.trials import Floats, Integers

SVC_ITERATIONS = 1_000_000
SVM_BATCH = 16  # points a task: small enough that the slow corners of a grid spread over the cores

# Unit-variance kernels, as functions of the squared argument.
KERNELS: dict[str, Callable[[Floats], Floats]] = {
    "gaussian": lambda square: np.exp(-0.5 * square).sum(axis=-1) / np.sqrt(2 * np.pi),
    "box": lambda square: (square <= 3).sum(axis=-1) / np.sqrt(12),
    "epanechnikov": lambda square: np.maximum(5 - square, 0).sum(axis=-1) * (0.15 / np.sqrt(5)),
    "triangular": lambda square: np.maximum(np.sqrt(6) - np.sqrt(square), 0).sum(axis=-1) / 6,
}


@dataclass(frozen=True)
class Problem:
    train: Floats  # rows x features
    labels: Integers
    test: Floats
    seed: int = 1


Scored = tuple[Floats, bool]
"""Test rows x classes, and whether the solver converged."""


def lda(problem: Problem, points: list[Point]) -> list[Scored]:
    counts = np.bincount(problem.labels)
    priors = counts / counts.sum()
    means = np.array([problem.train[problem.labels == label].mean(axis=0) for label in range(len(counts))])
    centre = priors @ means
    residuals = problem.train - means[problem.labels]
    pooled = residuals.T @ residuals / (len(residuals) - len(counts))
    spread = np.sqrt(np.diag(pooled))
    correlation = pooled / np.outer(spread, spread)
    standardised = {}
    for gamma in {point.get("gamma", 0) for point in points}:
        shrunk = (1 - gamma) * correlation + gamma * np.eye(len(spread))
        standardised[gamma] = (means - centre) / spread @ np.linalg.pinv(shrunk, 1e-10, hermitian=True)
    scored = []
    for point in points:
        weights = standardised[point.get("gamma", 0)]
        weights = np.where(np.abs(weights) <= point.get("delta", 0), 0, weights) / spread
        offsets = np.log(priors) - (weights * (means + centre) / 2).sum(axis=1)
        scored.append((problem.test @ weights.T + offsets, True))
    return scored


def svm(kernel: str, problem: Problem, point: Point) -> Scored:
    model = SVC(
        C=point.get("c", 1),
        kernel=kernel,
        degree=point.get("degree", 3),
        gamma=1,
        coef0=1,
        max_iter=SVC_ITERATIONS,
    )
    scale = point.get("scale", 1)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(problem.train / scale, problem.labels)
    # With more than two classes SVC gives the votes plus a fraction that rises with the summed decisions.
    decision = model.decision_function(problem.test / scale)
    scores = np.column_stack([-decision, decision]) if decision.ndim == 1 else decision
    return scores, bool(model.fit_status_ == 0)


def naive_bayes(problem: Problem, points: list[Point]) -> list[Scored]:
    counts = np.bincount(problem.labels)
    scores = np.tile(np.log(counts / counts.sum()), (len(points), len(problem.test), 1))
    for label, count in enumerate(counts):
        # One feature at a time keeps the matrix of differences in the cache.
        for test, train in zip(problem.test.T, problem.train[problem.labels == label].T.copy(), strict=True):
            squares = np.square(test[:, None] - train)
            for score, point in zip(scores, points, strict=True):
                density = KERNELS[point["kernel"]](squares * point["width"] ** -2) / (count * point["width"])
                score[:, label] += np.log(np.maximum(density, 1e-30))
    return [(score, True) for score in scores]


def _forest_shape(point: Point, features: int) -> tuple[int, int]:
    return min(point["predictors"], features), point["min_leaf"]


def forest(problem: Problem, points: list[Point]) -> list[Scored]:
    """Grow one forest through the points' sizes, and pass the test rows through each tree only once."""
    ((predictors, min_leaf),) = {_forest_shape(point, problem.train.shape[1]) for point in points}
    model = RandomForestClassifier(
        max_features=predictors, min_samples_leaf=min_leaf, warm_start=True, random_state=problem.seed
    )
    train, test = problem.train.astype(np.float32), np.ascontiguousarray(problem.test, dtype=np.float32)
    total, grown, scores = np.zeros((len(test), problem.labels.max() + 1)), 0, {}
    for trees in sorted({point["trees"] for point in points}):
        model.set_params(n_estimators=trees).fit(train, problem.labels)
        for tree in model.estimators_[grown:]:
            total += tree.predict_proba(test, check_input=False)
        grown, scores[trees] = trees, total / trees
    return [(scores[point["trees"]], True) for point in points]


def batches(grid: Grid, features: int) -> list[list[int]]:
    """Split a grid's indices into the batches that `classify` takes; points that share work stay together."""
    groups: dict[object, list[int]] = defaultdict(list)
    for index, point in enumerate(grid.points):
        if grid.kind == "rf":
            groups[_forest_shape(point, features)].append(index)
        else:
            groups[index // SVM_BATCH if grid.kind.startswith("svm") else 0].append(index)
    return list(groups.values())


def classify(kind: str, problem: Problem, points: list[Point]) -> list[Scored]:
    with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
        if kind.startswith("svm"):
            return [svm(kind.removeprefix("svm-"), problem, point) for point in points]
        return {"lda": lda, "nb": naive_bayes, "rf": forest}[kind](problem, points)


def vote(scores: Floats) -> Integers:
    """From ... x windows x classes to each trial's label: the majority, then the highest sum of scores."""
    window_labels = _first_highest(scores)
    votes = (window_labels[..., None] == np.arange(scores.shape[-1])).sum(axis=-2)
    return _first_highest(np.where(votes == votes.max(axis=-1, keepdims=True), scores.sum(axis=-2), -np.inf))


def _first_highest(scores: Floats) -> Integers:
    labels: Integers = np.argmax(scores >= scores.max(axis=-1, keepdims=True) - 1e-9, axis=-1)
    return labels
