"""SweepCV among scikit-learn's and MOABB's tools."""

import pickle
import tempfile

import numpy as np
import pandas as pd
import pytest
from sklearn import model_selection as selection
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.metrics import balanced_accuracy_score, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import eegsweep
from eegsweep import SweepCV
from program import CHANNELS, simulated_trials

ONE = {
    "windows": {"size": 1, "increment": 0.5, "control": False},
    "classifier": [{"kind": "lda"}],
    "cv": {"folds": 2},
}
GRID = {
    "windows": {"size": 1},
    "classifier": [{"kind": "lda", "gamma": [0, 0.5]}, {"kind": "rf", "trees": 5}],
    "cv": {"folds": 3},
}
X, Y = simulated_trials(0, trials=40, gain=1.15)
GROUPS = np.arange(40) % 5


def test_it_clones_pickles_and_reports_like_grid_search():
    search = SweepCV(GRID, rate=100, channels=CHANNELS, cv=4)
    assert is_classifier(search)
    with pytest.raises(NotFittedError):
        search.predict(X)
    fitted = clone(search).fit(X, Y)
    table = pd.DataFrame(fitted.cv_results_)
    splits = table[[f"split{split}_test_score" for split in range(4)]].to_numpy()
    assert (len(table), fitted.n_splits_) == (6, 4)
    np.testing.assert_allclose(table["mean_test_score"], splits.mean(axis=1))
    np.testing.assert_allclose(table["std_test_score"], splits.std(axis=1))
    assert fitted.best_index_ == table["rank_test_score"].argmin() == table["mean_test_score"].argmax()
    assert fitted.best_score_ == fitted.selected_["best_accuracy"]
    assert fitted.best_params_["classifier"] == fitted.model_.configuration["classifier"]
    assert list(fitted.cv_results_["param_trees"].mask) == [True, True, False] * 2
    assert {name: (value, type(value)) for name, value in table["params"][2].items()}["trees"] == (5, int)
    copy = pickle.loads(pickle.dumps(fitted))
    np.testing.assert_array_equal(copy.decision_function(X), fitted.decision_function(X))


@pytest.mark.parametrize(
    "cv",
    [
        selection.GroupKFold(3),
        selection.RepeatedStratifiedKFold(n_splits=2, n_repeats=2, random_state=0),
        selection.StratifiedShuffleSplit(3, train_size=20, test_size=10, random_state=0),
        selection.TimeSeriesSplit(2, gap=3),
    ],
    ids=lambda cv: type(cv).__name__,
)
def test_each_split_scores_as_a_model_that_is_trained_on_it_alone(cv):
    groups = GROUPS if isinstance(cv, selection.GroupKFold) else None
    search = SweepCV(ONE, rate=100, cv=cv).fit(X, Y, groups)
    alone = selection.cross_val_score(SweepCV(ONE, rate=100), X, Y, groups=groups, cv=cv, error_score="raise")
    assert [search.cv_results_[f"split{split}_test_score"][0] for split in range(search.n_splits_)] == list(
        alone
    )


def test_scoring_chooses_the_metric():
    keep = (Y == 1) | (np.arange(40) < 20)
    x, y, cv = X[keep], Y[keep], selection.StratifiedKFold(2)
    search = SweepCV(ONE, rate=100, cv=cv, scoring="balanced_accuracy").fit(x, y)
    predicted = selection.cross_val_predict(SweepCV(ONE, rate=100), x, y, cv=cv)
    assert search.best_score_ == pytest.approx(balanced_accuracy_score(y, predicted))


