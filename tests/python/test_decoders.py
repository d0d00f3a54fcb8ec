"""Model and Stream from Python."""

import pickle

import numpy as np
import pandas as pd
import pytest

import eegsweep
from eegsweep import Model, Stream, Trials
from program import CHANNELS, simulated_trials


def test_a_model_labels_arrays_as_it_labels_their_file(project):
    study = eegsweep.run(
        project.files('classifier = [{ kind = "lda", gamma = [0, 1] }]'), project.out, report=False
    )
    model = Model.fit(study, "A", gamma=1.0, window=1, increment=0.25)
    assert (model.classes, model.channels, model.rate, model.samples) == (
        ["left", "right"],
        CHANNELS,
        100,
        200,
    )
    assert (model.configuration["gamma"], model.configuration["increment"]) == ("1", "0.25")

    signals, labels = simulated_trials(1)
    from_file = model.predict_file(project.folder / "B.mat")
    assert list(from_file["label"]) == list(np.array(model.classes)[labels - 1])
    assert list(model.predict_file(project.folder / "B.mat", [2])["segment"]) == list(
        np.flatnonzero(labels == 2)
    )
    expected = from_file[["predicted", "score_left", "score_right"]]
    pd.testing.assert_frame_equal(
        model.predict(signals[:, ::-1] / 1e6, channels=CHANNELS[::-1], unit="V"), expected
    )

    model.save(project.folder / "model")
    for copy in [Model.load(project.folder / "model"), pickle.loads(pickle.dumps(model))]:
        pd.testing.assert_frame_equal(copy.predict(signals), expected, check_exact=True)
    with pytest.raises(eegsweep.InputError, match=r"base\.toml"):
        Model.load(project.folder / "base.toml")
    with pytest.raises(eegsweep.InputError, match="causal"):
        Stream(model)


@pytest.mark.parametrize("filtering", [{"causal": True}, {"scope": "recording"}, {}], ids=str)
def test_epochs_are_filtered_with_the_samples_around_their_span_as_in_the_sweep(
    tmp_path, make_epochs, filtering
):
    sweep = {"filter": filtering, "trials": {"span": [0, 1]}, "classifier": [{"kind": "lda"}]}
    model = Model.fit(eegsweep.run(sweep, tmp_path, data=make_epochs(0), report=False))
    expected = model.predict_file(next(tmp_path.rglob("*.npz")))[["predicted", "score_left", "score_right"]]
    pd.testing.assert_frame_equal(model.predict(make_epochs(0)), expected, check_exact=True)
    pd.testing.assert_frame_equal(model.predict(simulated_trials(0)[0], start=-0.5), expected)
    for start, message in [(0.1, r"begins at 0\.1 s"), (-1.5, "at least 250 samples"), (np.nan, "start")]:
        with pytest.raises(eegsweep.InputError, match=message):
            model.predict(simulated_trials(0)[0], start=start)


def test_an_unusable_trial_gets_no_label_and_no_scores(project):
    model = Model.fit(eegsweep.run(project.files(), project.out, report=False), "A", window=0)
    signals, labels = simulated_trials(2)
    signals[3, 0, 5], signals[8] = np.nan, 0
    project.record("new", signals, labels)
    with pytest.warns(eegsweep.SweepWarning) as caught:
        from_file = model.predict_file(project.folder / "new.mat")
    assert "no label for 2 trials" in str(caught[-1].message)
    for table in [from_file, model.predict(signals)]:
        for column in ["predicted", "score_left"]:
            assert list(np.flatnonzero(table[column].isna())) == [3, 8]


def test_a_model_is_fitted_later_from_arrays(tmp_path):
    signals, labels = simulated_trials(0, gain=2)
    eegsweep.run(
        {"classifier": [{"kind": "nb"}]}, tmp_path, data=Trials(signals, labels, rate=100), report=False
    )
    assert list(Model.fit(tmp_path).predict(signals)["predicted"]) == [str(label) for label in labels]
