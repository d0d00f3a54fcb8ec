"""The searches that take a budget."""

import sqlite3
from collections import Counter
from contextlib import closing

import numpy as np
import pytest

from program import eegsweep, export, rows, simulated_trials
from shards import ANOTHER_ROUND, merge, run_rounds, shard, single_run, tables

STRATEGIES = ["random", "halving", "bayes"]
# No solver here starts from another point's solution, so a row is the same in every search.
SPACE = """
    channels.subsets = ["C", "all"]
    fusion.tie = ["first", "score"]
    classifier = [
        { kind = "lda", gamma = [0, 0.25, 0.5, 1], delta = [0, 0.25, 0.5, 1] },
        { kind = "nb", kernel = ["gaussian", "box"], width = [0.1, 0.3, 1] },
        { kind = "rf", trees = [3, 9], min_leaf = 4 },
    ]
"""
POSSIBLE = 2 * 2 * 3 * 24
VALIDATED = "cv = { folds = 3, nested = 2, permutations = 2 }\n"


def searching(strategy, budget=60, more="", space=SPACE):
    return f'{space}search = {{ strategy = "{strategy}", budget = {budget}{more} }}\n'


def lines(folder):
    return export(folder).splitlines()


@pytest.mark.parametrize(("strategy", "kept"), [("random", 60), ("halving", 7), ("bayes", 60)])
def test_every_row_is_the_grids_own(project, strategy, kept):
    summary = project.run(searching(strategy))
    assert summary["search"] == {"strategy": strategy, "tried": 60, "possible": POSSIBLE}
    assert summary["rows"] == summary["computed"] == 2 * kept
    found = lines(project.out)
    assert found == [line for line in project.fresh_export(SPACE).splitlines() if line in set(found)]
    assert Counter(row["subject"] for row in rows(project.out)) == {"A": kept, "B": kept}

    page = (project.out / "report.html").read_text()
    text = eegsweep(*project.command(searching(strategy))).stdout
    assert f"(0 computed, {2 * kept} reused)" in text
    for said in (page, text):
        assert f"The {strategy} search tried 60 of {POSSIBLE} configurations." in said
        assert "some classifiers far more than others" in said or strategy == "halving"
        assert ("holds only the 7 that went on to every fold" in said) == (strategy == "halving")
    parts = {file.name for file in (project.out / "report").iterdir()}
    assert "leaderboard.csv" in parts
    assert not parts & {"schemes.csv", "subsets.csv", "grids.svg"}


@pytest.mark.parametrize(
    "cv",
    [
        'scheme = "chronological", folds = 10, margin = 1',
        'scheme = "stratified", folds = 2, repeats = 5',
        'scheme = "split", test_fraction = 0.3',
        'scheme = "subject"',
    ],
)
def test_halving_finds_an_effect_under_every_scheme(project, cv):
    for seed, name in enumerate("AB"):
        project.record(name, *simulated_trials(seed, gain=2))
    validation = f"cv = {{ {cv} }}\ntraining.class_weights = 'balanced'"
    summary = project.run(searching("halving", more=', metric = "roc_auc"') + validation, "--no-report")
    assert summary["best"]["roc_auc"] > 0.9
    assert set(lines(project.out)) < set(project.fresh_export(SPACE + validation, "--no-report").splitlines())


@pytest.mark.parametrize("strategy", ["random", "bayes"])
def test_an_ample_budget_gives_the_whole_grid(project, strategy):
    project.run(searching(strategy, 1000))
    assert export(project.out) == project.fresh_export(SPACE, "--no-report")
    assert (project.out / "report/schemes.csv").exists()


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_smallest_budgets_are_kept(project, strategy):
    for budget in (1, 2):
        summary = project.run(searching(strategy, budget))
        assert len(rows(project.out)) == 2 * (1 if strategy == "halving" else budget)
        assert summary["best_is_selection_biased"] == (budget > 1)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_seed_alone_decides(project, strategy):
    def exported(seed, threads):
        return project.fresh_export(searching(strategy, more=seed), "--threads", threads, "--no-report")

    first = exported("", 1)
    assert exported(", seed = 1", 3) == first
    other = exported(", seed = 2", 1)
    assert other != first
    project.run(SPACE, "--no-report")
    assert set(other.splitlines()) < set(lines(project.out)), "the folds follow the sweep's seed"
    assert project.run(searching(strategy), "--no-report")["computed"] == 0
    assert export(project.out) == first


