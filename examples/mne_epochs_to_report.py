"""From MNE's Epochs to a report. Each recording is one subject's, with its cues as annotations.

eegsweep simulate --out simulated
python mne_epochs_to_report.py simulated/*.edf --cues left right --out study
"""

import argparse
from pathlib import Path

import mne

import eegsweep

SWEEP = {
    "filter": {"band": [[8, 13], [8, 32]]},
    "windows": {"size": [1, 2], "increment": 0.5},
    "classifier": [{"kind": "lda", "gamma": [0, 0.1]}, {"kind": "svm-rbf", "c": {"pow2": [-1, 2]}}],
    "cv": {"folds": 5, "nested": 3},
}


def read_epochs(recording: Path, cues: list[str]) -> mne.Epochs:
    raw = mne.io.read_raw(recording, preload=True)
    # Clean the recording here as usual. Channels in raw.info["bads"] are left out of the sweep.
    events, event_id = mne.events_from_annotations(raw, {cue: code for code, cue in enumerate(cues, 1)})
    return mne.Epochs(raw, events, event_id, tmin=0.5, tmax=3.5, baseline=None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path, nargs="+")
    parser.add_argument("--cues", nargs="+", required=True)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    mne.set_log_level("warning")

    subjects = {recording.stem: read_epochs(recording, options.cues) for recording in options.recordings}
    study = eegsweep.run(SWEEP, out=options.out, data=subjects)

    print(
        study.selected[["subject", "band_high", "window", "classifier", "best_accuracy", "nested_accuracy"]]
    )
    print(study.results.groupby(["classifier", "window"])["accuracy"].mean().unstack())
    print("The report:", study.folder / "report.html")


if __name__ == "__main__":
    main()
