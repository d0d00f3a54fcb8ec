"""The Python package is tested as the build stages it beside the program."""

import os
import sys

import pytest

from program import CHANNELS, PROGRAM, Project, simulated_trials

STAGED = PROGRAM.parent / "python"
if not any(STAGED.glob("eegsweep/_core*.so")) and "CI" not in os.environ:
    pytest.skip("this build has no EEGSWEEP_PYTHON", allow_module_level=True)
sys.path.insert(0, str(STAGED))


@pytest.fixture(autouse=True)
def _staged_for_other_processes(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(STAGED))


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture
def make_epochs():
    """`simulated_trials` from -0.5 s, with a bad channel and an EOG that give the class away."""
    import mne
    import numpy as np

    def make(seed):
        signals, labels = simulated_trials(seed)
        telling = np.random.default_rng(seed).normal(size=(len(labels), 2, 200)) * labels[:, None, None] ** 3
        info = mne.create_info([*CHANNELS, "Oz", "eye"], 100, ["eeg"] * 9 + ["eog"])
        info["bads"] = ["Oz"]
        events = np.column_stack([np.arange(len(labels)) * 300, 0 * labels, labels])
        volts = 1e-6 * np.concatenate([signals, telling], axis=1)
        return mne.EpochsArray(volts, info, events, -0.5, {"left": 1, "right": 2}, verbose="error")

    return make
