"""Runs the eegsweep program as a user would."""

import csv
import io
import json
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
from scipy.io import savemat

CHECKOUT = Path(__file__).parents[2]
PROGRAM = Path(os.environ.get("EEGSWEEP_PROGRAM", CHECKOUT / "build/eegsweep")).resolve()
LONG_MODE = "EEGSWEEP_LONG_TESTS" in os.environ
CHANNELS = ["C5", "C3", "C1", "Cz", "C2", "C4", "C6", "Pz"]


def eegsweep(*words, status=0, program=PROGRAM, **options):
    done = subprocess.run([program, *map(str, words)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def export(folder, table="results"):
    return eegsweep("export", folder, "--table", table).stdout


def rows(folder, table="results"):
    return list(csv.DictReader(io.StringIO(export(folder, table))))


def run_resolved_sweep(folder):
    """Runs the sweep that a result folder holds afresh, on one thread, and expects the same table."""
    resolved, again = folder.with_name("resolved.toml"), folder.with_name("again")
    with closing(sqlite3.connect(folder / "results.sqlite")) as store:
        resolved.write_text(store.execute("SELECT sweep FROM runs").fetchone()[0])
    done = eegsweep("run", resolved, "--out", again, "--threads", 1)
    assert export(again) == export(folder)
    return done


def simulated_trials(seed, classes=2, trials=30, gain=1.25):
    """Trials x channels x samples at 100 Hz, and labels from 1. Each class raises one channel's power."""
    random = np.random.default_rng(seed)
    labels = random.permutation(np.arange(trials) % classes)
    signals = random.normal(size=(trials, len(CHANNELS), 200))
    signals *= np.exp(0.15 * random.normal(size=(trials, len(CHANNELS), 1)))
    signals[np.arange(trials), labels] *= gain
    return signals, labels + 1


class Project:
    """A folder with two subjects' recordings and a base sweep. `extra` is a second sweep file."""

    BASE = """
        data = [{ files = "{subject}.mat", classes = { left = 1, right = 2 } }]
        trials = { span = [0, 2] }
        windows = { size = 1, increment = [1, 0.25] }
        classifier = [{ kind = "lda" }]
        cv = { folds = 5 }
    """

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        (folder / "base.toml").write_text(self.BASE)
        for seed, subject in enumerate("AB"):
            self.record(subject, *simulated_trials(seed))

    def record(self, name, signals, labels, rate=100, channels=CHANNELS):
        info = {"srate": rate, "channels": np.array(channels, dtype=object)}
        content = {"EEGDATA": signals.transpose(1, 2, 0), "LABELS": labels, "Info": info}
        savemat(self.folder / f"{name}.mat", content)

    def files(self, extra=""):
        (self.folder / "extra.toml").write_text(extra)
        return [self.folder / "base.toml", self.folder / "extra.toml"]

    def command(self, extra="", *flags, out=None):
        return ["run", *self.files(extra), "--out", out or self.out, *flags]

    def run(self, extra="", *flags, out=None):
        return json.loads(eegsweep(*self.command(extra, "--json", *flags, out=out)).stdout)

    def fresh_export(self, extra="", *flags):
        out = self.folder / f"fresh-{len(list(self.folder.iterdir()))}"
        self.run(extra, *flags, out=out)
        return export(out)


EVERY_CLASSIFIER = """
    classifier = [
        { kind = "lda", gamma = [0, 0.5], delta = [0, 0.5] },
        { kind = "svm-linear", c = [0.25, 4], scale = [0.5, 2] },
        { kind = "svm-rbf", c = [0.25, 4, 64], scale = [0.5, 2] },
        { kind = "svm-poly", c = [0.25, 4], scale = 2, degree = [2, 3] },
        { kind = "nb", kernel = ["gaussian", "box"], width = [0.1, 0.3] },
        { kind = "rf", trees = [10, 30], predictors = [1, 5], min_leaf = 4 },
    ]
"""
