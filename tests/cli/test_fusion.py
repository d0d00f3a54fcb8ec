"""Counted windows and the fusion rules, against scikit-learn."""

import json

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from plain_decoder import filtered
from plain_fusion import cut, fused
from program import eegsweep, export, rows, run_resolved_sweep, simulated_trials
from shards import run_rounds

CLASSES = "abc"
RULES = ["majority", "mean", "join", "stack"]
EVERY_RULE = {"rule": RULES}
THIRDS = [0, 67, 133], 67
LDA = {"kind": "lda"}


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def sweep(classes=2, files="A.mat", **tables):
    codes = {name: code for code, name in enumerate(CLASSES[:classes], 1)}
    tables = {
        "data": [{"files": files, "classes": codes}],
        "trials": {"span": [0, 2]},
        "windows": {"parts": 3, "control": False},
        "features": {"pairs": 1},
        "classifier": [LDA],
        "cv": {"folds": 3},
    } | tables
    return "\n".join(f"{name} = {toml(table)}" for name, table in tables.items())


@pytest.fixture
def project(project):
    """Without the base sweep, whose windows could not be taken away."""
    (project.folder / "base.toml").write_text("")
    return project


def record(project, name="A", seed=0, classes=2, trials=45, gain=1.2):
    signals, labels = simulated_trials(seed, classes, trials, gain)
    project.record(name, signals, labels)
    return filtered(signals), labels - 1


def having(table, **cells):
    return [
        row for row in table if all(row.get(name, str(cell)) == str(cell) for name, cell in cells.items())
    ]


def said(table, column="predicted"):
    return [CLASSES.index(row[column]) for row in table]


def splits_of(table):
    """For each fold of a `folds` table, the places of its training and test trials."""
    splits = []
    for fold in sorted({row["fold"] for row in table} - {""}, key=int):
        tested = np.array([row["fold"] == fold for row in table])
        withheld = np.array([fold in row.get("withheld_from", "").split() for row in table])
        splits.append((np.flatnonzero(~tested & ~withheld), np.flatnonzero(tested)))
    return splits


def expected(windows, labels, splits, classifier, fusion, balanced=False):
    """The tested trials' labels, in the order of the trials, and their ROC area."""
    answers = []
    for train, test in splits:
        counts = np.bincount(labels[train])
        weights = counts.mean() / counts if balanced else None
        answers.append(fused(classifier, fusion, windows[train], labels[train], windows[test], weights))
    tested = np.concatenate([test for _, test in splits])
    predicted, scores = (np.concatenate(part) for part in zip(*answers, strict=True))
    areas = [
        roc_auc_score(
            labels[tested] == label, (scores[..., label] - np.delete(scores, label, 2).max(2)).mean(1)
        )
        for label in np.unique(labels)
    ]
    return predicted[np.argsort(tested)].tolist(), np.mean(areas)


@pytest.mark.parametrize(
    ("classes", "classifier", "balanced"),
    [
        (2, LDA, False),
        (3, {"kind": "gnb"}, False),
        (3, {"kind": "knn", "weights": "inverse"}, False),
        (2, LDA, True),
    ],
    ids=str,
)
def test_each_rule_is_its_definition(project, classes, classifier, balanced):
    signals, labels = simulated_trials(0, classes, 70, gain=1.2)
    kept = (labels > 1) | (np.arange(70) < 40)
    project.record("A", signals[kept], labels[kept])
    windows, labels = cut(filtered(signals[kept]), *THIRDS), labels[kept] - 1
    fusion = {"rule": RULES, "stack_folds": [2, 100], "stack_c": [0.2, 30]}
    if classifier is not LDA or balanced:
        fusion["stack_folds"] = [2, 3]
    training = {"class_weights": "balanced" if balanced else "none"}
    project.run(sweep(classes, classifier=[classifier], fusion=fusion, training=training))
    results, predictions = rows(project.out), rows(project.out, "predictions")
    splits = splits_of(rows(project.out, "folds"))
    assert len({row["roc_auc"] for row in results}) == len(results) - 1 == 6  # the two votes share scores
    for row in results:
        own = {key: row[key] for key in fusion}
        numbers = {key: json.loads(cell) for key, cell in own.items() if key != "rule" and cell}
        labelled, area = expected(windows, labels, splits, classifier, own | numbers, balanced)
        assert said(having(predictions, **own)) == labelled, own
        assert float(row["roc_auc"]) == pytest.approx(area, abs=1e-5), own


