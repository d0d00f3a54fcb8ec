import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from program import EVERY_CLASSIFIER, eegsweep, export, simulated_trials
from shards import (
    ANOTHER_ROUND,
    SEARCHED,
    TWO_STAGE,
    files_of,
    merge,
    records,
    run_rounds,
    shard,
    single_run,
    states,
    status_of,
    tables,
)

GRID = EVERY_CLASSIFIER + 'fusion.tie = ["first", "score"]\n'
SMALL = 'classifier = [{ kind = "lda", gamma = [0, 0.5] }, { kind = "svm-rbf", c = [0.25, 4, 64] }]\n'
VALIDATED = "cv = { folds = 3, nested = 2, permutations = 3 }\n"


def test_merged_shards_give_a_single_runs_tables_and_report(project):
    done = [shard(project, GRID, index, 3) for index in (2, 0, 1)]
    assert [file.name for file in project.out.iterdir()] == ["shards"]
    assert "eegsweep merge" in eegsweep("export", project.out, status=2).stderr
    assert status_of(project.out)["needs"] == "merge"
    summary = json.loads(eegsweep("merge", project.out, "--json").stdout)
    assert all(own["computed"] == own["rows"] > 0 for own in done)
    assert sum(own["computed"] for own in done) == summary["rows"]
    expected = single_run(project, GRID)
    assert tables(project.out) == expected
    assert (project.out / "report.html").exists()
    assert status_of(project.out)["finished"]
    merge(project.out)
    assert tables(project.out) == expected
    assert shard(project, GRID, 0, 3)["computed"] == 0


@pytest.mark.heavy
def test_more_shards_than_branches_split_no_chain(project):
    sweep = """
        data = [{ files = "A.mat", classes = { left = 1, right = 2 } }]
        windows = { size = 0.5, increment = 0.05, control = false }
        [[classifier]]
        kind = "svm-rbf"
        c = { pow2 = [-9, 2], step = 0.125 }
        scale = { pow2 = [0, 12], step = 0.5 }
    """
    (computed,) = run_rounds(project, sweep, [project.out] * 4)
    chain = 89
    assert sum(computed) == 25 * chain
    assert all(rows % chain == 0 for rows in computed)
    assert max(computed) < sum(computed)
    assert tables(project.out, 2) == single_run(project, sweep, count=2)


@pytest.mark.parametrize("apart", [False, True])
def test_two_stages_take_two_rounds(project, apart):
    folders = [project.folder / f"part {index}" if apart else project.out for index in range(2)]
    rounds = run_rounds(project, SMALL + TWO_STAGE, folders)
    assert [sum(computed) for computed in rounds] == [10, 8]
    assert tables(project.out) == single_run(project, SMALL + TWO_STAGE)


@pytest.mark.parametrize(
    "sweep",
    [
        VALIDATED + TWO_STAGE,
        pytest.param('cv = { scheme = "subject", permutations = 2 }', marks=pytest.mark.heavy),
    ],
)
def test_nested_folds_and_permutations_are_shared_too(project, sweep):
    sweep = SMALL + sweep
    assert len(run_rounds(project, sweep, [project.out] * 2)) > 2
    names = ["results", "selected", "permutations"] + ["nested", "nested-predictions"] * ("nested" in sweep)
    project.run(sweep, out=project.folder / "single")
    merge(project.folder / "copy", project.out)
    for name in names:
        expected = export(project.folder / "single", name)
        assert export(project.out, name) == export(project.folder / "copy", name) == expected


@pytest.mark.heavy
@pytest.mark.parametrize("strategy", ["halving", "bayes", "random"])
def test_nested_searches_of_svm_chains_choose_as_in_a_single_run(project, strategy):
    """An SVM's solution depends on its chain, which these searches take only parts of."""
    sweep = (
        SEARCHED + f'search = {{ strategy = "{strategy}", budget = 40 }}\ncv = {{ folds = 3, nested = 2 }}'
    )
    assert len(run_rounds(project, sweep, [project.out] * 2)) > 1
    assert {file.name[0] for file in files_of(project.out) if len(list(records(file))) > 2} == {"0", "1"}
    assert tables(project.out, 7) == single_run(project, sweep, count=7)


def test_merge_names_a_missing_shard_and_that_shard_alone_completes_it(project):
    for index in (0, 2):
        shard(project, GRID, index, 4)
    assert "2 of 4 shards missing or unfinished: 1,3." in merge(project.out, status=1).stderr
    assert states(project.out) == ["done", "waiting", "done", "waiting"]
    assert "not finished" in eegsweep("export", project.out).stderr
    shard(project, GRID, 3, 4)
    assert json.loads(merge(project.out, "--json", status=1).stdout)["missing_shards"] == [1]
    assert shard(project, GRID, 0, 4)["computed"] == 0
    shard(project, GRID, 1, 4)
    merge(project.out)
    assert tables(project.out) == single_run(project, GRID)


