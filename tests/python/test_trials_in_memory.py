"""NumPy arrays and mne.Epochs as data."""

import mne
import numpy as np
import pandas as pd
import pytest

import eegsweep
from eegsweep import Trials
from program import CHANNELS, simulated_trials

METHOD = {"windows": {"size": 1, "increment": [1, 0.25]}, "classifier": [{"kind": "lda"}], "cv": {"folds": 5}}


def trials_of(seed, **options):
    signals, labels = simulated_trials(seed)
    return Trials(signals, np.array(["left", "right"])[labels - 1], rate=100, channels=CHANNELS, **options)


def test_arrays_and_epochs_give_what_their_files_give(project, make_epochs):
    files = eegsweep.run(project.files("trials.span = [0.5, 2]"), project.out, report=False)
    arrays = eegsweep.run(
        [METHOD, {"trials": {"span": [0.5, 2]}, "data": {"A": trials_of(0), "B": trials_of(1)}}],
        project.folder / "arrays",
        report=False,
    )
    epochs = eegsweep.run(
        [METHOD, {"trials": {"span": [0, 1.5]}}],
        project.folder / "epochs",
        data={"A": make_epochs(0), "B": make_epochs(1)},
        report=False,
    )
    pd.testing.assert_frame_equal(arrays.results, files.results, check_exact=True)
    pd.testing.assert_frame_equal(epochs.results, files.results, check_exact=True)
    assert epochs.warnings == []  # volts would get one


def test_the_span_is_the_whole_trial_by_default(tmp_path):
    study = eegsweep.run(METHOD, tmp_path, data=trials_of(0, start=-0.5), report=False)
    assert (study.subjects, study.sweep["trials"]["span"]) == (["all"], [-0.5, 1.5])
    assert "30" in eegsweep.plan(METHOD, data=trials_of(0))


def test_a_rerun_computes_only_new_or_changed_subjects(tmp_path):
    def counts(*seeds, out=tmp_path / "out"):
        summary = eegsweep.run(METHOD, out, data=[trials_of(seed) for seed in seeds], report=False).summary
        return summary["computed"], summary["reused"]

    assert counts(0, 1) == (6, 0)
    for file in tmp_path.rglob("*.npz"):
        file.unlink()
    assert counts(0, 1) == (0, 6)
    assert counts(0, 2, 3) == (6, 3)
    assert counts(0) == (0, 3)


def test_a_list_for_a_subject_is_its_runs_in_order(tmp_path):
    runs = [trials_of(seed) for seed in range(11)]
    sweep = {"classifier": [{"kind": "lda"}], "cv": {"scheme": "run"}}
    folds = eegsweep.run(sweep, tmp_path, data={"S": runs}, report=False).folds
    assert list(folds["label"]) == [label for run in runs for label in run.labels]
    assert list(folds["fold"]) == list(np.repeat(range(11), 30))


def test_epochs_that_are_rejected_on_reading_lose_their_labels_too(tmp_path):
    volts = 1e-5 * np.random.default_rng(0).normal(size=(4, 5000))
    volts[0, 450] = 1
    raw = mne.io.RawArray(volts, mne.create_info(4, 100, "eeg"), verbose="error")
    codes = np.arange(24) % 2 + 7
    events = np.column_stack([np.arange(24) * 200, 0 * codes, codes])
    epochs = mne.Epochs(raw, events, {"a/1": 7, "b": 8}, 0, 1.5, None, reject={"eeg": 0.1}, verbose="error")
    study = eegsweep.run(METHOD, tmp_path, data=epochs, report=False)
    assert list(study.folds["label"]) == ["a/1", "b", "b"] + ["a/1", "b"] * 10
    assert study.sweep["data"][0]["classes"] == {"a/1": ["7"], "b": ["8"]}


def test_bad_data_is_refused_with_its_cause(tmp_path):
    signals, labels = simulated_trials(0)
    for arguments, options, message in [
        ((signals[0], labels), {}, "trials x channels x samples"),
        ((signals * 1j, labels), {}, "real numbers"),
        ((signals[:0], labels[:0]), {}, "empty"),
        ((signals, labels[1:]), {}, "29 labels for 30 trials"),
        ((signals, np.where(np.arange(30) == 4, np.nan, labels)), {}, "trial 4 has no label"),
        ((signals, pd.array(["a", None] * 15, dtype="string")), {}, "trial 1 has no label"),
        ((signals, labels), {"channels": CHANNELS[1:]}, "7 names for 8 channels"),
        ((signals, labels), {"channels": ["C3"] * 8}, "several channels"),
        ((signals, labels), {"unit": "volt"}, "unit"),
        ((signals, labels), {"rate": 0}, "rate"),
    ]:
        with pytest.raises(eegsweep.InputError, match=message):
            Trials(*arguments, **{"rate": 100, **options})
    for name in ["../up", ".hidden", ""]:
        with pytest.raises(eegsweep.InputError, match="cannot name a subject"):
            eegsweep.run(METHOD, tmp_path, data={name: trials_of(0)})
    with pytest.raises(TypeError, match=r"Trials\(X, y"):
        eegsweep.run(METHOD, tmp_path, data=(signals, labels))
    assert list(tmp_path.iterdir()) == []