@pytest.mark.parametrize(
    ("windows", "size", "increment", "starts", "samples"),
    [
        ({"parts": 2}, "1", "1", [0, 100], 100),
        ({"parts": 7}, "0.285714", "0.285714", [0, 29, 57, 86, 114, 143, 171], 29),
        ({"size": 0.75, "count": 3}, "0.75", "0.625", [0, 63, 125], 75),
        ({"size": 0.605, "count": 4}, "0.605", "0.465", [0, 47, 93, 139], 61),  # the last is moved back
    ],
    ids=str,
)
def test_counted_windows_reach_from_end_to_end(project, windows, size, increment, starts, samples):
    signals, labels = record(project)
    project.run(sweep(windows=windows | {"control": False}, fusion={"rule": "join"}))
    (row,) = rows(project.out)
    assert (row["window"], row["increment"]) == (size, increment)
    splits = splits_of(rows(project.out, "folds"))
    labelled, area = expected(cut(signals, starts, samples), labels, splits, LDA, {"rule": "join"})
    assert said(rows(project.out, "predictions")) == labelled
    assert float(row["roc_auc"]) == pytest.approx(area, abs=1e-5)


def test_a_scheme_that_is_named_twice_runs_once_and_a_later_file_decides(project):
    record(project)

    def schemes(base, later=""):
        (project.folder / "base.toml").write_text(sweep(windows=base))
        project.run(later)
        return [(row["window"], row["increment"]) for row in rows(project.out)][1:]

    assert schemes({"parts": [2, 4], "size": 1, "count": [2, 3]}) == [
        ("1", "1"),
        ("1", "0.5"),
        ("0.5", "0.5"),
    ]
    assert schemes({"size": 1, "increment": 0.1}, "windows.count = 5") == [("1", "0.25")]
    assert schemes({"size": 1, "count": 5}, "windows.increment = 0.1") == [("1", "0.1")]


def test_a_stacker_learns_from_scores_of_unseen_trials(project):
    """A nearest neighbour is right on all its training trials, which would hide the one useful window."""
    signals, labels = simulated_trials(0, trials=80, gain=1)
    signals[np.arange(80), labels - 1, :25] *= 6
    project.record("A", signals, labels)
    nearest = {"kind": "knn", "k": 1}
    fusion = {"rule": ["majority", "stack"], "stacker": ["logistic", "network"], "stack_units": 200}
    project.run(sweep(windows={"parts": 8, "control": False}, classifier=[nearest], fusion=fusion))
    windows = cut(filtered(signals), range(0, 200, 25), 25)
    splits = splits_of(rows(project.out, "folds"))
    leaky, _ = expected(windows, labels - 1, splits, nearest, {"rule": "stack", "leaks": True})
    voted, logistic, network = (float(row["accuracy"]) for row in rows(project.out))
    assert max(voted, np.mean(leaky == labels - 1)) < 0.85 < 0.95 < min(logistic, network)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_network_stacks_as_scikit_learns_does_but_for_its_random_start(project):
    signals, labels = record(project, classes=3, trials=120, gain=1.3)
    fusion = {"rule": "stack", "stacker": "network"}
    project.run(sweep(3, fusion=fusion | {"stack_units": [1, 100]}))
    splits = splits_of(rows(project.out, "folds"))
    labelled, _ = expected(cut(signals, *THIRDS), labels, splits, LDA, fusion | {"stack_units": 100})
    narrow, wide = np.reshape(said(rows(project.out, "predictions")), (2, -1))
    assert np.mean(narrow == labelled) < 0.7 < 0.9 < np.mean(wide == labelled)


