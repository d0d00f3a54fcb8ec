"""The careful peer: filters once, shares CSP features across each grid, and keeps every core busy.

Prints a results table: python -m peers.careful FILE.toml... (with bench/ on PYTHONPATH).
"""

import multiprocessing
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from peers import command
from peers.classifiers import Problem, batches, classify, vote
from peers.command import Cell, Row, result_row
from peers.csp import fold_features, window_scatter
from peers.sweep import Point, Sweep
from peers.trials import (
    Floats,
    Integers,
    Source,
    Trials,
    band_pass,
    find_sources,
    interleaved_folds,
    read_trials,
    subset_indices,
)

Filtered = tuple[str, tuple[float, float], Trials]
"""A subject, a band, and the trials in that band."""


@dataclass(frozen=True)
class Fold:
    cell: Cell
    features: Floats  # trials x windows x features
    labels: Integers
    test: Integers  # the trials held out
    seed: int


@dataclass(frozen=True)
class Task:
    fold: Fold
    kind: str
    points: list[Point]
    keys: list[tuple[int, int]]  # for each point, the index of its grid and its index there


def filter_subject(sweep: Sweep, subject: str, sources: list[Source]) -> list[Filtered]:
    trials = read_trials(sweep, sources)
    return [(subject, band, band_pass(trials, band, sweep.design)) for band in sweep.bands]


def make_folds(sweep: Sweep, filtered: Filtered, scheme: tuple[float, float]) -> list[Fold]:
    subject, band, trials = filtered
    scatter = window_scatter(trials, scheme)
    fold_of = interleaved_folds(trials.labels, sweep.folds)
    folds = []
    for subset in sweep.subsets:
        picks = np.array(subset_indices(subset, trials.channels))
        part = scatter if subset == "all" else np.ascontiguousarray(scatter[:, :, picks[:, None], picks])
        for pairs, by_fold in fold_features(part, trials.labels, fold_of, sweep.pairs).items():
            cell = Cell(subject, *band, subset, *scheme, pairs)
            for fold, features in enumerate(by_fold):
                test = np.flatnonzero(fold_of == fold)
                folds.append(Fold(cell, features, trials.labels, test, sweep.seed * sweep.folds + fold))
    return folds


def make_tasks(sweep: Sweep, fold: Fold) -> Iterator[Task]:
    for number, grid in enumerate(sweep.grids):
        for batch in batches(grid, fold.features.shape[2]):
            yield Task(fold, grid.kind, [grid.points[i] for i in batch], [(number, i) for i in batch])


def score(task: Task) -> list[tuple[int, bool]]:
    """For each point, the fold's correct trials and whether the solver converged."""
    fold = task.fold
    _, windows, features = fold.features.shape
    problem = Problem(
        train=np.delete(fold.features, fold.test, axis=0).reshape(-1, features),
        labels=np.repeat(np.delete(fold.labels, fold.test), windows),
        test=fold.features[fold.test].reshape(-1, features),
        seed=fold.seed,
    )
    scores, converged = zip(*classify(task.kind, problem, task.points), strict=True)
    predicted = vote(np.reshape(scores, (len(scores), len(fold.test), windows, -1)))
    return list(zip((predicted == fold.labels[fold.test]).sum(axis=1).tolist(), converged, strict=True))


def run(sweep: Sweep, jobs: int) -> list[Row]:
    sources = find_sources(sweep)
    # Forked workers inherit the imported libraries and the limit of one BLAS thread.
    with threadpool_limits(1), ProcessPoolExecutor(jobs, multiprocessing.get_context("fork")) as pool:
        subjects = pool.map(partial(filter_subject, sweep), sources.keys(), sources.values())
        pending = [
            pool.submit(make_folds, sweep, filtered, scheme)
            for bands in subjects
            for filtered in bands
            for scheme in sweep.schemes
        ]
        # Large problems go first, so that the cores finish together.
        folds = sorted((fold for job in pending for fold in job.result()), key=lambda f: -f.features.size)
        tasks = [task for fold in folds for task in make_tasks(sweep, fold)]
        outcomes = defaultdict(list)
        results = pool.map(score, tasks, chunksize=max(1, len(tasks) // (200 * jobs)))
        for task, result in zip(tasks, results, strict=True):
            for key, outcome in zip(task.keys, result, strict=True):
                outcomes[task.fold.cell, key].append((len(task.fold.test), *outcome))
    rows = []
    for (cell, (number, index)), by_fold in sorted(outcomes.items()):
        grid, (trials, correct, converged) = sweep.grids[number], zip(*by_fold, strict=True)
        rows.append(
            result_row(cell, grid.kind, grid.points[index], sum(trials), sum(correct), all(converged))
        )
    return rows


if __name__ == "__main__":
    command.main(run, __doc__)