def test_another_number_of_shards_divides_only_what_is_missing(project):
    first = shard(project, GRID, 1, 2)["computed"]
    merge(project.out, status=1)
    (computed,) = run_rounds(project, GRID, [project.out] * 3)
    assert min(computed) > 0
    assert first + sum(computed) == len(export(project.out).splitlines()) - 1
    assert tables(project.out) == single_run(project, GRID)


def test_a_plain_run_and_shards_reuse_each_others_results(project):
    narrow = project.run(SMALL.replace("[0, 0.5]", "0"))["rows"]
    first = shard(project, SMALL, 0, 2)["computed"]
    summary = project.run(SMALL)
    assert summary["reused"] == narrow + first < summary["rows"]
    assert first > 0
    assert tables(project.out) == single_run(project, SMALL)


def test_shards_widen_a_finished_table(project):
    project.run(SMALL.replace("[0, 0.5]", "0"))
    assert sum(run_rounds(project, SMALL, [project.out] * 2)[0]) == 6
    assert tables(project.out) == single_run(project, SMALL)


@pytest.mark.parametrize("earlier", ["", "DELETE FROM runs; DELETE FROM header;"], ids=["narrower", "none"])
def test_a_merge_that_stopped_before_its_table_goes_on(project, earlier):
    def change(sql):
        with closing(sqlite3.connect(project.out / "results.sqlite")) as database:
            database.executescript(sql)

    project.run(SMALL.replace("[0, 0.5]", "0"))
    for index in range(2):
        shard(project, SMALL, index, 2)
    change(earlier + "CREATE TRIGGER stop BEFORE INSERT ON runs BEGIN SELECT RAISE(ABORT, 'stopped'); END")
    assert "stopped" in merge(project.out, status=1).stderr
    change("DROP TRIGGER stop")
    merge(project.out)
    assert tables(project.out) == single_run(project, SMALL)


def test_shuffled_labels_stay_shuffled(project):
    run_rounds(project, SMALL, [project.out] * 2, "--shuffle-labels", 7)
    assert tables(project.out) == single_run(project, SMALL, "--shuffle-labels", 7)


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize(
    ("change", "cause"),
    [("seed = 2", "different sweeps"), ("shuffle", "--shuffle-labels"), ("data", "different data")],
)
def test_merge_refuses_other_sweeps_and_other_data(project, change, cause, apart):
    shard(project, "", 0, 2)
    other = project.folder / "other" if apart else project.out
    if change == "data":
        project.record("B", *simulated_trials(9))
    shard(
        project, change * ("=" in change), 1, 2, *["--shuffle-labels", 1] * (change == "shuffle"), out=other
    )
    assert cause in merge(project.folder / "all", project.out, other, status=2).stderr
    assert not (project.folder / "all").exists()


def test_merge_leaves_another_sweeps_table_alone(project):
    project.run("seed = 2")
    before = (project.out / "results.sqlite").read_bytes()
    shard(project, "", 0, 1, out=project.folder / "other")
    assert "different sweeps" in merge(project.out, project.folder / "other", status=2).stderr
    assert "holds no results" in merge(project.out, project.folder / "typo", status=2).stderr
    assert "nothing to merge" in merge(project.folder / "typo", status=2).stderr
    assert "holds no results" in eegsweep("status", project.folder / "typo", status=2).stderr
    assert (project.out / "results.sqlite").read_bytes() == before


def test_shards_from_machines_with_other_paths_merge_where_the_data_is(project, tmp_path):
    expected = single_run(project, SMALL)
    for index in range(2):
        root = tmp_path / f"machine {index}"
        shutil.copytree(project.folder, root, ignore=shutil.ignore_patterns("out"))
        shard(project, SMALL, index, 2, "--data-root", root)
        shutil.rmtree(root)
    assert "--sweep" in merge(project.out, status=2).stderr
    assert "different sweeps" in merge(project.out, "--sweep", *project.files("seed = 2"), status=2).stderr
    merge(project.out, "--sweep", *project.files(SMALL))
    assert tables(project.out) == expected


def test_merge_refuses_recordings_that_changed_after_the_shards_ran(project):
    shard(project, "", 0, 1)
    project.record("B", *simulated_trials(9))
    assert "B.mat" in merge(project.out, status=2).stderr


def test_merged_shard_files_can_be_deleted(project):
    shard(project, SMALL + TWO_STAGE, 0, 1)
    merge(project.out, status=ANOTHER_ROUND)
    assert status_of(project.out)["needs"] == "round"
    files_of(project.out)[0].unlink()
    assert run_rounds(project, SMALL + TWO_STAGE, [project.out]) == [[8]]


@pytest.mark.parametrize("text", ["2/2", "1", "-1/2", "0/0", "a/b", "0/2/3", "0/", "0/9999999"])
def test_a_shard_must_be_one_of_its_number(project, text):
    assert "must be I/N" in eegsweep(*project.command("", f"--shard={text}"), status=2).stderr
