"""The usual peer: MNE's CSP and an SVC in a Pipeline under GridSearchCV, on whole trials.

Prints a results table: python -m peers.usual FILE.toml... (with bench/ on PYTHONPATH).
The trials are filtered once, but CSP is fitted again for every point, as a Pipeline does.
"""

import itertools
import os
from typing import Any

import mne
from mne.decoding import CSP
from sklearn.metrics import accuracy_score
from sklearn.model_selection import GridSearchCV, PredefinedSplit
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC

from peers import command
from peers.classifiers import SVC_ITERATIONS
from peers.command import Cell, Row, result_row
from peers.sweep import CONTROL, Point, Sweep
from peers.trials import (
    Floats,
    Integers,
    band_pass,
    find_sources,
    interleaved_folds,
    read_trials,
    subset_indices,
)


def candidate(kind: str, point: Point) -> dict[str, list[Any]]:
    """The SVC that is equal to the point's SVM on x / scale."""
    c, gamma = point.get("c", 1), point.get("scale", 1) ** -2
    return {
        "svc__kernel": [kind.removeprefix("svm-")],
        "svc__C": [c * gamma if kind == "svm-linear" else c],
        "svc__gamma": [gamma],
        "svc__degree": [point.get("degree", 3)],
    }


def score_fold(model: Any, signals: Floats, labels: Integers) -> dict[str, float]:
    correct = accuracy_score(labels, model.predict(signals), normalize=False)
    return {"correct": correct, "stopped": model["svc"].fit_status_}


def search(sweep: Sweep, cell: Cell, signals: Floats, labels: Integers, jobs: int) -> list[Row]:
    points = [(grid.kind, point) for grid in sweep.grids for point in grid.points]
    csp = CSP(n_components=2 * cell.pairs, component_order="alternate", log=True)
    folds = PredefinedSplit(interleaved_folds(labels, sweep.folds))
    results = (
        GridSearchCV(
            Pipeline([("csp", csp), ("svc", SVC(coef0=1, max_iter=SVC_ITERATIONS))]),
            [candidate(kind, point) for kind, point in points],
            scoring=score_fold,
            cv=folds,
            n_jobs=jobs,
            refit=False,
            error_score="raise",
        )
        .fit(signals, labels)
        .cv_results_
    )
    return [
        result_row(cell, kind, point, len(labels), round(mean * folds.get_n_splits()), stopped == 0)
        for (kind, point), mean, stopped in zip(
            points, results["mean_test_correct"], results["mean_test_stopped"], strict=True
        )
    ]


def run(sweep: Sweep, jobs: int) -> list[Row]:
    if sweep.schemes != [CONTROL] or not all(grid.kind.startswith("svm") for grid in sweep.grids):
        raise ValueError("the usual peer takes SVMs on whole trials only")
    # MNE logs to standard output, where the table goes; the workers read the level from the environment.
    os.environ["MNE_LOGGING_LEVEL"] = "error"
    mne.set_log_level("error")
    rows = []
    for subject, sources in find_sources(sweep).items():
        trials = read_trials(sweep, sources)
        for band in sweep.bands:
            signals = band_pass(trials, band, sweep.design).signals
            for subset, pairs in itertools.product(sweep.subsets, sweep.pairs):
                cell = Cell(subject, *band, subset, *CONTROL, pairs)
                rows += search(
                    sweep, cell, signals[:, subset_indices(subset, trials.channels)], trials.labels, jobs
                )
    return rows


if __name__ == "__main__":
    command.main(run, __doc__)
