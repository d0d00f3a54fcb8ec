"""From recordings (EDF+, or MAT in the Cichocki layout) to each subject's filtered trials and folds."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray
from scipy import io, signal

from peers.sweep import Data, Sweep, expand

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Source = tuple[Path, dict[str, Any]]
"""A file, and its classes' event codes."""

ROWS = {"C": "c", "CP": "cp", "CF": "fc"}


@dataclass(frozen=True)
class Trials:
    signals: Floats  # trials x channels x samples
    labels: Integers  # classes are numbered in the order of their names
    channels: list[str]
    rate: float


@dataclass(frozen=True)
class Recording:
    stored: Floats  # channels x samples, or cut trials x channels x samples
    starts: list[int]  # of the trials in each of these
    length: int
    labels: Integers
    channels: list[str]
    rate: float

    def trials(self, picks: list[int]) -> Floats:
        cuts = [self.stored[..., picks, start : start + self.length] for start in self.starts]
        return np.array(cuts).reshape(-1, len(picks), self.length)


def sample(seconds: float, rate: float) -> int:
    return math.floor(seconds * rate + 0.5 + 1e-9)


def subset_indices(subset: str, channels: list[str]) -> list[int]:
    if subset == "all":
        return list(range(len(channels)))
    names = [name.strip(". ").lower() for name in channels]
    return [names.index(ROWS[row] + place) for row in subset.split("+") for place in "531z246"]


def interleaved_folds(labels: Integers, folds: int) -> Integers:
    """Each trial's fold: a class's i-th trial is in fold i mod `folds`."""
    fold_of = np.empty_like(labels)
    for label in np.unique(labels):
        fold_of[labels == label] = np.arange(np.sum(labels == label)) % folds
    return fold_of


def find_sources(sweep: Data) -> dict[str, list[Source]]:
    """Each subject's files, by data entry and then by path."""
    sources = defaultdict(list)
    for entry in sweep.data:
        pattern = re.escape(entry["files"]).replace(r"\*", "[^/]*?")
        for name in ("subject", "session", "run"):
            mark = re.escape(f"{{{name}}}")
            pattern = pattern.replace(mark, f"(?P<{name}>[^/]+?)", 1).replace(mark, f"(?P={name})")
        for path in sorted(sweep.data_root.glob(re.sub(r"(\{\w+\}|\*)+", "*", entry["files"]))):
            match = re.fullmatch(pattern, path.relative_to(sweep.data_root).as_posix())
            if match and all(v in entry.get(f"{name}s", [v]) for name, v in match.groupdict().items()):
                sources[match.groupdict().get("subject", "all")].append((path, entry["classes"]))
    if not sources:
        raise FileNotFoundError(f"no recording of the sweep is under {sweep.data_root}")
    return dict(sorted(sources.items()))


def _code(code: object) -> str | float:
    try:
        return float(str(code))
    except ValueError:
        return str(code)


def _read_edf(path: Path, label_of: dict[str | float, int], span: tuple[float, float]) -> Recording:
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    rate = raw.info["sfreq"]
    length = sample(span[1] - span[0], rate)
    starts, labels = [], []
    for onset, code in zip(raw.annotations.onset, raw.annotations.description, strict=True):
        start = sample(onset, rate) + sample(span[0], rate)
        if _code(code) in label_of and 0 <= start <= raw.n_times - length:
            starts.append(start)
            labels.append(label_of[_code(code)])
    return Recording(raw.get_data(units="uV"), starts, length, np.array(labels), raw.ch_names, rate)


def _read_mat(path: Path, label_of: dict[str | float, int], span: tuple[float, float]) -> Recording:
    file = io.loadmat(path, simplify_cells=True)
    rate = float(file["Info"]["srate"])
    start, length = sample(span[0], rate), sample(span[1] - span[0], rate)
    if not 0 <= start <= file["EEGDATA"].shape[1] - length:
        raise ValueError(f"the span runs off the trials of {path}")
    labels = np.array([label_of.get(_code(code), -1) for code in file["LABELS"]])
    stored = np.ascontiguousarray(file["EEGDATA"].transpose(2, 0, 1)[labels >= 0], np.float64)
    return Recording(stored, [start], length, labels[labels >= 0], list(file["Info"]["channels"]), rate)


def read_recordings(sweep: Data, sources: list[Source]) -> list[Recording]:
    names = sorted({name for entry in sweep.data for name in entry["classes"]})
    parts = []
    for path, classes in sources:
        label_of = {_code(code): names.index(name) for name in classes for code in expand(classes[name])}
        parts.append({".edf": _read_edf, ".mat": _read_mat}[path.suffix.lower()](path, label_of, sweep.span))
    return parts


def read_trials(sweep: Sweep, sources: list[Source]) -> Trials:
    """One subject's trials, on the channels that some subset uses."""
    parts = read_recordings(sweep, sources)
    channels = parts[0].channels
    used = sorted({index for subset in sweep.subsets for index in subset_indices(subset, channels)})
    return Trials(
        np.concatenate([part.trials(used) for part in parts]),
        np.concatenate([part.labels for part in parts]),
        [channels[index] for index in used],
        parts[0].rate,
    )


def band_pass(trials: Trials, band: tuple[float, float], design: tuple[int, float, float]) -> Trials:
    sections = signal.ellip(*design, band, "bandpass", fs=trials.rate, output="sos")
    filtered = signal.sosfiltfilt(sections, trials.signals)
    return replace(trials, signals=filtered - filtered.mean(axis=2, keepdims=True))
