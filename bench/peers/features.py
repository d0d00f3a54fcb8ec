"""The [features] table with SciPy, PyWavelets, scikit-learn and pyRiemann.

    extractor = prepare(cut_windows(trials, starts, size), rate, band, keys)  # once, without labels
    fold = extractor.fold(labels, train, test, keys)  # learns from the training trials
    fold = transform(fold, keys)  # standardize, select and pca

`keys` holds one value for each key that is not at its default. An extractor serves all keys that agree in
`PREPARED_BY`, and its fold all that agree in `FITTED_BY` too.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pywt
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import fft, signal
from sklearn.decomposition import PCA
from sklearn.feature_selection import mutual_info_classif
from sklearn.preprocessing import StandardScaler

from peers.trials import Floats, Integers

Keys = Mapping[str, Any]
Band = Sequence[float]

DEFAULTS: dict[str, Any] = {
    "kind": "csp",
    "pairs": 2,
    "shrinkage": 0,
    "fft": 256,
    "myop_threshold": 1,
    "wavelet": "db4",
    "level": 3,
    "estimator": "oas",
    "bank_width": 4,
    "standardize": False,
    "select": 0,
    "pca": 0,
}
PREPARED_BY = ("kind", "fft", "myop_threshold", "wavelet", "level", "estimator", "bank_width")
FITTED_BY = ("pairs", "shrinkage")
RANK_CUTOFF = 1e-10


@dataclass(frozen=True)
class Fold:
    """Rows go trial by trial, and window by window."""

    train: Floats  # rows x features
    labels: Integers  # of the training rows
    test: Floats
    origins: list[tuple[int, int]] | None = None  # each feature's channel and target class; -1 for none
    partners: list[int] | None = None  # the feature from the other end of each pair of CSP filters

    @cached_property
    def by_information(self) -> Integers:
        """The features, best first. Every value of `select` shares this."""
        return np.argsort(-information(self.train, self.labels).round(9), kind="stable")


class Extractor(ABC):
    """Holds the work that needs no labels."""

    @abstractmethod
    def fold(self, labels: Integers, train: Integers, test: Integers, keys: Keys) -> Fold:
        """`labels` counts from 0, with one for each trial. `train` and `test` list trials."""


def cut_windows(trials: Floats, starts: Sequence[int], size: int) -> Floats:
    """Trials x windows x channels x samples."""
    return np.stack([trials[..., start : start + size] for start in starts], axis=1)


def _fold(train: Floats, labels: Integers, test: Floats) -> Fold:
    """From trials x windows x anything."""
    width = math.prod(train.shape[2:])
    return Fold(train.reshape(-1, width), np.repeat(labels, train.shape[1]), test.reshape(-1, width))


class _ByChannel(Extractor):
    def __init__(self, features: Floats) -> None:
        self.features = features  # trials x windows x channels x terms

    def fold(self, labels: Integers, train: Integers, test: Integers, keys: Keys) -> Fold:
        channels, terms = self.features.shape[2:]
        origins = [(channel, -1) for channel in range(channels) for _ in range(terms)]
        return replace(_fold(self.features[train], labels[train], self.features[test]), origins=origins)


def _welch(windows: Floats, rate: float, points: int) -> tuple[Floats, Floats]:
    frequencies, power = signal.welch(windows, rate, nperseg=min(points, windows.shape[-1]), nfft=points)
    return frequencies, power


def _log_spectra(windows: Floats, rate: float, band: Band, points: int) -> Floats:
    frequencies, power = _welch(windows, rate, points)
    logarithms: Floats = np.log(power[..., (frequencies >= band[0] - 1e-9) & (frequencies <= band[1] + 1e-9)])
    return logarithms


def _amplitudes(windows: Floats, rate: float, keys: Keys) -> Floats:
    samples = windows.shape[-1]
    magnitudes, steps = np.abs(windows), np.diff(windows)
    place = np.arange(1, samples + 1) / samples
    trapezium = np.minimum(1, 4 * np.minimum(place, 1 - place))
    mean_squares = np.vecdot(windows, windows) / samples
    threshold = keys["myop_threshold"] * np.sqrt(mean_squares.mean(axis=-1))[..., None, None]
    frequencies, power = _welch(windows, rate, keys["fft"])
    length, integral = np.abs(steps).sum(axis=-1), magnitudes.sum(axis=-1)
    with np.errstate(divide="ignore"):
        geometric_mean = np.exp(np.log(magnitudes).mean(axis=-1))
    terms = [
        length / samples,
        np.sqrt(np.vecdot(steps, steps) / (samples - 1)),
        integral / samples,
        magnitudes @ trapezium / samples,
        np.count_nonzero(windows >= threshold, axis=-1) / samples,
        np.sqrt(mean_squares),
        power @ frequencies**2,
        geometric_mean,
        length,
        integral,
    ]
    return np.stack(terms, axis=-1)


class _Correlation(Extractor):
    def __init__(self, windows: Floats) -> None:
        samples = windows.shape[-1]
        self.lags, self.points = 2 * samples - 1, fft.next_fast_len(2 * samples - 1, real=True)
        spectra = self._spectra(windows)
        self.means = spectra[:, 0] if windows.shape[1] == 1 else self._spectra(windows.mean(axis=1))
        # The delay puts all the lags at the start of the inverse transform.
        delay = np.exp(-2j * np.pi * (samples - 1) * np.arange(spectra.shape[-1]) / self.points)
        self.conjugates = spectra.conj() * delay

    def _spectra(self, signals: Floats) -> Any:
        spectra = fft.rfft(signals, self.points)
        # A centred trial's sum is mere rounding, which standardising would blow up.
        spectra[..., 0] *= np.abs(spectra[..., 0]) >= 1e-10 * np.abs(signals).sum(axis=-1)
        return spectra

    def _statistics(self, trial: int, references: Any) -> Floats:
        """Windows x channels x classes x 6. One trial at a time stays in the cache."""
        products = self.conjugates[trial][:, :, None] * references
        lags = fft.irfft(products, self.points)[..., : self.lags]
        mean = products[..., 0].real / self.lags
        highest, lowest = lags.max(axis=-1), lags.min(axis=-1)
        lags -= mean[..., None]
        squares = lags * lags
        variance = squares.mean(axis=-1)
        varies = variance > 0
        divisor = np.where(varies, variance, 1)
        skewness = np.vecdot(squares, lags) / (self.lags * divisor**1.5)
        kurtosis = np.vecdot(squares, squares) / (self.lags * divisor**2) - 3 * varies
        return np.stack([mean, np.sqrt(variance), skewness, kurtosis, highest, lowest], axis=-1)

    def fold(self, labels: Integers, train: Integers, test: Integers, keys: Keys) -> Fold:
        counts = np.bincount(labels[train])
        sums = [self.means[train[labels[train] == label]].sum(axis=0) for label in range(len(counts))]
        references = np.stack(sums, axis=1) / counts[:, None]

        def without(trial: int) -> Any:
            label, others = labels[trial], references.copy()
            others[:, label] = (sums[label] - self.means[trial]) / (counts[label] - 1)
            return others

        training = np.array([self._statistics(trial, without(trial)) for trial in train])
        tested = np.array([self._statistics(trial, references) for trial in test])
        origins = [(channel, label) for channel, label, _ in np.ndindex(training.shape[2:])]
        return replace(_fold(training, labels[train], tested), origins=origins)


class _Tangent(Extractor):
    def __init__(self, windows: Floats, estimator: str) -> None:
        name = {"oas": "oas", "ledoit-wolf": "lwf", "sample": "scm"}[estimator]
        covariances = Covariances(name).transform(windows.reshape(-1, *windows.shape[2:]))
        self.covariances = covariances.reshape(*windows.shape[:2], *covariances.shape[1:])

    def fold(self, labels: Integers, train: Integers, test: Integers, keys: Keys) -> Fold:
        space, (windows, *shape) = TangentSpace(), self.covariances.shape[1:]
        training = space.fit_transform(self.covariances[train].reshape(-1, *shape))
        tested = space.transform(self.covariances[test].reshape(-1, *shape))
        return Fold(training, np.repeat(labels[train], windows), tested)


def _csp_filters(own: Floats, rest: Floats, pairs: int, shrinkage: float) -> Floats:
    """Channels x filters, for covariances of trace 1. The rank is that of their sum before it is shrunk."""
    values, vectors = np.linalg.eigh(own + rest)
    kept = values > RANK_CUTOFF * values[-1]
    shrinkage = min(shrinkage, 1 - 1e-6)
    ridge = shrinkage / len(own)
    whitening = vectors[:, kept] / np.sqrt((1 - shrinkage) * values[kept] + 2 * ridge)
    shrunk = (1 - shrinkage) * own + ridge * np.eye(len(own))
    falling = np.linalg.eigh(whitening.T @ shrunk @ whitening)[1][:, ::-1]
    pairs = min(pairs, len(falling) // 2)
    filters: Floats = whitening @ np.hstack([falling[:, :pairs], falling[:, -pairs:]])
    return filters


class _CspBank(Extractor):
    def __init__(self, bands: Iterable[Floats]) -> None:
        self.scatters = []  # for each band: trials x windows x channels x channels
        for windows in bands:
            scatter = windows @ windows.swapaxes(2, 3)
            self.scatters.append(scatter / np.einsum("twcc->tw", scatter)[..., None, None])
        self.trial_means = [scatter.mean(axis=1) for scatter in self.scatters]

    def fold(self, labels: Integers, train: Integers, test: Integers, keys: Keys) -> Fold:
        keys = {**DEFAULTS, **keys}
        classes = labels[train].max() + 1
        shares = np.zeros((classes, len(labels)))
        shares[labels[train], train] = 1 / np.bincount(labels[train])[labels[train]]
        targets = [0] if classes == 2 else range(classes)
        blocks = []
        for scatter, trial_means in zip(self.scatters, self.trial_means, strict=True):
            means = np.tensordot(shares, trial_means, axes=1)
            rests = (means.sum(axis=0) - means) / (classes - 1)
            filters = [_csp_filters(means[k], rests[k], keys["pairs"], keys["shrinkage"]) for k in targets]
            # w'Sw is linear in S, so one matrix product covers all windows and filters.
            outer = np.einsum("cf,df->cdf", np.hstack(filters), np.hstack(filters))
            powers = np.tensordot(scatter, outer, axes=2)
            blocks += np.split(powers, np.cumsum([block.shape[1] for block in filters[:-1]], dtype=int), 2)
        features = np.log(np.concatenate([block / block.sum(axis=2, keepdims=True) for block in blocks], 2))
        origins: list[tuple[int, int]] = []
        partners: list[int] = []
        for index, block in enumerate(blocks):
            origins += [(-1, -1 if classes == 2 else index % len(targets))] * block.shape[2]
            partners += reversed(range(len(partners), len(origins)))
        return replace(
            _fold(features[train], labels[train], features[test]), origins=origins, partners=partners
        )


def _packets(windows: Floats, rate: float, band: Band, keys: Keys) -> Iterator[Floats]:
    level = keys["level"]
    tree, width = pywt.WaveletPacket(windows, keys["wavelet"], maxlevel=level), rate / 2 ** (level + 1)
    first = min(2**level - 1, int(band[0] / width + 1e-9))
    for index in range(first, max(first + 1, math.ceil(band[1] / width - 1e-9))):
        gray_code = f"{index ^ (index >> 1):0{level}b}"  # which puts the packets in order of frequency
        yield tree[gray_code.replace("0", "a").replace("1", "d")].data


def _butterworth_bands(windows: Floats, rate: float, band: Band, width: float) -> Iterator[Floats]:
    count = max(1, int((band[1] - band[0]) / width + 0.5 + 1e-9))
    edges = [*(band[0] + width * np.arange(count)), band[1]]
    order = next(order for order in (4, 3, 2, 1) if windows.shape[-1] > 3 * (2 * order + 1))
    for index in range(count):
        sections = signal.butter(order, edges[index : index + 2], "bandpass", fs=rate, output="sos")
        filtered = signal.sosfiltfilt(sections, windows)
        yield filtered - filtered.mean(axis=-1, keepdims=True)


def prepare(windows: Floats, rate: float, band: Band | None, keys: Keys) -> Extractor:
    """`windows` is trials x windows x channels x samples. `band` is the filter's, if there is one."""
    keys = {**DEFAULTS, **keys}
    low, high = band or (0, 0)
    kept = low, high if 0 < high < rate / 2 else rate / 2
    makers: dict[str, Callable[[], Extractor]] = {
        "csp": lambda: _CspBank([windows]),
        "fbcsp": lambda: _CspBank(_butterworth_bands(windows, rate, kept, keys["bank_width"])),
        "wavelet-csp": lambda: _CspBank(_packets(windows, rate, kept, keys)),
        "spectrum": lambda: _ByChannel(_log_spectra(windows, rate, kept, keys["fft"])),
        "amplitude": lambda: _ByChannel(_amplitudes(windows, rate, keys)),
        "correlation": lambda: _Correlation(windows),
        "tangent": lambda: _Tangent(windows, keys["estimator"]),
    }
    return makers[keys["kind"]]()


