"""Each classifier against scikit-learn, XGBoost, or its definition."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import softmax
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import _multilayer_perceptron

from classifier_cases import assert_as_peer, assert_close, make_fold
from peers import classifiers as plain
from program import LONG_MODE

variants = pytest.mark.parametrize(("classes", "weighted"), [(2, False), (2, True), (3, False), (4, True)])


@variants
@pytest.mark.parametrize(("rows", "features"), [(300, 4), (61, 60), (30, 150)])
def test_logistic_regression_is_scikit_learns(rows, features, classes, weighted):
    fold = make_fold(rows, features, classes, weighted=weighted, awkward=True)
    points = [{"c": 100}, {"c": 0.01}, {"c": 1}]
    for point, scores in zip(points, fold.scores("logistic", points), strict=True):
        peer = fold.peer("logistic", point)
        peer.model.set_params(solver="newton-cg", tol=1e-10)
        expected = fold.peer_scores(peer)
        assert_close(scores, expected - expected.mean(axis=1, keepdims=True), 1e-6)


@pytest.mark.parametrize(
    ("rows", "features", "classes"),
    [(24, 90, 2), (24, 90, 4), (200, 6, 3)] + [(260, 200, 2), (300, 700, 4)] * LONG_MODE,
)
@pytest.mark.parametrize(("c", "unit"), [(1e-8, 1), (1e8, 1), (1, 1e4), (1, 1e-6)])
def test_logistic_regression_is_stationary_at_extremes(rows, features, classes, c, unit):
    fold = make_fold(rows, features, classes, awkward=True)
    fold.train = fold.test = fold.train * unit
    (scores,) = fold.scores("logistic", [{"c": c}])
    weights = np.array(fold.fit("logistic", {"c": c})["arrays"]["weights"]) * (2 if classes == 2 else 1)
    others = softmax(scores, axis=1) * (1 - np.eye(classes)[fold.labels])
    residuals = others - np.eye(classes)[fold.labels] * others.sum(axis=1, keepdims=True)
    centred = fold.train - fold.train.mean(axis=0)
    assert np.abs(residuals.sum(axis=0)).max() < 1e-6 * np.abs(residuals).sum()
    assert (
        np.abs(residuals.T @ centred + weights / c).max()
        < 1e-5 * (np.abs(residuals.T) @ np.abs(centred)).max()
    )


def test_logistic_regression_says_when_one_huge_feature_drowns_the_others():
    fold = make_fold(30, 100)
    fold.train[:, 0] *= 1e9
    assert not fold.answers("logistic", [{}])[0]["converged"]


def test_the_rows_span_keeps_distances_and_products_or_declines():
    fold = make_fold(21, 140, awkward=True)
    train, test = (np.array(rows).T for rows in fold.ask("span", None))
    narrow, wide = np.vstack([train, test]), np.vstack([fold.train, fold.test]) - fold.train.mean(axis=0)
    assert train.shape == (21, 21)
    assert_close(narrow @ train.T, wide @ wide[:21].T, 1e-11)
    assert_close(np.square(narrow).sum(axis=1), np.square(wide).sum(axis=1), 1e-11)
    fold.train[:, 0] *= 1e6
    assert fold.ask("span", None) is None


class SplitMix:
    """The stream of kernels/random.hpp."""

    STEP, MASK = 0x9E3779B97F4A7C15, 2**64 - 1

    def __init__(self, seed):
        self.state = self.mix(self.mix(seed + self.STEP))

    def mix(self, bits):
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & self.MASK
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & self.MASK
        return bits ^ bits >> 31

    def next(self):
        self.state = self.state + self.STEP & self.MASK
        return self.mix(self.state)

    def uniform(self, low, high, shape):
        shares = [(self.next() >> 11) / 2**53 for _ in range(np.prod(shape))]
        return low + (high - low) * np.reshape(shares, shape)

    def shuffled(self, values):
        for count in range(len(values), 1, -1):
            other = (self.next() >> 32) * count >> 32
            values[count - 1], values[other] = values[other], values[count - 1]
        return values


@variants
@pytest.mark.parametrize(
    ("rows", "point", "stops_early"),
    [
        (50, {"epochs": 12}, False),
        (430, {"layers": 2, "units": 16, "l2": 0.5, "rate": 0.003, "epochs": 6}, False),
        (90, {"layers": 1, "units": 7, "l2": 30, "rate": 0.02, "epochs": 500}, True),
    ],
)
def test_a_network_trains_as_scikit_learns_does_on_the_same_random_numbers(
    monkeypatch, rows, point, stops_early, classes, weighted
):
    fold = make_fold(rows, 9, classes, weighted=weighted, awkward=True)
    random = SplitMix(fold.context.seed)
    monkeypatch.setattr(_multilayer_perceptron, "check_random_state", lambda _: random)
    monkeypatch.setattr(_multilayer_perceptron, "shuffle", lambda order, **_: random.shuffled(order))
    peer = fold.peer("mlp", point)
    expected = fold.peer_scores(peer)
    assert (peer.model.n_iter_ < point["epochs"]) == stops_early
    last = peer.model.n_iter_
    scores, at_last, before = fold.scores(
        "mlp", [point, {**point, "epochs": last}, {**point, "epochs": last - 1}]
    )
    assert_close(scores, expected, 1e-4)
    assert np.array_equal(scores, at_last)
    assert not np.array_equal(scores, before)


@variants
@pytest.mark.parametrize(("rows", "features"), [(333, 4), (21, 90)])
def test_nearest_neighbours_and_gaussian_bayes_are_scikit_learns(rows, features, classes, weighted):
    fold = make_fold(rows, features, classes, weighted=weighted, awkward=True)
    rules = ("uniform", "inverse", "squared-inverse")
    assert_as_peer(fold, "knn", [{"k": k, "weights": rule} for k in (1, 10, 1000) for rule in rules], 1e-10)
    assert_as_peer(fold, "gnb", [{}, {"smoothing": 0.3}], 1e-10)


def test_a_neighbour_at_no_distance_decides_alone():
    fold = make_fold(60, 3, 3)
    fold.test[:9] = fold.train[:9]
    (scores,) = fold.scores("knn", [{"weights": "inverse"}])
    assert_close(
        scores,
        KNeighborsClassifier(weights="distance").fit(fold.train, fold.labels).predict_proba(fold.test),
        1e-12,
    )
    assert np.array_equal(scores[:9], np.eye(3)[fold.labels[:9]])


def test_the_earlier_of_equally_near_rows_is_the_neighbour():
    fold = make_fold(60, 2, 3)
    fold.train, fold.test = fold.train.round(), fold.test.round()
    nearest = np.argsort(np.square(fold.test[:, None] - fold.train).sum(axis=2), kind="stable")[:, :3]
    assert_close(fold.scores("knn", [{"k": 3}])[0], np.eye(3)[fold.labels[nearest]].mean(axis=1), 1e-15)


@variants
@pytest.mark.parametrize("rows", [400, 900])
def test_trees_and_their_boosting_are_scikit_learns(rows, classes, weighted):
    """Nodes are kept large, since scikit-learn takes a random one of equally good cuts."""
    fold = make_fold(rows, 5, classes, weighted=weighted, awkward=True)
    assert_as_peer(
        fold, "tree", [{"depth": 2}, {"depth": 1}, {"min_leaf": 40}, {"depth": 3, "min_leaf": 40}], 1e-12
    )
    assert_as_peer(
        fold, "adaboost", [{"rounds": 15}, {"rounds": 4}, {"rounds": 6, "rate": 0.5, "depth": 2}], 1e-9
    )


@variants
def test_a_full_tree_takes_the_first_of_the_best_cuts(classes, weighted):
    fold = make_fold(45, 8, classes, weighted=weighted, awkward=True)
    fold.train = fold.train.round()
    amounts = np.diag(fold.context.class_weights or np.ones(classes))[fold.labels]

    def shares(rows, test_row):
        cuts = [
            (feature, (low + high) / 2)
            for feature, values in enumerate(map(np.unique, fold.train[rows].T))
            for low, high in pairwise(values)
        ]
        if len(set(fold.labels[rows])) == 1 or not cuts:
            return amounts[rows].sum(axis=0) / amounts[rows].sum()
        left = np.array([fold.train[rows, feature] <= threshold for feature, threshold in cuts])
        sides = np.array([left, ~left]) @ amounts[rows]
        purity = (np.square(sides).sum(axis=2) / sides.sum(axis=2)).sum(axis=0)
        best = np.argmax(purity > purity.max() - 1e-9)
        return shares(rows[left[best] == (test_row[cuts[best][0]] <= cuts[best][1])], test_row)

    assert_close(fold.scores("tree", [{}])[0], [shares(np.arange(45), row) for row in fold.test], 1e-12)


def test_boosting_ends_at_a_perfect_tree():
    fold = make_fold(40, 1, shift=100)
    assert len(fold.fit("adaboost", {})["parts"]) == 1
    assert_as_peer(fold, "adaboost", [{}], 1e-12)


@variants
def test_xgboost_is_the_python_packages(classes, weighted):
    fold = make_fold(150, 6, classes, weighted=weighted)
    assert_as_peer(
        fold,
        "xgboost",
        [
            {"rounds": 12, "depth": 2},
            {"rounds": 3, "depth": 2},
            {"rounds": 8, "rate": 0.1, "depth": 3, "l2": 100},
        ],
        1e-5,
    )


@variants
def test_a_wide_discriminant_keeps_the_definition(classes, weighted):
    fold = make_fold(25, 70, classes, weighted=weighted, awkward=True)
    points = [{"gamma": gamma, "delta": delta} for gamma in (0, 1e-13, 1e-4, 0.3, 1) for delta in (0, 0.05)]
    assert_as_peer(fold, "lda", points, 1e-9)
    if not weighted:
        train, test = np.delete(fold.train, 1, axis=1), np.delete(fold.test, 1, axis=1)
        by_features = plain.lda(plain.Problem(train, fold.labels, test), points)
        for scores, (expected, _) in zip(fold.scores("lda", points), by_features, strict=True):
            assert_close(scores, expected, 1e-9)


@pytest.mark.parametrize("features", [6, 70])
def test_with_equal_priors_a_discriminant_labels_as_scikit_learns(features):
    fold = make_fold(25, features, 3, awkward=True)
    fold.context = replace(fold.context, class_weights=(1 / np.bincount(fold.labels)).tolist())
    labels = (
        LinearDiscriminantAnalysis(priors=np.full(3, 1 / 3)).fit(fold.train, fold.labels).predict(fold.test)
    )
    assert np.array_equal(fold.scores("lda", [{}])[0].argmax(axis=1), labels)


def subspaces_of(model):
    return [np.array(part["arrays"]["features"][0], int) for part in model["parts"]]


@variants
@pytest.mark.parametrize(
    ("rows", "features", "dimensions", "size"), [(120, 11, 0, 6), (24, 90, 40, 40), (50, 5, 9, 5)]
)
def test_subspace_learners_vote_by_their_training_errors(rows, features, dimensions, size, classes, weighted):
    fold = make_fold(rows, features, classes, weighted=weighted, awkward=True)
    points = [{"learners": learners, "dimensions": dimensions} for learners in (7, 3)]
    subspaces = subspaces_of(fold.fit("subspace", points[0]))
    assert [len(set(seen)) for seen in subspaces] == [size] * 7
    assert len({tuple(seen) for seen in subspaces}) == (7 if size < features else 1)
    for point, scores in zip(points, fold.scores("subspace", points), strict=True):
        peer = fold.peer("subspace", point)
        peer.subspaces = subspaces[: point["learners"]]
        assert_close(scores, fold.peer_scores(peer), 1e-12)


def test_subspaces_draw_every_feature_alike():
    subspaces = subspaces_of(make_fold(12, 6).fit("subspace", {"learners": 900, "dimensions": 2}))
    assert np.abs(np.bincount(np.concatenate(subspaces)) - 300).max() < 4 * np.sqrt(900 * 2 / 9)


def test_a_perfect_learner_has_a_finite_vote_and_a_useless_one_has_none():
    fold = make_fold(40, 2)
    fold.labels = np.arange(40) % 2
    fold.train = np.column_stack([fold.train[:, 0] + 100 * fold.labels, np.ones(40)])
    point = {"learners": 8, "dimensions": 1}
    votes = {
        part["arrays"]["features"][0][0]: part["arrays"]["vote"][0][0]
        for part in fold.fit("subspace", point)["parts"]
    }
    assert votes == {0: pytest.approx(np.log(79) / 2), 1: 0}
    useless = replace(fold, train=np.ones((40, 2)))
    assert np.array_equal(useless.scores("subspace", [point])[0], [[1, 0]] * 37)
