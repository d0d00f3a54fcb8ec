"""The careful peer for whole recipes, on one thread: python -m peers.recipes FILE.toml...

It filters once, does the features' work that needs no labels once, and shares each fold's features across a
grid. Stackers share their base classifiers. It prints JSON: the rows, and its CPU seconds without imports.
"""

import argparse
import importlib
import itertools
import json
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import softmax
from threadpoolctl import threadpool_limits

from peers.command import Row
from peers.estimators import Context, Estimator, estimator
from peers.features import FITTED_BY, PREPARED_BY, Extractor, Fold, cut_windows, prepare, transform
from peers.preprocessing import preprocess
from peers.recipe_file import Recipe, Scheme, read_recipe
from peers.sweep import Point
from peers.trials import (
    Floats,
    Integers,
    Recording,
    find_sources,
    interleaved_folds,
    read_recordings,
    subset_indices,
)

STACK_FOLDS = 3
STACKERS: dict[str, Point] = {
    "logistic": {"kind": "logistic"},
    "network": {"kind": "mlp", "layers": 1, "units": 16},
}
GIVE_SHARES = {"knn", "tree", "subspace", "ranked-vote", "multilevel-vote"}
LAZY_IMPORTS = ("mne.filter", "mne.io.edf", "xgboost")

Split = tuple[Integers, Integers]
"""Training and test trials."""


def splits(labels: Integers, trials: Integers, folds: int) -> list[Split]:
    fold_of = interleaved_folds(labels[trials], folds)
    return [(trials[fold_of != fold], trials[fold_of == fold]) for fold in np.unique(fold_of)]


def grouped(points: list[Point], keys: Sequence[str]) -> list[list[Point]]:
    groups = defaultdict(list)
    for point in points:
        groups[tuple(map(point.get, keys))].append(point)
    return list(groups.values())


def swept(point: Point, points: list[Point]) -> Row:
    """The cells that tell a point from the others."""
    cells = {key: value for key, value in point.items() if any(other.get(key) != value for other in points)}
    if "band" in cells:
        cells["band_low"], cells["band_high"] = cells.pop("band") or ("", "")
    return cells


def joined(windows: list[Fold]) -> Fold:
    if len(windows) == 1:
        return windows[0]
    origins: list[tuple[int, int]] = []
    partners: list[int] = []
    for window in windows:
        origins += window.origins or []
        partners += [len(partners) + partner for partner in window.partners or []]
    train, test = np.hstack([w.train for w in windows]), np.hstack([w.test for w in windows])
    return Fold(train, windows[0].labels, test, origins or None, partners or None)


