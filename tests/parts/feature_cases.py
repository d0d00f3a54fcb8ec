"""Small sets of trials, and their features from the program's parts and from the Python libraries."""

import tempfile
from dataclasses import dataclass, field

import numpy as np

from peers import features as peer
from probe import probe

KINDS = {
    "csp": {"kind": "csp", "shrinkage": 0.2},
    "spectrum": {"kind": "spectrum", "fft": 30},
    "correlation": {"kind": "correlation"},
    "amplitude": {"kind": "amplitude", "fft": 32},
    "wavelet-csp": {"kind": "wavelet-csp", "level": 2},
    "tangent": {"kind": "tangent"},
    "fbcsp": {"kind": "fbcsp", "bank_width": 8},
}
FOLDS = 3


def mixed_signals(labels, channels, samples, seed=0):
    """Centred, correlated noise, in which each class has more of one source."""
    random = np.random.default_rng(seed)
    sources = random.normal(size=(len(labels), channels, samples))
    sources[np.arange(len(labels)), labels % channels] *= 1.5
    signals = (np.eye(channels) + 0.3 * random.normal(size=(channels, channels))) @ sources
    return signals - signals.mean(axis=-1, keepdims=True)


@dataclass
class Case:
    classes: int = 2
    channels: int = 5
    samples: int = 90
    starts: tuple = (0, 23)
    size: int = 67
    trials: int = 19
    rate: float = 100
    band: tuple = (8, 30)
    withheld: list = field(default_factory=list)  # trials that fold 0 neither trains on nor tests

    def __post_init__(self):
        self.labels = np.arange(self.trials) % self.classes
        self.fold_of = np.arange(self.trials) // self.classes % FOLDS
        self.signals = mixed_signals(self.labels, self.channels, self.samples)

    @property
    def windows(self):
        return peer.cut_windows(self.signals, self.starts, self.size)

    def split(self, fold=0):
        train = np.setdiff1d(np.flatnonzero(self.fold_of != fold), self.withheld if fold == 0 else [])
        return train, np.flatnonzero(self.fold_of == fold)

    def ask(self, part, wanted, **question):
        with tempfile.NamedTemporaryFile() as file:
            self.signals.tofile(file.name)
            shape = {"shape": self.signals.shape, "rate": self.rate, "band": self.band}
            windows = {"starts": self.starts, "size": self.size}
            folds = {"folds": FOLDS, "fold_of": self.fold_of, "withheld": [(0, t) for t in self.withheld]}
            labels = {"classes": self.classes, "labels": self.labels, "class_weights": []}
            defaults = shape | windows | folds | labels | {"shared": False, "fold": 0}
            return probe(part, file=file.name, wanted=wanted, **defaults | question)

    def on_each_instruction_set(self, keys, **question):
        return {name: folds[0] for name, folds in self.ask("features", [keys], **question).items()}

    def swept(self, wanted, **question):
        [folds] = self.ask("features", wanted, every_instruction_set=False, **question).values()
        return folds

    def ours(self, keys, **question):
        return self.swept([keys], **question)[0]

    def theirs(self, keys, fold=0):
        extractor = peer.prepare(self.windows, self.rate, self.band, keys)
        return peer.transform(extractor.fold(self.labels, *self.split(fold), keys), keys)


def rows_of(fold, name):
    return np.array(fold[name]).T


def assert_close(ours, theirs, message=""):
    """To a share of each feature's size."""
    assert np.shape(ours) == np.shape(theirs), message
    sizes = np.abs(theirs).max(axis=0)
    sizes = np.where(sizes > 0, sizes, 1)
    np.testing.assert_allclose(ours / sizes, theirs / sizes, rtol=0, atol=1e-9, err_msg=message)


def assert_matches_libraries(case, keys, fold=0):
    theirs = case.theirs(keys, fold)
    for name, ours in case.on_each_instruction_set(keys, fold=fold).items():
        assert ours["labels"] == theirs.labels.tolist()
        assert [tuple(origin[:2]) for origin in ours["origins"]] == (theirs.origins or [])
        assert theirs.partners in (None, [origin[2] for origin in ours["origins"]])
        assert len(set(ours["names"])) == theirs.train.shape[1] <= ours["width"]
        for part, rows in [("train", theirs.train), ("test", theirs.test), ("loaded", theirs.test)]:
            if keys["kind"] == "tangent":  # which has no unit, and whose mean is found to a gradient of 1e-8
                np.testing.assert_allclose(rows_of(ours, part), rows, rtol=0, atol=1e-7, err_msg=name)
            else:
                assert_close(rows_of(ours, part), rows, name)
