"""Folds for the classifiers' tests, and what eegsweep and its peers make of them."""

from dataclasses import asdict, dataclass

import numpy as np

from peers.estimators import Context, estimator
from probe import probe


@dataclass
class Fold:
    train: np.ndarray  # rows x features
    labels: np.ndarray
    test: np.ndarray
    context: Context

    @property
    def classes(self):
        return int(self.labels.max()) + 1

    def ask(self, part, kind, **question):
        given = {name: value for name, value in asdict(self.context).items() if value is not None}
        arrays = {"train": self.train.T, "labels": self.labels, "test": self.test.T}
        return probe(f"classifier_{part}", kind=kind, classes=self.classes, **arrays, **given, **question)

    def answers(self, kind, points):
        told = self.ask("scores", kind, points=points)
        assert [len(answers) for answers in told] == [1] * len(points)
        return [answers[0] for answers in told]

    def scores(self, kind, points):
        answers = self.answers(kind, points)
        assert all(answer.get("converged") for answer in answers), [
            answer.get("reason") for answer in answers
        ]
        return [np.array(answer["scores"]).T for answer in answers]

    def fit(self, kind, point):
        return self.ask("fit", kind, point=point)

    def load(self, kind, models):
        return self.ask("load", kind, models=models)

    def peer(self, kind, point):
        return estimator({"kind": kind, **point}, self.context)

    def peer_scores(self, peer):
        return peer.fit(self.train, self.labels).scores(self.test)


def make_fold(rows, features, classes=2, *, weighted=False, awkward=False, shift=1.0, seed=0, **context):
    """Overlapping classes of unequal sizes. Values are exact in single precision, which some peers use.

    An awkward fold has a constant feature, and one that is a multiple of another.
    """
    random = np.random.default_rng([seed, rows, features, classes])
    windows = context.get("windows", 1)
    trials = random.permutation(np.arange(rows // windows) % (2 * classes + 1) % classes)
    labels = np.concatenate([np.repeat(trials, windows), random.integers(classes, size=37)])
    means = random.normal(size=(classes, features)) * shift / features**0.5
    values = (means[labels] + random.normal(size=(len(labels), features))) * random.uniform(0.5, 2, features)
    values = (values + random.normal(size=features)).astype(np.float32).astype(float)
    if awkward:
        values[:, 1], values[:, 2] = 3.25, -4 * values[:, 0]
    weights = random.uniform(0.4, 2.5, classes).tolist() if weighted else None
    return Fold(values[:rows], labels[:rows], values[rows:], Context(class_weights=weights, **context))


def assert_close(found, expected, tolerance):
    np.testing.assert_allclose(
        found, expected, rtol=0, atol=tolerance * max(1, np.abs(expected).max()), equal_nan=False
    )


def assert_as_peer(fold, kind, points, tolerance):
    for point, scores in zip(points, fold.scores(kind, points), strict=True):
        assert_close(scores, fold.peer_scores(fold.peer(kind, point)), tolerance)
