"""eegsweep.run and eegsweep.load, on files."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import tomllib

import numpy as np
import pandas as pd
import pytest

import eegsweep
import program
from program import EVERY_CLASSIFIER, simulated_trials

# Far more than is done between two calls of the progress handler.
LONG = {
    "windows": {"size": 1, "increment": 0.1},
    "filter": {"band": [[8, high] for high in range(14, 44)]},
    "classifier": [{"kind": "rf", "trees": 1000}],
}


def test_python_and_the_command_give_the_same_tables(project):
    extra = EVERY_CLASSIFIER + 'cv = { nested = 2, permutations = 3 }\nfusion.tie = ["score", "abstain"]'
    summary = project.run(extra, "--no-report")
    study = eegsweep.run(project.files(extra), project.folder / "python")
    assert study.summary["best"] == summary["best"]
    assert (study.folder / "report.html").exists()
    for name in ["results", "selected", "predictions", "folds", "nested", "inner-folds", "permutations"]:
        table, command = study.table(name), program.rows(project.out, name)
        assert list(table) == list(command[0])
        for column in table:
            read = float if pd.api.types.is_numeric_dtype(table[column]) else str
            cells = [None if pd.isna(cell) else cell for cell in table[column].tolist()]
            assert cells == [read(row[column]) if row[column] else None for row in command], column
    kinds = study.results.dtypes
    assert {str(kinds[name]) for name in ["pairs", "degree", "trees", "correct", "abstained"]} == {"Int64"}
    assert {str(kinds[name]) for name in ["band_low", "window", "c", "accuracy"]} == {"float64"}
    assert set(study.results["kernel"].dropna()) == {"gaussian", "box"}


def test_dicts_files_and_recipes_merge_in_order(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    grid = {"classifier": [{"kind": "lda", "gamma": np.array([0, 0.5])}], "features": {"pairs": range(1, 3)}}
    study = eegsweep.run(
        [tomllib.loads(project.BASE), "nested", grid, {"cv": {"nested": np.int64(2)}}], "out"
    )
    project.run(
        'classifier = [{ kind = "lda", gamma = [0, 0.5] }]\nfeatures.pairs = [1, 2]\ncv.nested = 2', out="b"
    )
    assert program.export("out", "selected") == program.export("b", "selected")
    assert eegsweep.run(study.sweep, "out").summary["computed"] == 0
    assert "nested" in eegsweep.recipes()
    assert "2 subjects" in eegsweep.plan("base.toml")


def test_results_keep_their_run_when_the_folder_moves_on(project):
    first = eegsweep.run(project.files(), project.out, report=False)
    second = eegsweep.run(project.files('classifier = [{ kind = "nb" }]'), project.out, report=False)
    assert set(first.results["classifier"]) == {"lda"}
    assert second.results["kernel"].dtype == second.results["subject"].dtype  # though it is empty
    with pytest.raises(eegsweep.InputError, match="another sweep"):
        eegsweep.Model.fit(first, "A")
    loaded = pickle.loads(pickle.dumps(eegsweep.load(project.out)))
    pd.testing.assert_frame_equal(loaded.results, second.results)
    assert (loaded.subjects, loaded.classes, loaded.missing_rows) == (["A", "B"], ["left", "right"], 0)
    assert "<html" in loaded.report().read_text()


def test_text_stays_text(tmp_path):
    signals, labels = simulated_trials(0, classes=3)
    classes = ["01", "=1+1", "NA"]
    subjects = ["'quoted", "-x", "001", "NA", 'a,"b";=c', "nan", "études"]
    data = {
        name: eegsweep.Trials(signals + index, np.array(classes)[labels - 1], rate=100)
        for index, name in enumerate(subjects)
    }
    sweep = {
        "classifier": [{"kind": "lda"}],
        "channels": {"subsets": "@1", "custom": {"@1": ["1", "2", "3", "4"]}},
    }
    study = eegsweep.run(sweep, tmp_path, data=data, report=False)
    assert list(study.results["subject"]) == list(study.selected["subject"]) == subjects
    assert set(study.results["subset"]) == {"@1"}
    assert set(study.predictions["predicted"]) == set(classes)
    assert list(study.folds["label"][:30]) == list(np.array(classes)[labels - 1])
    assert "'-x" in program.export(tmp_path)


def test_mistakes_are_ordinary_exceptions(project):
    base = project.folder / "base.toml"
    for sweep, options, message in [
        ("msvm", {}, "The recipes are"),
        ([], {}, "no sweep"),
        ([base, {"filter": {"bnad": 1}}], {}, r"sweep\[1\]\['filter'\].*Did you mean"),
        (base, {"backend": "gpu"}, "backend"),
        (base, {"backend": "cuda"}, "cannot be used"),
        (base, {"memory": "lots"}, "memory"),
        (base, {"threads": -1}, "threads"),
        (base, {"data_root": base}, "not a folder"),
        (os.fsdecode(b"caf\xe9.toml"), {}, "cannot be opened"),
    ]:
        with pytest.raises(eegsweep.InputError, match=message):
            eegsweep.run(sweep, project.out, **options)
    assert not project.out.exists()
    with pytest.raises(TypeError, match="holds set"):
        eegsweep.run([base, {"seed": {1}}], project.out)
    with pytest.raises(ValueError, match="holds no results"):
        eegsweep.load(project.folder)
    with pytest.raises(ValueError, match='Did you mean "selected"'):
        eegsweep.run(base, project.out, report=False).table("selectd")


def test_the_bar_and_warnings(project, capsys):
    signals, labels = simulated_trials(0)
    signals[3, 0, 5] = np.nan
    project.record("A", signals, labels)
    with pytest.warns(eegsweep.SweepWarning, match="1 trial") as caught:
        study = eegsweep.run(project.files(), project.out, report=False)
    assert caught[0].filename == __file__
    assert [str(warning.message) for warning in caught] == study.warnings
    assert "6 of 6 rows" in capsys.readouterr().err


def test_another_thread_runs_meanwhile_and_ctrl_c_keeps_what_is_done(project):
    sweep = [project.folder / "base.toml", LONG]
    seen = []
    done = threading.Event()

    # `seen.append` runs no Python, so this thread can only get its turn if the run has released the GIL.
    def interrupt():
        while not done.wait(0.01):
            if seen and 0 < seen[-1].rows_done < seen[-1].rows:
                return os.kill(os.getpid(), signal.SIGINT)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    thread = threading.Thread(target=interrupt)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            eegsweep.run(sweep, project.out, threads=1, progress=seen.append)
    finally:
        done.set()
        thread.join()
        signal.signal(signal.SIGINT, earlier)
    with pytest.warns(eegsweep.SweepWarning, match="not finished"):
        stored = len(eegsweep.load(project.out).results)
    assert 0 < stored < seen[0].rows

    def stop(progress):
        raise LookupError(progress.rows)

    with pytest.raises(LookupError) as stopped:
        eegsweep.run(sweep, project.out, progress=stop)
    assert stopped.value.args == (seen[0].rows - stored,)


def test_the_package_brings_the_command(project):
    command = [sys.executable, "-m", "eegsweep"]
    assert subprocess.check_output([*command, "--version"], text=True).split()[1] == eegsweep.__version__
    assert subprocess.run([*command, "export", project.folder], capture_output=True).returncode == 2