@pytest.mark.parametrize("strategy", ["halving", "bayes"])
@pytest.mark.parametrize(("subjects", "selection"), [(2, "per-subject"), (9, "across-subjects")])
def test_a_search_turns_to_what_works(project, strategy, subjects, selection):
    for seed in range(subjects):
        project.record(chr(ord("A") + seed), *simulated_trials(seed, gain=2.5))
    space = """
        channels.subsets = ["telling", "left", "right", "far"]
        channels.custom.telling = ["C5", "C3"]
        channels.custom.left = ["C1", "Cz"]
        channels.custom.right = ["C2", "C4"]
        channels.custom.far = ["C6", "Pz"]
        features.pairs = 1
        classifier = [{ kind = "lda", gamma = { range = [0, 1], step = 0.02 } }]
    """
    project.run(searching(strategy, 90, f', selection = "{selection}"', space), "--no-report")
    subsets = [row["subset"] for row in rows(project.out)]
    assert subsets.count("telling") > 0.7 * len(subsets)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_no_test_trial_has_a_say_in_its_folds_search(project, strategy):
    sweep = searching(strategy) + 'cv = { scheme = "interleaved", folds = 3, nested = 3 }'

    def choices():
        said = eegsweep(*project.command(sweep, "--no-report"))
        outcomes = ("correct", "accuracy")
        return said, [
            {key: row[key] for key in row if key not in outcomes} for row in rows(project.out, "nested")
        ]

    said, before = choices()
    assert "also holds results" not in said.stderr
    for seed, name in enumerate("AB"):
        signals, labels = simulated_trials(seed)
        tested = [np.sum(labels[:trial] == label) % 3 == 0 for trial, label in enumerate(labels)]
        signals[tested] = simulated_trials(seed + 10)[0][tested]
        project.record(name, signals, labels)
    _, after = choices()
    assert [old == new for old, new in zip(before, after, strict=True)][::3] == [True, True]
    assert before != after


def test_permutations_are_of_this_search_and_leave_no_scores(project):
    for change in (searching("halving", 3), searching("halving"), searching("halving", more=", seed = 5")):
        sweep = change + "cv.permutations = 4"
        project.run(sweep, "--no-report")
        project.fresh_export(sweep, "--no-report")
        fresh = max(project.folder.glob("fresh-*"), key=lambda folder: int(folder.name[6:]))
        assert export(project.out, "permutations") == export(fresh, "permutations")
    with closing(sqlite3.connect(fresh / "results.sqlite")) as database:
        # The table's own two screenings of each subject.
        assert database.execute("SELECT count(DISTINCT design) FROM scores").fetchone()[0] <= 4


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("strategy", "cv"),
    [
        *((strategy, VALIDATED) for strategy in STRATEGIES),
        ("halving", 'cv = { scheme = "subject", nested = 2, permutations = 2 }'),
    ],
)
def test_shards_give_a_single_runs_tables(project, strategy, cv):
    project.record("C", *simulated_trials(2))
    sweep = searching(strategy, 30) + cv
    run_rounds(project, sweep, [project.out] * 2)
    assert tables(project.out, 8) == single_run(project, sweep, count=8)


@pytest.mark.parametrize(("strategy", "rows_so_far"), [("halving", 0), ("bayes", 20)])
def test_an_unfinished_search_says_so_and_goes_on(project, strategy, rows_so_far):
    sweep = searching(strategy)
    shard(project, sweep, 0, 1)
    merge(project.out, status=ANOTHER_ROUND)
    assert len(rows(project.out)) == rows_so_far
    eegsweep("report", project.out)
    assert "The run is not finished" in (project.out / "report.html").read_text()
    assert project.run(sweep)["reused"] == rows_so_far
    assert export(project.out) == project.fresh_export(sweep, "--no-report")


def test_a_plan_names_the_budget(project):
    text = eegsweep("plan", *project.files(searching("halving"))).stdout
    assert f"halving on 60 of {POSSIBLE} configurations" in text
    assert "2 subjects x 7 configurations" in text


@pytest.mark.parametrize(
    ("search", "complaint"),
    [
        ('strategy = "bayes"', "needs `budget`"),
        ('strategy = "halving", budget = 0', "`budget`"),
        ('strategy = "random", budget = 2.5', "`budget`"),
        ('strategy = "random", budget = 2e6', "`budget`"),
        ("budget = 10", "`budget` applies only where"),
        ('strategy = "two-stage", seed = 1', "`seed` applies only where"),
    ],
)
def test_mistakes_are_named(project, search, complaint):
    said = eegsweep(*project.command(f"search = {{ {search} }}"), status=2).stderr
    assert complaint in said
    assert ".toml" in said


def test_a_later_file_can_go_back_to_the_grid(project):
    (project.folder / "base.toml").write_text(project.BASE + searching("random", 1, space=""))
    assert project.run('search.strategy = "grid"', "--no-report")["rows"] == 6