@pytest.mark.parametrize(
    "features", [{"pairs": 1}, {"kind": "correlation", "standardize": True, "pca": 4}], ids=str
)
def test_no_rule_learns_from_a_tested_or_withheld_trial(project, features):
    """Trials 0 to 29 are tested by fold 0, 30 to 39 are withheld from it, and it trains on the rest."""
    lines = [f"{trial},{0 if trial < 30 else 1},{0 if 30 <= trial < 40 else ''}" for trial in range(64)]
    (project.folder / "folds.csv").write_text("\n".join(["trial,fold,withheld_from", *lines]))
    fusion = {"rule": RULES, "stacker": ["logistic", "network"]}
    text = sweep(features=features, fusion=fusion, cv={"scheme": "file", "file": "folds.csv"})

    def first_answers(changed):
        signals, labels = simulated_trials(0, trials=64, gain=1)
        labels[changed] = 3 - labels[changed]
        signals[changed] = simulated_trials(1, trials=64, gain=5)[0][changed]
        project.record("A", signals, labels)
        project.run(text)
        return np.reshape(said(rows(project.out, "predictions")), (5, 64))[:, :20]

    answers = first_answers(slice(0))
    assert np.array_equal(first_answers(slice(20, 40)), answers)
    assert (first_answers(slice(40, 60)) != answers).any(axis=1).all()


@pytest.mark.parametrize(
    "cv",
    [
        {"scheme": "stratified", "folds": 2, "repeats": 2},
        {"scheme": "interleaved", "folds": 2},
        {"scheme": "chronological", "folds": 3, "margin": 2},
        {"scheme": "run"},
        {"scheme": "session"},
        {"scheme": "subject"},
        {"scheme": "split", "test_fraction": 0.4},
        {"scheme": "split", "test_sessions": 2},
    ],
    ids=str,
)
def test_every_rule_follows_every_scheme(project, cv):
    names = [f"{subject}-{session}-{run}" for subject in "PQ" for session in (1, 2) for run in (1, 2)]
    parts = [record(project, name, seed, trials=10) for seed, name in enumerate(names)]
    signals, labels = (np.concatenate(part) for part in zip(*parts, strict=True))
    project.run(sweep(files="{subject}-{session}-{run}.mat", fusion=EVERY_RULE, cv=cv))
    last = cv.get("repeats", 1) - 1
    splits = splits_of(having(rows(project.out, "folds"), subject="P", repeat=last))
    if cv["scheme"] == "subject":
        splits = [(np.arange(40, 80), np.arange(40))]
    predictions = having(rows(project.out, "predictions"), subject="P", repeat=last)
    for rule in RULES:
        labelled, _ = expected(cut(signals, *THIRDS), labels, splits, LDA, {"rule": rule})
        assert said(having(predictions, rule=rule)) == labelled, rule


def test_nested_selection_stacks_within_its_inner_folds(project):
    signals, labels = record(project, trials=60)
    project.run(sweep(fusion={"rule": "stack", "stack_folds": [2, 3]}, cv={"folds": 3, "nested": 2}))
    windows, inner = cut(signals, *THIRDS), rows(project.out, "inner-folds")
    chosen = rows(project.out, "nested")
    assert len(chosen) == 3
    for row in chosen:
        own = having(inner, fold=row["fold"])
        trials = np.array([int(each["trial"]) for each in own])
        splits = splits_of([{"fold": each["inner_fold"]} for each in own])
        accuracies = {}
        for folds in (2, 3):
            fusion = {"rule": "stack", "stack_folds": folds}
            labelled, _ = expected(windows[trials], labels[trials], splits, LDA, fusion)
            accuracies[str(folds)] = np.mean(labelled == labels[trials])
        assert row["stack_folds"] == max(accuracies, key=accuracies.get)
        assert float(row["inner_accuracy"]) == pytest.approx(max(accuracies.values()), abs=1e-5)


@pytest.mark.heavy
def test_results_depend_on_neither_threads_shards_nor_the_other_rules(project):
    record(project, trials=30)
    tables = {
        "windows": {"parts": 2, "size": 1.25, "count": 3},
        "features": {"pairs": [1, 2], "standardize": True},
        "classifier": [{"kind": "rf", "trees": [3, 6]}, {"kind": "svm-linear"}],
        "cv": {"folds": 2, "nested": 2, "permutations": 2},
    }
    fusion = {
        "rule": RULES,
        "tie": ["score", "abstain"],
        "stacker": ["logistic", "network"],
        "stack_units": 2,
    }
    project.run(sweep(**tables, fusion=fusion), "--threads", 4)
    run_resolved_sweep(project.out)
    for table in ("predictions", "nested", "permutations"):
        assert export(project.folder / "again", table) == export(project.out, table)
    whole, project.out = project.out, project.folder / "sharded"
    run_rounds(project, sweep(**tables, fusion=fusion), [project.out] * 3)
    for table in ("results", "nested", "permutations"):
        assert export(project.out, table) == export(whole, table)
    for alone in [
        {"rule": "mean"},
        {"rule": "join"},
        {"rule": "stack", "stacker": "network", "stack_units": 2},
    ]:
        out = project.folder / alone["rule"]
        project.run(sweep(**tables | {"cv": {"folds": 2}}, fusion=alone), out=out)
        together = having(rows(project.out), **alone)
        assert [row["roc_auc"] for row in rows(out)] == [row["roc_auc"] for row in together]