@pytest.mark.parametrize(
    "names",
    [[10, 2], [True, False], [-1.0, 1.0], ["NA", " 01"], ["1", "1.0"], [10, -3, 2], ["b", "C", "a"]],
    ids=str,
)
def test_labels_keep_their_type_and_order(names):
    signals, codes = simulated_trials(1, classes=len(names), trials=60, gain=2)
    labels = np.array(names)[codes - 1]
    search = SweepCV(ONE, rate=100).fit(signals[:40], labels[:40])
    predicted, scores = search.predict(signals[40:]), search.decision_function(signals[40:])
    assert list(search.classes_) == sorted(names)
    assert predicted.dtype == labels.dtype
    assert np.mean(predicted == labels[40:]) >= 0.9
    assert scores.shape == ((20,) if len(names) == 2 else (20, 3))
    leaders = (scores > 0).astype(int) if len(names) == 2 else scores.argmax(axis=1)
    assert np.mean(search.classes_[leaders] == labels[40:]) >= 0.9


def test_an_abstention_gets_the_class_with_the_highest_score():
    sweep = [ONE, {"windows": {"increment": 1}, "fusion": {"tie": "abstain"}}]
    search = SweepCV(sweep, rate=100).fit(X, Y)
    abstains = search.model_.predict(X, channels=[str(number) for number in range(1, 9)])["predicted"].isna()
    assert abstains.any()
    leaders = search.classes_[(search.decision_function(X) > 0).astype(int)]
    np.testing.assert_array_equal(search.predict(X)[abstains], leaders[abstains])


def test_a_span_and_a_subset_also_apply_to_new_trials(make_epochs):
    signals, labels = simulated_trials(0)
    narrow = [ONE, {"trials": {"span": [0, 1.5]}, "channels": {"subsets": "C"}}]
    cut = SweepCV(ONE, rate=100).fit(signals[:, :7, 50:], labels).decision_function(signals[:, :7, 50:])
    arrays = SweepCV(narrow, rate=100, channels=CHANNELS, start=-0.5, unit="mV").fit(signals / 1e3, labels)
    np.testing.assert_allclose(arrays.decision_function(signals / 1e3), cut, atol=1e-8)
    epochs = make_epochs(0)
    search = SweepCV(narrow).fit(epochs, labels)
    backwards = epochs.copy().reorder_channels(epochs.ch_names[::-1]).crop(tmin=-0.2)
    np.testing.assert_allclose(search.decision_function(backwards), cut, atol=1e-8)
    with pytest.raises(ValueError, match=r"begins at 0\.2 s"):
        search.predict(epochs.copy().crop(tmin=0.2))
    scores = selection.cross_val_score(SweepCV(narrow), epochs, labels, cv=2, error_score="raise")
    assert list(scores) == list(
        selection.cross_val_score(SweepCV(ONE, rate=100), signals[:, :7, 50:], labels, cv=2)
    )


def test_it_works_in_a_pipeline_and_keeps_its_folder(tmp_path):
    pipeline = make_pipeline(FunctionTransformer(np.negative), SweepCV(rate=100, cv=3, out=tmp_path))
    assert roc_auc_score(Y, pipeline.fit(X, Y).decision_function(X)) > 0.8
    assert (tmp_path / "report.html").exists()
    assert eegsweep.Model.fit(tmp_path).configuration == pipeline[-1].model_.configuration


def test_mistakes_are_value_errors():
    everything = np.arange(40)
    for options, x, y, message in [
        ({"rate": None}, X, Y, "needs `rate`"),
        ({}, X[:, 0], Y, "trials x channels x samples"),
        ({}, X, np.linspace(0, 1, 40), "Unknown label type"),
        ({}, X, 0 * Y, "from 2 to"),
        ({"scoring": "f1"}, X, Y, "balanced_accuracy"),
        ({"scoring": balanced_accuracy_score}, X, Y, "`scoring` must be"),
        ({"cv": [(everything, everything[:5])]}, X, Y, "must not train on them"),
        ({"cv": [([9, 9, 10], [0])]}, X, Y, "a trial twice"),
        ({"cv": 2}, X * (everything != 7)[:, None, None], Y, "no flat or non-finite trial"),
    ]:
        with pytest.raises(ValueError, match=message):
            SweepCV(ONE, **{"rate": 100, **options}).fit(x, y)
    with pytest.raises(ValueError, match="`channels` names the channels"):
        SweepCV("msmv", rate=100).fit(X, Y)
    fitted = SweepCV(ONE, rate=100).fit(X, Y)
    with pytest.raises(ValueError, match="7 channels"):
        fitted.predict(X[:, 1:])
    with pytest.raises(ValueError, match="samples"):
        fitted.predict(X[:, :, :150])
    with pytest.raises(ValueError, match="trial 7 of X is flat"):
        fitted.predict(X * (everything != 7)[:, None, None])


