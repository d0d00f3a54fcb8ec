"""Common spatial patterns. The scatter matrices are computed once and serve every subset and fold."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from peers.sweep import CONTROL
from peers.trials import Floats, Integers, Trials, sample


def window_scatter(trials: Trials, scheme: tuple[float, float]) -> Floats:
    """trials x windows x channels x channels."""
    samples = trials.signals.shape[2]
    length, starts = samples, [0]
    if scheme != CONTROL:
        length = sample(scheme[0], trials.rate)
        while (start := sample(len(starts) * scheme[1], trials.rate)) + length <= samples:
            starts.append(start)
    windows = sliding_window_view(trials.signals, length, axis=2).transpose(0, 2, 1, 3)[:, starts]
    return windows @ windows.swapaxes(2, 3)


def spatial_filters(own: Floats, rest: Floats) -> Floats:
    """channels x rank: the solutions of own w = lambda (own + rest) w, by falling lambda."""
    values, vectors = np.linalg.eigh(own + rest)
    kept = values > 1e-10 * values[-1]
    whitening = vectors[:, kept] / np.sqrt(values[kept])
    filters: Floats = whitening @ np.linalg.eigh(whitening.T @ own @ whitening)[1][:, ::-1]
    return filters


def _fit(covariances: Floats, labels: Integers, train: Integers) -> list[Floats]:
    """One block of filters for two classes, else one for each class against the rest."""
    classes = labels.max() + 1
    member = np.zeros((classes, len(labels)))
    member[labels[train], train] = 1
    means = np.tensordot(member / member.sum(axis=1, keepdims=True), covariances, axes=1)
    return [
        spatial_filters(means[label], np.delete(means, label, axis=0).mean(axis=0))
        for label in range(1 if classes == 2 else classes)
    ]


def _ends(filters: Floats, pairs: int) -> Floats:
    pairs = min(pairs, filters.shape[1] // 2)
    return np.hstack([filters[:, :pairs], filters[:, -pairs:]])


def _log_powers(scatter: Floats, blocks: list[Floats]) -> list[Floats]:
    """Each block's features. w'Sw is linear in S, so one matrix product covers all blocks and windows."""
    filters = np.hstack(blocks)
    outer = (filters[:, None] * filters[None]).reshape(-1, filters.shape[1])
    powers = (scatter.reshape(-1, len(outer)) @ outer).reshape(*scatter.shape[:2], -1)
    edges = np.cumsum([block.shape[1] for block in blocks[:-1]], dtype=int)
    return [np.log(part / part.sum(axis=2, keepdims=True)) for part in np.split(powers, edges, axis=2)]


def fold_features(
    scatter: Floats, labels: Integers, fold_of: Integers, pairs: list[int]
) -> dict[int, list[Floats]]:
    """For each number of pairs and each fold: trials x windows x features, fitted without the fold."""
    weights = 1 / (np.einsum("twcc->tw", scatter) * scatter.shape[1])
    covariances = np.einsum("tw,twcd->tcd", weights, scatter)
    fits = [_fit(covariances, labels, np.flatnonzero(fold_of != fold)) for fold in np.unique(fold_of)]
    features = {}
    for count in pairs:
        blocks = iter(_log_powers(scatter, [_ends(filters, count) for fit in fits for filters in fit]))
        features[count] = [np.concatenate([next(blocks) for _ in fit], axis=2) for fit in fits]
    return features