def test_a_two_stage_search_tunes_each_rule_on_whole_trials(project):
    record(project)
    lda = [{"kind": "lda", "gamma": [0, 1], "delta": [100, 0]}]
    project.run(
        sweep(windows={"parts": 2}, classifier=lda, fusion=EVERY_RULE, search={"strategy": "two-stage"})
    )
    for rule in RULES:
        *whole, parted = having(rows(project.out), rule=rule)
        best = max(whole, key=lambda row: int(row["correct"]))
        assert (len(whole), parted["gamma"], parted["delta"]) == (4, best["gamma"], "0")


def test_each_key_gives_results_of_its_own(project):
    record(project)
    stack, network = {"rule": "stack"}, {"rule": "stack", "stacker": "network"}
    others = [stack | {"stack_folds": 2}, stack | {"stack_c": 2}, network, network | {"stack_units": 3}]
    for fusion in [*({"rule": rule} for rule in RULES), *others]:
        assert project.run(sweep(fusion=fusion))["computed"] == 1, fusion
    assert project.run(sweep(fusion={"rule": RULES, "stacker": ["logistic", "network"]}))["computed"] == 0


def test_too_few_trials_fail_the_stack_alone(project):
    record(project, trials=6)
    project.run(sweep(classifier=[{"kind": "gnb"}], fusion=EVERY_RULE, cv={"folds": 2}))
    reason = "stacking needs at least 2 training trials of each class"
    assert [row["reason"] for row in rows(project.out)] == ["", "", "", reason]


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        ("windows", {"parts": 1}, "`parts` is 1, but must be a whole number from 2"),
        ("windows", {"parts": 2.5}, "`parts` is 2.5, but"),
        ("windows", {"parts": 200}, "Use fewer `parts`"),
        ("windows", {"count": 3}, "`size`"),
        ("windows", {"size": 1, "count": 1}, "`count` is 1, but"),
        ("windows", {"size": 2, "count": 3}, "no room to slide"),
        ("windows", {"size": 1.9, "count": 20}, "Lower `count`"),
        ("windows", {"size": 1, "count": 3, "increment": 1}, "cannot stand beside `increment`"),
        ("fusion", {"rule": "stacking"}, "majority, mean, join, stack"),
        ("fusion", {"rule": "stack", "stacker": "lda"}, "logistic, network"),
        ("fusion", {"rule": "stack", "stack_folds": 1}, "`stack_folds` is 1, but"),
        ("fusion", {"rule": "stack", "stack_c": 0}, "`stack_c` is 0, but"),
        ("fusion", {"rule": "stack", "stack_units": 0}, "`stack_units` is 0, but"),
        ("fusion", {"stack_fold": 3}, 'Did you mean "stack_folds"'),
    ],
    ids=str,
)
def test_mistakes_are_named(project, table, keys, words):
    text = sweep(**{table: keys})
    line = 1 + [each.split()[0] for each in text.splitlines()].index(table)
    message = eegsweep("plan", *project.files(text), status=2).stderr
    assert f"extra.toml:{line}:" in message
    assert words in message


@pytest.mark.parametrize(
    ("rule", "key", "value"),
    [("mean", "tie", "first"), ("join", "stacker", "network"), ("stack", "stack_units", 4)],
)
def test_a_key_without_effect_is_warned_of(project, rule, key, value):
    text = sweep(fusion={"rule": rule, key: value})
    assert f"`{key}` has no effect" in eegsweep("plan", *project.files(text)).stderr