def information(rows: Floats, labels: Integers) -> Floats:
    """Each feature's mutual information with the label, and 0 for a constant."""
    nats: Floats = mutual_info_classif(rows, labels, random_state=0) * (np.ptp(rows, axis=0) > 0)
    return nats


def _selected(fold: Fold, count: int) -> Fold:
    kept = fold.by_information[:count]
    kept = np.union1d(kept, kept if fold.partners is None else np.take(fold.partners, kept))
    origins = None if fold.origins is None else [fold.origins[feature] for feature in kept]
    return Fold(fold.train[:, kept], fold.labels, fold.test[:, kept], origins)


def _principal_components(fold: Fold, count: int) -> Fold:
    rows, features = fold.train.shape
    pca = PCA(min(count, rows, features), svd_solver="covariance_eigh" if features <= rows else "full")
    train = pca.fit_transform(fold.train)
    kept = pca.explained_variance_ > RANK_CUTOFF * pca.explained_variance_[0]
    return Fold(train[:, kept], fold.labels, pca.transform(fold.test)[:, kept])


def transform(fold: Fold, keys: Keys) -> Fold:
    keys = {**DEFAULTS, **keys}
    if keys["standardize"]:
        scaler = StandardScaler()
        fold = replace(fold, train=scaler.fit_transform(fold.train), test=scaler.transform(fold.test))
    if 0 < keys["select"] < fold.train.shape[1]:
        fold = _selected(fold, keys["select"])
    return _principal_components(fold, keys["pca"]) if keys["pca"] else fold
