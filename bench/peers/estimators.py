"""Every kind of classifier, built from scikit-learn and XGBoost as a careful user would: see `estimator`."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import sklearn
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import NearestNeighbors
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from peers.classifiers import SVC_ITERATIONS, Problem, naive_bayes
from peers.trials import Floats, Integers

Settings = Mapping[str, Any]

PAPER_MEMBERS = {
    "vote": ["lda", "svm-linear", "knn", "gnb", "tree"],
    "ranked-vote": ["lda", "svm-linear", "knn", "gnb", "adaboost"],
    "multilevel-vote": ["lda", "svm-linear", "knn", "gnb", "tree"],
}
MEMBER_ORDER = "lda svm-linear svm-rbf svm-poly nb rf logistic mlp knn gnb tree adaboost xgboost subspace"


@dataclass(frozen=True)
class Context:
    """What a fold brings besides its rows."""

    seed: int = 1
    class_weights: Sequence[float] | None = None
    windows: int = 1  # so many rows in a run are one trial's
    origins: Sequence[tuple[int, int]] | None = None  # each feature's channel and target class; -1 for none


class Estimator(ABC):
    """Rows are rows x features, labels count from 0, and scores are rows x classes."""

    def __init__(self, settings: Settings, context: Context) -> None:
        self.settings, self.context = settings, context

    def fit(self, rows: Floats, labels: Integers) -> Self:
        self.classes = int(labels.max()) + 1
        given = self.context.class_weights
        self.class_weights: Floats = np.ones(self.classes) if given is None else np.array(given, float)
        with (
            sklearn.config_context(assume_finite=True, skip_parameter_validation=True),
            warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
        ):
            self._fit(rows, labels)
        return self

    @abstractmethod
    def _fit(self, rows: Floats, labels: Integers) -> None: ...

    @abstractmethod
    def scores(self, rows: Floats) -> Floats: ...

    def predict(self, rows: Floats) -> Integers:
        """A row that abstains gets the number of classes."""
        scores = self.scores(rows)
        labels: Integers = np.argmax(scores >= scores.max(axis=1, keepdims=True) - 1e-9, axis=1)
        return labels


def _both_sides(logits: Floats) -> Floats:
    return np.column_stack([-logits, logits]) / 2 if logits.ndim == 1 else logits


class Library(Estimator):
    """A kind that a library has as it is. Its `model` may be adjusted before `fit`."""

    def __init__(self, settings: Settings, context: Context) -> None:
        super().__init__(settings, context)
        self.model = self._model(settings["kind"], settings.get, context.seed % 2**32)

    @staticmethod
    def _model(kind: str, value: Callable[[str, Any], Any], seed: int) -> Any:
        match kind:
            case "svm-linear" | "svm-rbf" | "svm-poly":
                kernel, degree = kind.removeprefix("svm-"), value("degree", 3)
                return SVC(
                    C=value("c", 1), kernel=kernel, degree=degree, gamma=1, coef0=1, max_iter=SVC_ITERATIONS
                )
            case "rf":
                trees, predictors, leaf = value("trees", 100), value("predictors", 2), value("min_leaf", 1)
                return RandomForestClassifier(
                    trees, max_features=predictors, min_samples_leaf=leaf, random_state=seed
                )
            case "logistic":
                return LogisticRegression(C=value("c", 1), max_iter=1000)
            case "mlp":
                return MLPClassifier(
                    [value("units", 50)] * value("layers", 3),
                    alpha=value("l2", 1e-4),
                    learning_rate_init=value("rate", 1e-3),
                    max_iter=value("epochs", 200),
                    random_state=seed,
                )
            case "gnb":
                return GaussianNB(var_smoothing=value("smoothing", 1e-9))
            case "tree":
                depth, leaf = value("depth", 0) or None, value("min_leaf", 1)
                return DecisionTreeClassifier(max_depth=depth, min_samples_leaf=leaf, random_state=seed)
            case "adaboost":
                return AdaBoostClassifier(
                    DecisionTreeClassifier(max_depth=value("depth", 1)),
                    n_estimators=value("rounds", 50),
                    learning_rate=value("rate", 1),
                    random_state=seed,
                )
            case "xgboost":
                from xgboost import XGBClassifier

                return XGBClassifier(
                    n_estimators=value("rounds", 100),
                    learning_rate=value("rate", 0.3),
                    max_depth=value("depth", 6),
                    reg_lambda=value("l2", 1),
                    tree_method="exact",
                    base_score=0.5,
                    n_jobs=1,
                )
        raise ValueError(f"there is no classifier {kind}")

    def _fit(self, rows: Floats, labels: Integers) -> None:
        weights = None if self.context.class_weights is None else self.class_weights[labels]
        self.model.fit(rows / self.settings.get("scale", 1), labels, sample_weight=weights)

    def scores(self, rows: Floats) -> Floats:
        kind, model = self.settings["kind"], self.model
        scores: Floats
        with sklearn.config_context(assume_finite=True):
            if kind.startswith("svm"):
                decisions = model.decision_function(rows / self.settings.get("scale", 1))
                scores = _both_sides(2 * decisions) if self.classes == 2 else decisions
            elif kind in ("logistic", "adaboost"):
                scores = _both_sides(model.decision_function(rows))
                scores /= self.classes - 1 if kind == "adaboost" else 1
            elif kind == "gnb":
                scores = model.predict_joint_log_proba(rows)
            elif kind == "xgboost":
                scores = _both_sides(model.predict(rows, output_margin=True).astype(float))
            elif kind == "mlp":
                for weights, biases in zip(model.coefs_[:-1], model.intercepts_[:-1], strict=True):
                    rows = np.maximum(rows @ weights + biases, 0)
                logits = rows @ model.coefs_[-1] + model.intercepts_[-1]
                scores = _both_sides(logits[:, 0] if self.classes == 2 else logits)
            else:
                scores = model.predict_proba(rows)
        return scores


class Discriminant(Estimator):
    """scikit-learn's divisor and shrinkage differ from ours, so this takes the thin SVD itself."""

    def _fit(self, rows: Floats, labels: Integers) -> None:
        gamma, priors = self.settings.get("gamma", 0), np.bincount(labels) * self.class_weights
        priors /= priors.sum()
        means = np.array([rows[labels == label].mean(axis=0) for label in range(self.classes)])
        centre = priors @ means
        residuals = (rows - means[labels]) / np.sqrt(len(rows) - self.classes)
        spread = np.linalg.norm(residuals, axis=0)
        spread[spread <= 1e-14 * np.abs(centre)] = np.inf
        _, roots, axes = np.linalg.svd(residuals / spread, full_matrices=False)
        shrunk = (1 - gamma) * roots**2 + gamma
        cutoff = 1e-10 * shrunk.max()
        separations = (means - centre) / spread
        inside = separations @ axes.T
        weights = inside / np.where(shrunk > cutoff, shrunk, np.inf) @ axes
        if gamma > cutoff:
            weights += (separations - inside @ axes) / gamma
        self.weights: Floats = np.where(np.abs(weights) <= self.settings.get("delta", 0), 0, weights) / spread
        self.biases: Floats = np.log(priors) - (self.weights * (means + centre) / 2).sum(axis=1)

    def scores(self, rows: Floats) -> Floats:
        return rows @ self.weights.T + self.biases


