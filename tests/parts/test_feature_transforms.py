"""`standardize`, `select` and `pca` against scikit-learn."""

import numpy as np
import pytest
from scipy.special import digamma

from feature_cases import KINDS, Case, assert_close, assert_matches_libraries, rows_of
from peers import features as peer
from probe import PartError, probe


def random_fold(rows, features, classes=3):
    random = np.random.default_rng(0)
    labels = np.arange(rows + 4) % classes
    values = random.normal(size=(rows + 4, features)) + labels[:, None] * random.uniform(0, 1, features)
    values = (values + random.normal(size=features)) * np.exp(random.normal(size=features))
    return peer.Fold(values[:rows], labels[:rows], values[rows:])


def transformed(fold, **keys):
    """On each instruction set."""
    problem = {"train": fold.train.T, "labels": fold.labels, "test": fold.test.T}
    return probe("transforms", **problem, classes=fold.labels.max() + 1, settings=keys).values()


def assert_transforms_match(fold, **keys):
    theirs = peer.transform(fold, keys)
    for ours in transformed(fold, **keys):
        assert_close(rows_of(ours, "train"), theirs.train)
        assert_close(rows_of(ours, "test"), theirs.test)


@pytest.mark.parametrize(("rows", "features"), [(60, 27), (27, 70)], ids=["tall", "wide"])
@pytest.mark.parametrize(
    "keys",
    [
        {"standardize": True},
        {"select": 5},
        {"select": 1000},
        {"pca": 2},
        {"pca": 9},
        {"standardize": True, "pca": 1000},
        {"standardize": True, "select": 8, "pca": 3},
    ],
    ids=str,
)
def test_transforms_match_scikit_learn(rows, features, keys):
    assert_transforms_match(random_fold(rows, features), **keys)


@pytest.mark.parametrize("kind", ["spectrum", "correlation", "wavelet-csp", "fbcsp"])
def test_selection_keeps_origins_and_partners(kind):
    assert_matches_libraries(Case(classes=3, trials=27), KINDS[kind] | {"standardize": True, "select": 3})


def test_mutual_information_matches_scikit_learn():
    fold = random_fold(80, 12)
    fold.labels[7] = 3  # a class of one row has no neighbours
    expected = peer.information(fold.train, fold.labels)
    assert expected.max() > 0.1
    for ours in transformed(fold):
        np.testing.assert_allclose(ours["information"], expected, rtol=0, atol=1e-12)


def test_mutual_information_of_small_classes_is_ross_formula():
    """Below 8 rows in a class, scikit-learn's distances are rounded, and it miscounts the neighbours."""
    fold = random_fold(12, 20)
    fold.labels[:] = np.repeat([0, 1, 2], [2, 3, 7])
    members = np.bincount(fold.labels)[fold.labels]
    neighbours = np.minimum(3, members - 1)
    distances = np.abs(fold.train[:, None] - fold.train)
    own = np.sort(np.where((fold.labels[:, None] == fold.labels)[..., None], distances, np.inf), axis=1)
    nearer = np.sum(distances < own[np.arange(12), neighbours][:, None], axis=1)
    expected = digamma(12) + np.mean(digamma(neighbours) - digamma(members)) - digamma(nearer).mean(axis=0)
    assert expected.max() > 0.1
    for ours in transformed(fold):
        np.testing.assert_allclose(ours["information"], np.maximum(0, expected), rtol=0, atol=1e-12)


def test_repeated_values_carry_no_false_information():
    fold = random_fold(300, 3, classes=2)
    fold.labels.sort()
    fold.train[:] = np.transpose([np.arange(300) % 3, fold.labels, np.full(300, 0.1)])
    for ours in transformed(fold):
        np.testing.assert_allclose(ours["information"], [0, np.log(2), 0], atol=0.05)


@pytest.mark.parametrize(
    "keys", [{"standardize": True}, {"standardize": True, "pca": 6}, {"select": 4}], ids=str
)
def test_constant_and_repeated_features(keys):
    fold = random_fold(40, 6)
    fold.train[:, 1], fold.train[:, 4] = 0.5, fold.train[:, 0]
    assert_transforms_match(fold, **keys)


def test_rounding_is_not_standardised_into_a_feature():
    fold = random_fold(40, 1)
    fold.train[:, 0] = np.where(fold.labels == 0, 0.1 + 0.2, 0.3)
    for ours in transformed(fold, standardize=True):
        assert np.abs(ours["train"]).max() < 1e-15


def test_features_that_cannot_be_transformed_say_why():
    fold = random_fold(20, 3)
    fold.train[:] = 0.1
    with pytest.raises(PartError, match="constant, so they have no principal component"):
        transformed(fold, pca=1)
    fold.train[0] = 1e200
    with pytest.raises(PartError, match="too large to square"):
        transformed(fold, standardize=True)