def test_it_shows_progress_and_an_interrupted_fit_leaves_nothing(tmp_path, monkeypatch, capsys):
    def interrupt(progress):
        raise KeyboardInterrupt

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    search = SweepCV(GRID, rate=100, progress=interrupt)
    with pytest.raises(KeyboardInterrupt):
        search.fit(X, Y)
    with pytest.raises(NotFittedError):
        search.predict(X)
    search.set_params(progress=True).fit(X, Y)
    assert "6 of 6 rows" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_fits_in_other_processes_give_the_same_scores():
    search = SweepCV(GRID, rate=100, threads=1)
    scores = [
        selection.cross_val_score(search, X, Y, cv=2, scoring="roc_auc", n_jobs=jobs) for jobs in (1, 2)
    ]
    assert list(scores[0]) == list(scores[1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("as_epochs", [False, True])
def test_a_moabb_evaluation(tmp_path, monkeypatch, as_epochs):
    for name in ["HOME", "_MNE_FAKE_HOME_DIR", "MNE_DATA", "MOABB_RESULTS"]:
        monkeypatch.setenv(name, str(tmp_path))
    from moabb.datasets.fake import FakeDataset
    from moabb.evaluations import CrossSessionEvaluation
    from moabb.paradigms import LeftRightImagery

    dataset = FakeDataset(["left_hand", "right_hand"], n_sessions=2, n_runs=1, n_subjects=1, seed=1)
    paradigm = LeftRightImagery()
    # A forest's seed depends on the channels' names.
    for_arrays = SweepCV(GRID, rate=128, channels=["C3", "Cz", "C4"])
    search = SweepCV(GRID) if as_epochs else for_arrays
    evaluation = CrossSessionEvaluation(paradigm, [dataset], hdf5_path=str(tmp_path), return_epochs=as_epochs)
    scores = evaluation.process({"eegsweep": search}).set_index("session")["score"]

    signals, labels, trials = paradigm.get_data(dataset)
    assert len(scores) == 2
    for session, score in scores.items():
        tested = (trials["session"] == session).to_numpy()
        fitted = clone(for_arrays).fit(signals[~tested], labels[~tested])
        assert score == pytest.approx(
            roc_auc_score(labels[tested], fitted.decision_function(signals[tested]))
        )


@pytest.mark.parametrize("strategy", ["two-stage", "halving", "bayes", "random"])
def test_a_search_scores_its_configurations_as_the_grid_does(strategy):
    sweep = {"windows": {"size": [0.5, 1]}, "classifier": [{"kind": "lda", "gamma": np.linspace(0, 1, 20)}]}
    search = {"search": {"strategy": strategy, "budget": None if strategy == "two-stage" else 24}}
    grid, fitted = (SweepCV([sweep, own], rate=100, cv=6).fit(X, Y) for own in ({}, search))
    rows = [grid.cv_results_["params"].index(own) for own in fitted.cv_results_["params"]]
    assert 0 < len(rows) <= 24
    for key in ["mean_test_score", "split5_test_score"]:
        np.testing.assert_array_equal(fitted.cv_results_[key], grid.cv_results_[key][rows])
    assert fitted.best_score_ == fitted.cv_results_["mean_test_score"].max()
    assert float(fitted.model_.configuration["gamma"]) == fitted.best_params_["gamma"]