@dataclass
class Branch:
    """The windows of one subject, filter, subset and scheme. Each has an extractor of its own."""

    recipe: Recipe
    labels: Integers
    extractors: list[Extractor]
    seconds: dict[str, float]  # by the kind of classifier, with its stackers
    seeds: Iterator[int]

    def windows(self, split: Split, keys: Point) -> list[Fold]:
        return [extractor.fold(self.labels, *split, keys) for extractor in self.extractors]

    def fit(self, point: Point, fold: Fold) -> Estimator:
        return estimator(point, Context(next(self.seeds), origins=fold.origins)).fit(fold.train, fold.labels)

    def shares(self, point: Point, windows: list[Fold]) -> Floats:
        scores = [self.fit(point, window).scores(window.test) for window in windows]
        return np.hstack(scores if point["kind"] in GIVE_SHARES else [softmax(s, axis=1) for s in scores])

    def stacked(self, point: Point, windows: list[Fold], inner: list[list[Fold]], truth: Integers) -> Fold:
        train = np.vstack([self.shares(point, fold) for fold in inner])
        return Fold(train, truth, self.shares(point, windows))

    def predictions(self, split: Split, settings: list[Point]) -> Iterator[tuple[Row, Integers]]:
        """The test trials' labels under each configuration. The settings differ only in their transforms."""
        recipe, outer = self.recipe, self.windows(split, settings[0])
        inner_splits = splits(self.labels, split[0], STACK_FOLDS) if recipe.stackers else []
        inner = [self.windows(own, settings[0]) for own in inner_splits]
        truth = self.labels[[trial for _, tested in inner_splits for trial in tested]]
        views = outer if recipe.stackers else [joined(outer)]
        for keys in settings:
            own, *own_inner = ([transform(window, keys) for window in fold] for fold in (views, *inner))
            for point in recipe.classifiers:
                start, kind = time.process_time(), point["kind"]
                grid = [other for other in recipe.classifiers if other["kind"] == kind]
                cells = {**swept(keys, recipe.features), "classifier": kind, **swept(point, grid)}
                if recipe.stackers:
                    fold = self.stacked(point, own, own_inner, truth)
                    for name in recipe.stackers:
                        column = {"stacker": name} if len(recipe.stackers) > 1 else {}
                        yield cells | column, self.fit(STACKERS[name], fold).predict(fold.test)
                else:
                    yield cells, self.fit(point, own[0]).predict(own[0].test)
                self.seconds[kind] += time.process_time() - start

    def rows(self, settings: list[Point]) -> Iterator[Row]:
        correct: Counter[tuple[tuple[str, object], ...]] = Counter()
        for split in splits(self.labels, np.arange(len(self.labels)), self.recipe.folds):
            for fitted_alike in grouped(settings, FITTED_BY):
                for cells, predicted in self.predictions(split, fitted_alike):
                    correct[tuple(cells.items())] += int(np.sum(predicted == self.labels[split[1]]))
        for key, count in correct.items():
            yield {**dict(key), "trials": len(self.labels), "correct": count}


class Peer:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.seeds = recipe, itertools.count(recipe.seed)
        self.seconds: dict[str, float] = defaultdict(float)

    def scheme_rows(
        self, trials: Floats, labels: Integers, rate: float, filtering: Point, scheme: Scheme
    ) -> Iterator[Row]:
        starts, length = scheme.place(rate, trials.shape[-1])
        for settings in grouped(self.recipe.features, PREPARED_BY):
            extractors = [
                prepare(cut_windows(trials, [start], length), rate, filtering["band"], settings[0])
                for start in starts
            ]
            for row in Branch(self.recipe, labels, extractors, self.seconds, self.seeds).rows(settings):
                yield {"window": scheme.size, "increment": scheme.increment, **row}

    def subject_rows(self, recordings: list[Recording]) -> Iterator[Row]:
        recipe, labels = self.recipe, np.concatenate([part.labels for part in recordings])
        picks = {subset: subset_indices(subset, recordings[0].channels) for subset in recipe.subsets}
        used = sorted({index for indices in picks.values() for index in indices})
        for filtering in recipe.filters:
            parts = [
                preprocess(part.stored[..., used, :], part.rate, filtering, part.starts, part.length)
                for part in recordings
            ]
            trials, rate = np.concatenate([signals for signals, _ in parts]), parts[0][1]
            for subset, indices in picks.items():
                own = trials if indices == used else trials[:, np.searchsorted(used, indices)]
                for scheme in recipe.schemes:
                    for row in self.scheme_rows(own, labels, rate, filtering, scheme):
                        yield {**swept(filtering, recipe.filters), "subset": subset, **row}

    def run(self) -> list[Row]:
        with threadpool_limits(1):
            return [
                {"subject": subject, **row}
                for subject, sources in find_sources(self.recipe).items()
                for row in self.subject_rows(read_recordings(self.recipe, sources))
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="sweep files, merged in order")
    parser.add_argument("--data-root", type=Path, help="where the recordings are (beside the sweep file)")
    options = parser.parse_args()
    for name in LAZY_IMPORTS:
        importlib.import_module(name)
    start = time.process_time()
    peer = Peer(read_recipe(options.files, options.data_root))
    rows = peer.run()
    seconds = time.process_time() - start
    print(json.dumps({"seconds": seconds, "classifier_seconds": peer.seconds, "rows": rows}))


if __name__ == "__main__":
    main()