class KernelBayes(Estimator):
    def _fit(self, rows: Floats, labels: Integers) -> None:
        self.rows, self.labels = rows, labels

    def scores(self, rows: Floats) -> Floats:
        point = {"kernel": "gaussian", "width": 0.3, **self.settings}
        ((scores, _),) = naive_bayes(Problem(self.rows, self.labels, rows), [point])
        scores += np.log(self.class_weights / self.class_weights[self.labels].mean())
        return scores


class Neighbours(Estimator):
    """KNeighborsClassifier takes no class weights, so this counts the votes itself."""

    def _fit(self, rows: Floats, labels: Integers) -> None:
        self.labels = labels
        self.index = NearestNeighbors(n_neighbors=min(self.settings.get("k", 5), len(rows))).fit(rows)

    def scores(self, rows: Floats) -> Floats:
        power = ["uniform", "inverse", "squared-inverse"].index(self.settings.get("weights", "uniform"))
        distances, nearest = self.index.kneighbors(rows)
        with np.errstate(divide="ignore"):
            votes = distances**-power
        votes = np.where(np.isinf(votes[:, :1]), np.isinf(votes), votes)
        tallies = (votes[..., None] * np.diag(self.class_weights)[self.labels[nearest]]).sum(axis=1)
        shares: Floats = tallies / tallies.sum(axis=1, keepdims=True)
        return shares


