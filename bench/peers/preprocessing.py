"""One point of the [filter] table with SciPy, MNE and PyWavelets. Time is always the last axis."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import mne
import numpy as np
import pywt
from scipy import ndimage, signal

from peers.trials import Floats, sample

DEFAULTS: dict[str, Any] = {
    "band": (8, 32),
    "design": "elliptic",
    "order": 4,
    "ripple_db": 0.5,
    "stop_db": 40,
    "causal": False,
    "scope": "trial",
    "notch": 0,
    "resample": 0,
    "reference": "none",
    "smooth": 0,
    "denoise": "none",
    "denoise_level": 3,
}
NOTCH_QUALITY = 30


def _cascades(keys: Mapping[str, Any], rate: float) -> list[Floats]:
    cascades = []
    if keys["notch"]:
        cascades.append(np.hstack(signal.iirnotch(keys["notch"], NOTCH_QUALITY, rate))[None])
    if keys["design"] == "elliptic":
        shape = keys["order"], keys["ripple_db"], keys["stop_db"]
        cascades.append(signal.ellip(*shape, keys["band"], "bandpass", fs=rate, output="sos"))
    if keys["design"] == "butterworth":
        cascades.append(signal.butter(keys["order"], keys["band"], "bandpass", fs=rate, output="sos"))
    return cascades


def _fir_taps(band: Sequence[float], rate: float) -> Floats:
    high = band[1] if band[1] < rate / 2 else None
    taps: Floats = mne.filter.create_filter(None, rate, band[0], high, verbose="error")
    return taps


def _convolve(signals: Floats, taps: Floats, mode: str) -> Floats:
    result: Floats = signal.oaconvolve(signals, taps.reshape([1] * (signals.ndim - 1) + [-1]), mode, axes=-1)
    return result


def _zero_phase(signals: Floats, rate: float, keys: Mapping[str, Any]) -> Floats:
    for sections in _cascades(keys, rate):
        signals = signal.sosfiltfilt(sections, signals)
    if keys["design"] == "fir":
        # As mne.filter.filter_data, which goes one row at a time.
        taps = _fir_taps(keys["band"], rate)
        margin, length = min(len(taps) // 2, signals.shape[-1] - 1), signals.shape[-1]
        widths = [(0, 0)] * (signals.ndim - 1) + [(margin, margin)]
        padded = np.pad(signals - signals[..., :1], widths, "reflect", reflect_type="odd")
        signals = _convolve(padded, taps, "same")[..., margin : margin + length]
    if (width := sample(keys["smooth"], rate)) > 1:
        signals = ndimage.uniform_filter1d(signals, width, mode="nearest")
    return signals


def _forward(signals: Floats, rate: float, keys: Mapping[str, Any]) -> Floats:
    signals = signals - signals[..., :1]
    if cascades := _cascades(keys, rate):
        signals = signal.sosfilt(np.vstack(cascades), signals)
    if keys["design"] == "fir":
        signals = _convolve(signals, _fir_taps(keys["band"], rate), "full")[..., : signals.shape[-1]]
    if (width := sample(keys["smooth"], rate)) > 1:
        signals = ndimage.uniform_filter1d(signals, width, mode="constant", origin=(width - 1) // 2)
    return signals


def resampled(trials: Floats, rate: float, target: float) -> Floats:
    up, down = Fraction(target / rate).limit_denominator(10_000).as_integer_ratio()
    taps = signal.firwin(40 * down + 1, 1 / down, window=("kaiser", 8.6), scale=False)
    level = trials[..., :1]
    result: Floats = signal.resample_poly(trials - level, up, down, -1, taps, padtype="antireflect") + level
    return result[..., : sample(trials.shape[-1] / rate, target)]


def _denoised(trials: Floats, wavelet: str, level: int) -> Floats:
    length = trials.shape[-1]
    approximation, *details = pywt.wavedec(trials, wavelet, level=level)
    noise = np.median(np.abs(details[-1]), axis=-1, keepdims=True) / 0.6745
    threshold = noise * math.sqrt(2 * math.log(length))
    shrunk = [pywt.threshold(detail, threshold, "soft") for detail in details]
    result: Floats = pywt.waverec([approximation, *shrunk], wavelet)
    return result[..., :length]


def preprocess(
    stored: Floats,
    rate: float,
    keys: Mapping[str, Any],
    starts: Sequence[int] = (0,),
    length: int | None = None,
    reference: Sequence[int] | None = None,
) -> tuple[Floats, float]:
    """Trials x channels x samples, and their rate.

    `stored` is a recording without gaps (channels x samples), or several, such as cut trials. Each gives a
    trial of `length` samples, by default all, from each of `starts`. `keys` holds one value for each key of
    [filter] that is not at its default. `reference` lists the rows to average, by default all.
    """
    keys = {**DEFAULTS, **keys}
    count = stored.shape[-1] if length is None else length

    def cut(signals: Floats) -> Floats:
        trials = np.stack([signals[..., start : start + count] for start in starts], axis=-3)
        return trials.reshape(-1, *trials.shape[-2:])

    if keys["causal"]:
        trials = cut(_forward(stored, rate, keys))
    elif keys["scope"] == "recording":
        trials = cut(_zero_phase(stored, rate, keys))
    else:
        trials = _zero_phase(cut(stored), rate, keys)
    if keys["reference"] == "average":
        trials = trials - (trials if reference is None else trials[:, reference]).mean(axis=1, keepdims=True)
    if keys["causal"]:
        return trials, rate
    if 0 < keys["resample"] < rate:
        trials, rate = resampled(trials, rate, keys["resample"]), keys["resample"]
    if keys["denoise"] != "none":
        trials = _denoised(trials, keys["denoise"], keys["denoise_level"])
    return trials - trials.mean(axis=-1, keepdims=True), rate
