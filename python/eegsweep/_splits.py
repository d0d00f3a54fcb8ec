"""scikit-learn's splits as a file of folds."""

import csv
import hashlib
import io
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError

Split: TypeAlias = tuple[NDArray[np.bool_], NDArray[np.bool_]]


def write_folds(splits: Iterable[tuple[ArrayLike, ArrayLike]], trials: int, folder: Path) -> Path:
    """The folds keep the splits' order, repeat by repeat."""
    masks = [(_mask(train, trials), _mask(test, trials)) for train, test in splits]
    if not masks:
        raise InputError("`cv` gave no splits")
    if any((train & test).any() or not test.any() for train, test in masks):
        raise InputError("each split of `cv` must test some trials, and must not train on them")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["repeat", "trial", "fold", "withheld_from"])
    for repeat, folds in enumerate(_repeats(masks)):
        for trial in range(trials):
            own = next((fold for fold, (_, test) in enumerate(folds) if test[trial]), -1)
            unused = [fold for fold, (train, _) in enumerate(folds) if not train[trial] and fold != own]
            writer.writerow([repeat, trial, own, " ".join(map(str, unused))])
    content = text.getvalue().encode()
    file = folder / f"folds-{hashlib.sha256(content).hexdigest()[:20]}.csv"
    folder.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content)
    return file


def _mask(indices: ArrayLike, trials: int) -> NDArray[np.bool_]:
    chosen = np.arange(trials)[np.asarray(indices)] if np.size(indices) else np.array([], dtype=int)
    times = np.bincount(chosen, minlength=trials)
    if times.max() > 1:
        raise InputError("a split of `cv` holds a trial twice")
    return times > 0


def _repeats(splits: list[Split]) -> list[list[Split]]:
    """A repeat tests a trial at most once, and all have as many folds. Long ones share the most work."""
    for size in range(len(splits), 1, -1):
        if len(splits) % size == 0:
            repeats = [splits[first : first + size] for first in range(0, len(splits), size)]
            if all(np.sum([test for _, test in folds], axis=0).max() == 1 for folds in repeats):
                return repeats
    return [[split] for split in splits]
