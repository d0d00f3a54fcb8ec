"""Trials that are in memory."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError

Unit: TypeAlias = Literal["V", "mV", "uV", "nV"]

_MICROVOLTS_IN = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}
_BRAIN_CHANNELS = {"eeg", "csd", "ecog", "seeg", "dbs"}


class Epochs(Protocol):
    """What tells `mne.Epochs` from other things, without importing MNE."""

    @property
    def event_id(self) -> Any: ...
    @property
    def events(self) -> Any: ...
    @property
    def get_data(self) -> Any: ...


def is_epochs(thing: object) -> TypeGuard[Epochs]:
    return hasattr(thing, "event_id") and hasattr(thing, "get_data")


class Trials:
    """Labelled trials of one recording.

    `signals` is trials x channels x samples in `unit`, at `rate` Hz. Channels without names are numbered
    from 1. `start` is the time of each trial's first sample, in seconds from its event.
    """

    def __init__(
        self,
        signals: ArrayLike,
        labels: ArrayLike,
        *,
        rate: float,
        channels: Sequence[str] | None = None,
        start: float = 0.0,
        unit: Unit = "uV",
    ) -> None:
        self.signals = microvolts(signals, unit)
        count, width, _ = self.signals.shape
        self.labels = class_names(labels)
        if self.signals.size == 0:
            raise InputError(f"the signals are empty: their shape is {self.signals.shape}")
        if len(self.labels) != count:
            raise InputError(f"there are {len(self.labels)} labels for {count} trials")
        self.channels = [str(name) for name in (range(1, width + 1) if channels is None else channels)]
        if len(self.channels) != width:
            raise InputError(f"there are {len(self.channels)} names for {width} channels")
        if repeated := [name for name, times in Counter(self.channels).items() if times > 1]:
            raise InputError(f"several channels are named {repeated[0]!r}")
        if not (rate > 0 and math.isfinite(rate) and math.isfinite(start)):
            raise InputError(f"`rate` must be a positive number and `start` finite, not {rate} and {start}")
        self.rate = float(rate)
        self.start = sample_count(start, self.rate) / self.rate
        self.codes: dict[str, int] = {}
        """The event code of each class, where the trials were cut from a recording that has them."""

    @classmethod
    def from_epochs(cls, epochs: Epochs) -> "Trials":
        """The EEG channels of `mne.Epochs` that are not marked as bad. `event_id` names the classes."""
        # Reading can drop epochs, so it comes before their events are looked at.
        signals, channels, rate, start = epochs_signals(epochs)
        names = {int(code): name for name, code in epochs.event_id.items()}
        trials = cls(
            signals, [names[code] for code in epochs.events[:, 2]], rate=rate, channels=channels, start=start
        )
        trials.codes = {name: code for code, name in names.items()}
        return trials

    @property
    def end(self) -> float:
        return float(self.start + self.signals.shape[2] / self.rate)

    def __repr__(self) -> str:
        count, width, length = self.signals.shape
        return f"<Trials: {count} trials, {width} channels, {length} samples at {self.rate:g} Hz>"


def epochs_signals(epochs: Any) -> tuple[NDArray[Any], list[str], float, float]:
    """The good EEG channels in microvolts, their names, the rate and the time of the first sample."""
    picks = [
        index
        for index, kind in enumerate(epochs.get_channel_types())
        if kind in _BRAIN_CHANNELS and epochs.ch_names[index] not in epochs.info["bads"]
    ]
    if not picks:
        raise InputError("the epochs have no EEG channel that is not marked as bad")
    signals = microvolts(epochs.get_data(picks=picks), "V")
    return signals, [epochs.ch_names[index] for index in picks], epochs.info["sfreq"], epochs.times[0]


def from_epochs(given: Any) -> tuple[NDArray[Any], list[str], float, float] | None:
    """As `epochs_signals`, or None for an array. scikit-learn's splitting makes a list of single epochs."""
    pieces = given if isinstance(given, list) and given else [given]
    if not all(map(is_epochs, pieces)):
        return None
    parts = [epochs_signals(piece) for piece in pieces]
    if any(part[1:] != parts[0][1:] for part in parts):
        raise InputError("the epochs differ in their channels, rate or start")
    return np.concatenate([part[0] for part in parts]), *parts[0][1:]


def sample_count(seconds: float, rate: float) -> int:
    """Rounds as the core does."""
    return math.floor(seconds * rate + 0.5 + 1e-9)


def check_unit(unit: str) -> None:
    if unit not in _MICROVOLTS_IN:
        raise InputError(f"`unit` must be one of {', '.join(_MICROVOLTS_IN)}, not {unit!r}")


def microvolts(signals: object, unit: str, axes: str = "trials x channels x samples") -> NDArray[Any]:
    values = np.asarray(signals)
    if values.ndim != len(axes.split(" x ")) or values.dtype.kind not in "fiu":
        raise InputError(
            f"the signals must be real numbers, {axes}, not {values.dtype} of shape {values.shape}"
        )
    check_unit(unit)
    # Single precision stays, since the core allows for its rounding when it finds the channels' rank.
    values = values.astype(np.float32 if values.dtype == np.float32 else np.float64, copy=False)
    return values if unit == "uV" else values * _MICROVOLTS_IN[unit]


def class_names(labels: ArrayLike) -> list[str]:
    values = np.asarray(labels)
    if values.ndim != 1:
        raise InputError(f"the labels must be one row, not of shape {values.shape}")
    names = []
    for index, label in enumerate(values.tolist()):
        if label is None or (label == label) is not True or label == "":  # NaN and pandas' NA fail the second
            raise InputError(f"trial {index} has no label")
        names.append(str(int(label) if isinstance(label, float) and label.is_integer() else label))
    return names
