"""Hands trials to the core as .npz files in the results folder, where a later `fit` finds them."""

import hashlib
import re
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._sweeps import text_source
from ._trials import Epochs, Trials, is_epochs

Recording: TypeAlias = Trials | Epochs
Runs: TypeAlias = Recording | Sequence[Recording]
Data: TypeAlias = Runs | Mapping[str, Runs] | Mapping[int, Runs]

_LONGEST_FILE_NAME = 255


def with_arrays(sources: Sequence[_core.SweepSource], data: Data, out: Path) -> list[_core.SweepSource]:
    """Writes the trials, and adds their [[data]] after the sweep and their whole span as a default before."""
    folder = out.absolute() / "arrays"
    entries, start, end = [], -np.inf, np.inf
    for subject, runs in _subjects_of(data).items():
        for run, recording in _numbered(runs if isinstance(runs, list | tuple) else [runs]).items():
            trials = _trials_of(recording)
            entries.append(_write_entry(trials, folder, subject, run))
            start, end = max(start, trials.start), min(end, trials.end)
    if not entries:
        raise _core.InputError("`data` is empty")
    span = text_source("the trials' whole span", {"trials": {"span": [start, end]}})
    return [span, *sources, text_source(folder / "data", {"data": entries})]


def _numbered(things: Sequence[Any]) -> dict[str, Any]:
    """With zeros in front, since subjects are sorted by name."""
    return {str(index).zfill(len(str(len(things)))): thing for index, thing in enumerate(things, 1)}


def _subjects_of(data: Data) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        return _numbered(data) if isinstance(data, list | tuple) else {"all": data}
    subjects = {str(name): runs for name, runs in data.items()}
    if len(subjects) < len(data):
        raise _core.InputError("two subjects in `data` have the same name")
    for name in subjects:
        if not re.fullmatch(r"[^./\0][^/\0]*", name) or len(name.encode()) > _LONGEST_FILE_NAME:
            raise _core.InputError(
                f"{name!r} cannot name a subject: it must do as a folder's name, and not start with a dot"
            )
    return subjects


def _trials_of(recording: object) -> Trials:
    if isinstance(recording, Trials):
        return recording
    if is_epochs(recording):
        return Trials.from_epochs(recording)
    raise TypeError(
        f"`data` holds {type(recording).__name__}; give mne.Epochs or eegsweep.Trials(X, y, rate=...)"
    )


def _event_codes(trials: Trials) -> dict[str, str]:
    """A label is its own code, unless the core might read it otherwise: codes match by value, unpadded."""
    return {
        name: str(trials.codes.get(name, name))
        if name in trials.codes or re.fullmatch(r"[A-Za-z][\w/-]*|[1-9]\d{0,8}|0", name)
        else f"class {index}"
        for index, name in enumerate(sorted(set(trials.labels)))
    }


def _write_entry(trials: Trials, folder: Path, subject: str, run: str) -> dict[str, Any]:
    codes = _event_codes(trials)
    arrays = {
        "signals": np.ascontiguousarray(trials.signals),
        "labels": np.array([codes[name] for name in trials.labels], dtype=str),
        "channels": np.array(trials.channels, dtype=str),
        "rate": np.array([trials.rate]),
    }
    # Named after the content, so that other data never replaces what an earlier run's results point to.
    digest = hashlib.sha256(repr((subject, run)).encode())
    for array in arrays.values():
        digest.update(repr((array.dtype.str, array.shape)).encode())
        digest.update(array.ravel().view(np.uint8).data)
    name = digest.hexdigest()[:20]
    _write_npz(folder / name / subject / f"{run}.npz", arrays)
    return {
        "files": name + "/{subject}/{run}.npz",
        "classes": codes,
        "variable": "signals",
        "axes": ["trials", "channels", "samples"],
        "unit": "uV",
        "time_zero": 0 - trials.start,
    }


def _write_npz(file: Path, arrays: Mapping[str, NDArray[Any]]) -> None:
    if file.exists():
        return
    file.parent.mkdir(parents=True, exist_ok=True)
    # Patterns pass over names that start with a dot, so a file that is half written is never read.
    with tempfile.TemporaryDirectory(prefix=".", dir=file.parent) as scratch:
        draft = Path(scratch) / file.name
        with zipfile.ZipFile(draft, "w") as archive:
            for name, array in arrays.items():
                # Results are keyed by the file's bytes, so it holds no time of writing.
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        draft.replace(file)
