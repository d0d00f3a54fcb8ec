"""The fusion rules with scikit-learn. Windows are trials x windows x channels x samples."""

import numpy as np
from scipy.linalg import eigh
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.neural_network import MLPClassifier

from peers.estimators import Context, estimator


def cut(trials, starts, size):
    return np.stack([trials[..., start : start + size] for start in starts], axis=1)


class Csp(TransformerMixin, BaseEstimator):
    """One pair of filters for each contrast. It gives trials x windows x features."""

    def fit(self, windows, labels):
        scatter = windows @ windows.swapaxes(2, 3)
        scatter /= np.einsum("twcc->tw", scatter)[..., None, None]
        means = np.array([scatter[labels == label].mean(axis=(0, 1)) for label in np.unique(labels)])
        self.blocks_ = [
            eigh(own, own + np.delete(means, label, axis=0).mean(axis=0))[1][:, [-1, 0]]
            for label, own in enumerate(means[:1] if len(means) == 2 else means)
        ]
        return self

    def transform(self, windows):
        powers = [np.square(filters.T @ windows).sum(axis=3) for filters in self.blocks_]
        return np.concatenate([np.log(power / power.sum(axis=2, keepdims=True)) for power in powers], axis=2)


class WindowDecoder(ClassifierMixin, BaseEstimator):
    """CSP and a classifier, on all the windows that it is given."""

    def __init__(self, classifier, weights=None):
        self.classifier, self.weights = classifier, weights

    def _rows(self, windows):
        return np.concatenate(self.csp_.transform(windows))

    def fit(self, windows, labels):
        self.csp_, self.classes_ = Csp().fit(windows, labels), np.unique(labels)
        self.model_ = estimator(self.classifier, Context(class_weights=self.weights))
        self.model_.fit(self._rows(windows), np.repeat(labels, windows.shape[1]))
        return self

    def scores(self, windows):
        return self.model_.scores(self._rows(windows)).reshape(*windows.shape[:2], -1)

    def predict_proba(self, windows):
        scores = self.scores(windows)[:, 0]
        return scores if self.classifier["kind"] == "knn" else softmax(scores, axis=1)

    def predict(self, windows):
        return self.predict_proba(windows).argmax(axis=1)


def each_window(windows):
    return np.split(windows, windows.shape[1], axis=1)


def joined(classifier, train, labels, test, weights):
    csps = [Csp().fit(window, labels) for window in each_window(train)]

    def rows(windows):
        return np.hstack(
            [csp.transform(one)[:, 0] for csp, one in zip(csps, each_window(windows), strict=True)]
        )

    return estimator(classifier, Context(class_weights=weights)).fit(rows(train), labels).scores(rows(test))


def stacked(classifier, fusion, train, labels, test, weights):
    """`fusion` may have the key `leaks`, for a stacker that learns from the training scores."""
    places = np.array([np.sum(labels[:trial] == label) for trial, label in enumerate(labels)])
    folds = PredefinedSplit(places % fusion.get("stack_folds", 3))
    seen, unseen = [], []
    for own, tested in zip(each_window(train), each_window(test), strict=True):
        decoder = WindowDecoder(classifier, weights).fit(own, labels)
        unseen.append(decoder.predict_proba(tested))
        if fusion.get("leaks"):
            seen.append(decoder.predict_proba(own))
        else:
            seen.append(cross_val_predict(decoder, own, labels, cv=folds, method="predict_proba"))
    stacker = LogisticRegression(C=fusion.get("stack_c", 1), solver="newton-cg", tol=1e-10)
    if fusion.get("stacker") == "network":
        stacker = MLPClassifier([fusion.get("stack_units", 16)], random_state=0)
    stacker.fit(np.hstack(seen), labels, sample_weight=None if weights is None else weights[labels])
    return stacker.predict_log_proba(np.hstack(unseen))


def fused(classifier, fusion, train, labels, test, weights=None):
    """The test trials' labels, and the scores behind them: trials x rows x classes."""
    if fusion["rule"] == "join":
        scores = joined(classifier, train, labels, test, weights)[:, None]
    elif fusion["rule"] == "stack":
        scores = stacked(classifier, fusion, train, labels, test, weights)[:, None]
    else:
        scores = WindowDecoder(classifier, weights).fit(train, labels).scores(test)

    def first_best(values):
        return np.argmax(values >= values.max(axis=-1, keepdims=True) - 1e-9, axis=-1)

    sums = scores.sum(axis=1)
    if fusion["rule"] == "majority":
        votes = np.eye(sums.shape[1])[first_best(scores)].sum(axis=1)
        sums[votes < votes.max(axis=1, keepdims=True)] = -np.inf
    return first_best(sums), scores
