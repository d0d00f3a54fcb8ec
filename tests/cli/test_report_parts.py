"""What the report and the export say of the other papers' parts."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from scipy import signal, stats
from sklearn.metrics import precision_recall_fscore_support

from program import CHANNELS, eegsweep, rows, simulated_trials
from reports import files, table, words

THREE_CLASSES = 'data = [{ files = "A.mat", classes = { left = 1, right = 2, tongue = 3 } }]\n'
RAW_TRIALS = 'filter.design = "none"\nwindows = { size = 2, increment = 2 }\n'
NAMES = ["left", "right", "tongue"]


def assert_class_scores(found, predictions):
    expected = precision_recall_fscore_support(
        [row["label"] for row in predictions],
        [row["predicted"] for row in predictions],
        labels=NAMES,
        zero_division=np.nan,
    )
    assert [row["class"] for row in found] == NAMES
    for column, values in zip(["precision", "recall", "f_score"], expected, strict=False):
        assert [float(row[column] or "nan") for row in found] == pytest.approx(values, nan_ok=True)


def test_precision_recall_and_no_activity(project):
    project.record("A", *simulated_trials(0, classes=3, gain=1.6))
    project.run(f"""{THREE_CLASSES}
        classifier = [{{ kind = "multilevel-vote", members = ["lda", "gnb", "knn"] }}]
        cv = {{ folds = 3, nested = 2 }}""")
    predictions = rows(project.out, "predictions")
    assert {row["predicted"] for row in predictions} == {*NAMES, ""}
    for increment in ("0", "1", "0.25"):
        assert_class_scores(
            [row for row in rows(project.out, "classes") if row["increment"] == increment],
            [row for row in predictions if row["increment"] == increment],
        )
    nested = [row for row in table(project.out, "classes") if row["model"] == "nested"]
    assert_class_scores(nested, rows(project.out, "nested-predictions"))
    assert (project.out / "report/confusion.svg").read_text().count("no activity") == 2
    project.run()
    assert "no activity" not in words(project.out)


def test_spectra_are_tested_as_scipy_does(project):
    signals, labels = simulated_trials(0, gain=2)
    project.record("A", signals, labels)
    project.run(RAW_TRIALS + 'features = { kind = "spectrum", fft = 64 }')
    found = [row for row in table(project.out, "spectrum-tests") if row["subject"] == "A"]
    frequencies, power = signal.welch(signals, 100, nperseg=64)
    decibels = 10 * np.log10(power)
    expected = stats.ttest_ind(decibels[labels == 2], decibels[labels == 1], equal_var=False)
    assert len(found) >= 30 * len(CHANNELS)
    for row in found:
        cell = CHANNELS.index(row["channel"]), list(frequencies).index(float(row["frequency"]))
        assert float(row["t"]) == pytest.approx(expected.statistic[cell])
        assert float(row["p_value"]) == pytest.approx(expected.pvalue[cell])
    figure = (project.out / "report/spectra.svg").read_text()
    assert all(rhythm in figure for rhythm in ("delta", "theta", "alpha", "beta"))
    project.run()
    assert not {name for name in files(project.out) if name.startswith("spectr")}


def test_features_correlate_before_pca_and_not_after(project):
    project.run(RAW_TRIALS + 'features = { kind = "amplitude", standardize = true, pca = 4 }')
    found = [row for row in table(project.out, "feature-correlations") if row["subject"] == "A"]
    after = [float(row["r"]) for row in found if row["matrix"] == "After PCA"]
    assert np.reshape(after, (4, 4)) == pytest.approx(np.eye(4), abs=1e-9)
    signals = simulated_trials(0)[0][:, CHANNELS.index("C3")]
    signals -= signals.mean(axis=1, keepdims=True)
    (cell,) = (row for row in found if (row["first"], row["second"]) == ("C3 MAV", "C3 RMS"))
    assert float(cell["r"]) == pytest.approx(
        np.corrcoef(np.abs(signals).mean(axis=1), signals.std(axis=1))[0, 1]
    )

    with closing(sqlite3.connect(project.out / "results.sqlite", isolation_level=None)) as database:
        database.execute("""UPDATE notes SET json = replace(json, '"values":[', '"values":[0,')""")
    assert "damaged" in eegsweep("report", project.out, status=2).stderr


def test_the_methods_name_each_part(project):
    project.run("""
        filter = { design = ["fir", "butterworth"], notch = [0, 40], reference = "average" }
        windows = { parts = 2, size = 1, count = 3 }
        features = { kind = ["csp", "tangent"], standardize = true }
        classifier = [{ kind = "vote", members = ["lda", "knn"] }, { kind = "rf", trees = [2, 3] }]
        fusion.rule = ["mean", "join", "stack"]
        cv.folds = 2""")
    text = words(project.out)
    for phrase in [
        "Hz (Hamming-windowed FIR; or Butterworth, prototype order 4).",
        "We applied a notch at 40 Hz (in some configurations) and the common average reference.",
        "(CSP; filter pairs: 2), or covariances (oas) in the Riemannian tangent space, with standardising,",
        "Vote (members: lda + knn)",
        "cut into 2 equal parts, or into windows (size: 1 s; count: 3)",
        "mean score, or by one classifier on the joined features of all windows, or by a stacker (logistic)",
    ]:
        assert phrase in text
    assert "majority" not in text
