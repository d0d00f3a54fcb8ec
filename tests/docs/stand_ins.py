"""Small simulated stand-ins for the files that the manual's examples name."""

import shutil
from dataclasses import replace

import numpy as np
from scipy.io import savemat

from program import CHECKOUT, eegsweep
from writers import simulated_session, write_bids, write_edf

CHANNELS = [row + place for row in ("C", "CP", "FC") for place in "531z246"]
RATE = 250

# Goes before a fragment of a sweep file, and is the `sweep.toml` of the commands.
BASE = """
data = [{ files = "simulated/{subject}.edf", classes = { left = "left", right = "right" } }]
trials.span = [0, 3]
channels.subsets = ["C"]
classifier = [{ kind = "lda" }]
cv.folds = 3
"""

# Goes after the recipes that an example names.
NARROWING = """
channels.subsets = ["C"]
windows = { size = 2, increment = 1 }
classifier = [{ kind = "lda" }]
cv.folds = 3
"""


def session(seed, codes=None):
    made = simulated_session(CHANNELS, RATE, trials=12, seconds=5, seed=seed)
    return replace(made, labels=np.array(codes)[made.labels - 1]) if codes else made


def write_recordings(folder):
    for name in ("simulated", "new", "physionet/S001"):
        (folder / name).mkdir(parents=True)
    for run in (4, 6, 8, 10, 12, 14):
        write_edf(folder / f"physionet/S001/S001R{run:02}.edf", session(run, ["T1", "T2"]), 0.125)
    for run, place in ((4, "."), (14, "."), (14, "new")):
        shutil.copy(folder / f"physionet/S001/S001R{run:02}.edf", folder / place)
    eegsweep("simulate", "--out", folder / "simulated", "--subjects", 1, "--trials", 24, "--channels", 21)
    own = session(1)
    savemat(folder / "A.mat", {"study": {"eeg": own.trials(0, 4).T, "hand": own.labels, "clab": CHANNELS}})
    for run in range(1, 5):
        root = folder / f"run-{run}"
        write_bids(root, "01", f"imagery_run-{run}", session(run), names=["left_hand", "right_hand"])
        shutil.copytree(root, folder / "my-study", dirs_exist_ok=True)
        shutil.rmtree(root)


def write_study(folder):
    """A finished run with every table, and its model, which is causal so that it can stream."""
    (folder / "sweep.toml").write_text(BASE)
    (folder / "narrowing.toml").write_text(NARROWING)
    (folder / "more.toml").write_text("filter.causal = true\ncv = { nested = 2, permutations = 2 }")
    files = ["physionet-fists-feet", "narrowing.toml", "more.toml"]
    summary = eegsweep("run", *files, "--data-root", "physionet", "--out", "study", "--json", cwd=folder)
    (folder / "summary.json").write_text(summary.stdout)
    eegsweep("fit", "study", "--out", "S001.model", cwd=folder)
    (folder / "results.csv").write_text(eegsweep("export", folder / "study").stdout)
    shutil.copytree(CHECKOUT / "sweeps", folder / "sweeps")