class Subspace(Estimator):
    subspaces: Sequence[Integers] | None = None  # given ones, in place of random ones

    def _fit(self, rows: Floats, labels: Integers) -> None:
        features, random = rows.shape[1], np.random.default_rng(self.context.seed)
        size = min(self.settings.get("dimensions", 0) or (features + 1) // 2, features)
        self.seen = self.subspaces or [
            random.choice(features, size, replace=False) for _ in range(self.settings.get("learners", 30))
        ]
        weights = self.class_weights[labels]
        self.learners = [Discriminant({}, self.context).fit(rows[:, seen], labels) for seen in self.seen]
        wrong = np.maximum((self._labels(rows) != labels) @ weights, weights.min() / 2)
        odds = (weights.sum() - wrong) / wrong * (self.classes - 1)
        self.votes = np.log(np.maximum(odds, 1)) / 2 if odds.max() > 1 + 1e-9 else np.ones(len(odds))

    def _labels(self, rows: Floats) -> Integers:
        return np.array(
            [learner.predict(rows[:, seen]) for learner, seen in zip(self.learners, self.seen, strict=True)]
        )

    def scores(self, rows: Floats) -> Floats:
        shares: Floats = np.tensordot(
            self.votes / self.votes.sum(), np.eye(self.classes)[self._labels(rows)], 1
        )
        return shares


def _members(settings: Settings, context: Context) -> list[Estimator]:
    """A member's settings are a table under its name, or dotted keys."""
    members = []
    for kind in sorted(
        settings.get("members", PAPER_MEMBERS[settings["kind"]]), key=MEMBER_ORDER.split().index
    ):
        dotted = {
            key.partition(".")[2]: value for key, value in settings.items() if key.startswith(f"{kind}.")
        }
        members.append(estimator({"kind": kind, **settings.get(kind, {}), **dotted}, context))
    return members


class Vote(Estimator):
    def _fit(self, rows: Floats, labels: Integers) -> None:
        self.members = [member.fit(rows, labels) for member in _members(self.settings, self.context)]

    def scores(self, rows: Floats) -> Floats:
        shares: Floats = np.eye(self.classes)[[member.predict(rows) for member in self.members]].mean(axis=0)
        return shares


class RankedVote(Estimator):
    def _fit(self, rows: Floats, labels: Integers) -> None:
        trials = labels[:: self.context.windows]
        places = np.where(trials == 1, np.cumsum(trials == 1), np.cumsum(trials == 0)) - 1
        folds = np.repeat(places % self.settings.get("rank_folds", 3), self.context.windows)
        members = _members(self.settings, self.context)
        correct = np.zeros((len(members), 2))
        for fold in np.unique(folds):
            held = folds == fold
            for tally, member in zip(correct, members, strict=True):
                said = member.fit(rows[~held], labels[~held]).predict(rows[held])
                tally += np.bincount(said[said == labels[held]], minlength=2)
        ranks = np.argsort(-(correct * self.class_weights).sum(axis=1), kind="stable")
        self.best = [members[index].fit(rows, labels) for index in ranks[:3]]

    def scores(self, rows: Floats) -> Floats:
        positive = ["first", "second"].index(self.settings.get("positive", "second"))
        first, second, third = (member.predict(rows) == positive for member in self.best)
        share = (2 * first + second + third) / 5
        return np.column_stack([1 - share, share] if positive else [share, 1 - share])


class MultilevelVote(Estimator):
    def _fit(self, rows: Floats, labels: Integers) -> None:
        channels, targets = np.array(self.context.origins or [(-1, -1)] * rows.shape[1]).T
        self.streams: list[list[tuple[Integers, Estimator]]] = []
        for target in range(self.classes):
            sides = (labels == target).astype(np.int64)
            rest = self.class_weights[labels[sides == 0]].mean() / (self.classes - 1)
            weights = [weight * self.classes / 2 for weight in (rest, self.class_weights[target])]
            context = replace(self.context, class_weights=weights)
            own = np.isin(targets, (-1, target))
            own |= not own.any()
            stream: list[tuple[Integers, Estimator]] = []
            for channel in np.unique(channels[own & (channels >= 0)]).tolist() or [-1]:
                seen = np.flatnonzero(own & np.isin(channels, (-1, channel)))
                stream.append((seen, Vote(self.settings, context).fit(rows[:, seen], sides)))
            self.streams.append(stream)

    def _ayes(self, rows: Floats) -> Floats:
        shares = [
            np.mean([vote.predict(rows[:, seen]) for seen, vote in stream], axis=0) for stream in self.streams
        ]
        return (np.column_stack(shares) > 0.5).astype(float)

    def scores(self, rows: Floats) -> Floats:
        ayes = self._ayes(rows)
        ayes[ayes.sum(axis=1) == 0] = 1
        shares: Floats = ayes / ayes.sum(axis=1, keepdims=True)
        return shares

    def predict(self, rows: Floats) -> Integers:
        ayes = self._ayes(rows)
        return np.where(ayes.sum(axis=1) == 1, ayes.argmax(axis=1), self.classes)


def estimator(point: Settings, context: Context | None = None) -> Estimator:
    """`point` is a [[classifier]] table with one value for each key, such as {"kind": "knn", "k": 3}."""
    own: dict[str, Callable[[Settings, Context], Estimator]] = {
        "lda": Discriminant,
        "nb": KernelBayes,
        "knn": Neighbours,
        "subspace": Subspace,
        "vote": Vote,
        "ranked-vote": RankedVote,
        "multilevel-vote": MultilevelVote,
    }
    return own.get(point["kind"], Library)(point, context or Context())
