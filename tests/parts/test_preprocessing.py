"""The steps of [filter] on arrays, against SciPy, MNE and PyWavelets."""

import mne
import numpy as np
import pytest
import pywt
from numpy.testing import assert_allclose, assert_array_equal

from peers.preprocessing import preprocess
from probe import PartError, probe

WAVELETS = ["haar", "db2", "db4", "db6", "sym4", "coif1", "coif2"]
CAUSAL = [
    {},
    {"design": "none"},
    {"design": "butterworth", "order": 3, "notch": 50, "reference": "average"},
    {"design": "fir", "smooth": 0.025},
    {"smooth": 0.03},
]


def noise(channels=5, samples=401):
    random = np.random.default_rng(samples)
    return 10 * random.normal(size=(channels, samples)) + 500 * random.normal(size=(channels, 1))


def preprocessed(signals, keys, rate=160, **question):
    answer = probe("preprocessor", signals=signals, filter=keys, rate=rate, reference=[0, 1, 3], **question)
    return np.array(answer, float)


def streamed(signals, keys, chunks, **question):
    question |= {"filter": keys | {"causal": True}, "rate": 160, "reference": [0, 1, 3], "chunks": chunks}
    return np.hstack([np.array(part, float) for part in probe("causal_filter", signals=signals, **question)])


@pytest.mark.parametrize(
    "keys",
    [
        {},
        *({"design": "butterworth", "order": order} for order in (1, 2, 5, 12)),
        {"design": "butterworth", "order": 3, "band": [0.5, 75]},
        {"design": "fir"},
        {"design": "fir", "band": [0.5, 40]},
        {"design": "none"},
        {"design": "none", "notch": 60},
        {"notch": 50, "design": "fir"},
        *({"smooth": seconds} for seconds in (0.02, 0.025, 0.3)),
        {"reference": "average"},
        *({"resample": rate} for rate in (80, 100, 160, 250)),
        *({"design": "none", "denoise": name} for name in ("haar", "coif2")),
        {"band": [4, 70], "denoise": "db4", "denoise_level": 1, "resample": 128, "reference": "average"},
        *(keys | {"causal": True} for keys in CAUSAL),
    ],
    ids=str,
)
def test_a_trial_is_as_in_python(keys):
    signals = noise()
    (expected,), _ = preprocess(signals, 160, keys, reference=[0, 1, 3])
    assert_allclose(preprocessed(signals, keys), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("keys", [{}, {"scope": "recording", "resample": 100}, {"causal": True}], ids=str)
def test_a_span_is_cut_before_or_after_the_filter(keys):
    (expected,), _ = preprocess(noise(), 160, keys, [70], 200)
    assert_allclose(preprocessed(noise(), keys, first=70, count=200), expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize(
    ("rate", "low", "high", "samples"),
    [(100, 1, 50, 3000), (100, 1, 49, 900), (250, 7, 30, 700), (256, 8, 30, 5001), (100, 30, 40, 300)],
)
def test_the_fir_is_mnes(rate, low, high, samples):
    signals = noise(3, samples)
    expected = mne.filter.filter_data(signals, rate, low, high if high < rate / 2 else None, verbose="error")
    expected -= expected.mean(axis=1, keepdims=True)
    actual = preprocessed(signals, {"design": "fir", "band": [low, high]}, rate)
    assert_allclose(actual, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "keys",
    [{"design": "fir", "smooth": 0.3}, {"design": "none", "denoise": "sym4"}, {"scope": "recording"}],
    ids=str,
)
def test_a_channel_owes_nothing_to_the_others(keys):
    signals = noise(19, 300)
    signals[2] = 1234.5
    together = preprocessed(signals, keys, gaps=[[0, 100]])
    assert_array_equal(together[[2, 17]], preprocessed(signals[[2, 17]], keys))
    assert not together[2].any()


@pytest.mark.parametrize("keys", CAUSAL, ids=str)
def test_a_stream_has_the_same_bits_in_any_chunks(keys):
    signals, gaps = noise(18, 150), [[4, 0], [4, 60], [4, 61], [17, 90], [0, 120]]
    whole = streamed(signals, keys, [150], gaps=gaps)
    assert_array_equal(streamed(signals, keys, [1] * 70 + [0, 3, 44, 33], gaps=gaps), whole)
    assert_array_equal(streamed(signals, keys, [100], gaps=gaps), whole[:, :100])
    assert_array_equal(preprocessed(signals, keys | {"causal": True}, gaps=gaps), whole)


@pytest.mark.parametrize("keys", [{}, {"design": "fir"}], ids=str)
def test_a_stream_starts_a_channel_afresh_after_a_gap(keys):
    signals = noise()
    actual, clean = streamed(signals, keys, [401], gaps=[[1, 200]]), streamed(signals, keys, [401])
    clean[1, 200] = np.nan
    clean[1, 201:] = streamed(signals[:, 201:], keys, [200])[1]
    assert_array_equal(actual, clean)


@pytest.mark.parametrize(
    ("keys", "is_sole"),
    [
        ({}, True),
        ({"design": "butterworth"}, True),
        ({"design": "none", "notch": 50}, True),
        ({"resample": 160, "smooth": 0.001}, True),
        ({"design": "fir"}, False),
        ({"notch": 50}, False),
        ({"resample": 100}, False),
        ({"reference": "average"}, False),
        ({"smooth": 0.05}, False),
        ({"denoise": "haar"}, False),
        ({"scope": "recording"}, False),
        ({"causal": True}, False),
    ],
    ids=str,
)
def test_a_gpu_filters_only_where_that_is_all(keys, is_sole):
    answer = probe("sole_filter", signals=noise(), filter=keys, rate=160)
    assert answer == (preprocessed(noise(), keys).tolist() if is_sole else None)


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_a_wavelet_step_is_pywavelets(wavelet):
    for samples in (1, 4, 33, 64):
        signals = noise(2, samples)
        approximation, detail, restored = probe("wavelet_step", signals=signals, wavelet=wavelet)
        expected = pywt.dwt(signals, wavelet)
        assert_allclose([approximation, detail], expected, rtol=0, atol=1e-11)
        assert_allclose(restored, pywt.idwt(*expected, wavelet)[:, :samples], rtol=0, atol=1e-11)


def test_arrays_that_do_not_fit_are_refused():
    with pytest.raises(PartError, match="too few samples"):
        preprocessed(noise(), {}, first=300, count=200)
    with pytest.raises(PartError, match="reference needs"):
        preprocessed(noise(3), {"reference": "average"})
