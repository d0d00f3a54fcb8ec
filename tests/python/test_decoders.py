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


def test_a_stream_gives_the_labels_of_the_recording(tmp_path):
    signals, labels = simulated_trials(0, gain=1.5)
    recording = np.concatenate([np.ones((8, 100)), *signals, np.ones((8, 100))], axis=1)
    onsets = 100 + 200 * np.arange(len(labels))
    np.savez(tmp_path / "run.npz", X=recording, y=labels, onsets=onsets, rate=[100], channels=CHANNELS)
    sweep = {
        "data": [{"files": "run.npz", "classes": {"left": 1, "right": 2}}],
        "trials": {"span": [0, 2]},
        "filter": {"causal": True},
        "windows": {"size": 1, "increment": 0.5, "control": False},
        "classifier": [{"kind": "lda"}],
    }
    model = Model.fit(eegsweep.run(sweep, tmp_path / "out", data_root=tmp_path, report=False))
    offline = model.predict_file(tmp_path / "run.npz")

    stream = Stream(model, channels=CHANNELS[::-1], cued=True)
    decisions = []
    for first in range(0, recording.shape[1], 25):
        if first in onsets:
            stream.cue()
        decisions += stream.push(recording[::-1, first : first + 25])
    finals = [decision for decision in decisions if decision.is_final]
    assert len(decisions) == 3 * len(finals)
    assert [decision.end for decision in finals] == list(onsets + 200)
    assert [decision.vote for decision in finals] == list(offline["predicted"])
    scores = [decision.vote_scores for decision in finals]
    np.testing.assert_allclose(scores, offline[["score_left", "score_right"]], atol=1e-8)
    with pytest.raises(eegsweep.InputError, match="16 channels"):
        stream.push(np.zeros((16, 8)))


def test_a_model_is_fitted_later_from_arrays(tmp_path):
    signals, labels = simulated_trials(0, gain=2)
    eegsweep.run(
        {"classifier": [{"kind": "nb"}]}, tmp_path, data=Trials(signals, labels, rate=100), report=False
    )
    assert list(Model.fit(tmp_path).predict(signals)["predicted"]) == [str(label) for label in labels]
