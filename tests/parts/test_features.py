"""Each kind of features against SciPy, PyWavelets, scikit-learn and pyRiemann, and against its definition."""

import numpy as np
import pytest
import pywt
from pyriemann.geometry.base import logm
from pyriemann.geometry.tangentspace import upper
from scipy import linalg, stats
from sklearn.covariance import oas, shrunk_covariance

from feature_cases import KINDS, Case, assert_close, assert_matches_libraries, rows_of
from probe import probe

every_kind = pytest.mark.parametrize("keys", KINDS.values(), ids=KINDS)


@every_kind
@pytest.mark.parametrize(
    "shape",
    [
        {"withheld": [2, 9]},
        {"classes": 3, "channels": 9, "starts": (0,), "size": 90},
        {"classes": 4, "channels": 2, "trials": 24, "starts": (0, 30, 60), "size": 30},
    ],
    ids=["two classes", "three classes, whole trials", "four classes"],
)
def test_each_kind_matches_the_libraries(keys, shape):
    assert_matches_libraries(Case(**shape), keys, fold=shape.get("classes", 0) % 3)


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "csp"},
        {"kind": "csp", "pairs": 9, "shrinkage": 0.9},
        *({"kind": "spectrum", "fft": points} for points in (8, 15, 45, 50, 256, 750)),
        {"kind": "amplitude", "fft": 27, "myop_threshold": 0},
        {"kind": "amplitude", "myop_threshold": 2},
        *({"kind": "wavelet-csp", "wavelet": name, "pairs": 1} for name in ("haar", "sym4", "coif2")),
        {"kind": "wavelet-csp", "level": 1, "shrinkage": 0.1},
        {"kind": "wavelet-csp", "level": 5, "pairs": 1},
        {"kind": "tangent", "estimator": "ledoit-wolf"},
        {"kind": "tangent", "estimator": "sample"},
        {"kind": "fbcsp", "bank_width": 5, "pairs": 1, "shrinkage": 0.1},
        {"kind": "fbcsp", "bank_width": 100},
    ],
    ids=lambda keys: " ".join(map(str, keys.values())),
)
def test_each_key_matches_the_libraries(keys):
    assert_matches_libraries(Case(trials=13), keys)


@pytest.mark.parametrize("kind", ["spectrum", "wavelet-csp"])
def test_without_a_filter_every_frequency_is_kept(kind):
    assert_matches_libraries(Case(band=(0, 50), trials=13), KINDS[kind])


@pytest.mark.parametrize("channels", [3, 7, 8, 16, 17, 33, 64])
def test_banks_solve_any_number_of_channels(channels):
    case = Case(channels=channels, trials=13, samples=200, starts=(0,), size=200)
    assert_matches_libraries(case, {"kind": "fbcsp", "bank_width": 11, "pairs": 3, "shrinkage": 0.05})


@pytest.mark.parametrize("channels", [12, 21, 40])
def test_the_tangent_space_of_a_cap_matches_pyriemann(channels):
    assert_matches_libraries(Case(channels=channels, trials=13, starts=(0,), size=90), KINDS["tangent"])


@pytest.mark.parametrize("shrinkage", [0, 0.3])
def test_shrunk_csp_is_scipys_generalised_eigenproblem(shrinkage):
    case = Case(starts=(0,), size=90)
    train, test = case.split()
    scatters = np.array([trial @ trial.T / np.sum(trial**2) for trial in case.signals[train]])
    first, second = (shrunk_covariance(scatters[case.labels[train] == k].mean(0), shrinkage) for k in (0, 1))
    filters = linalg.eigh(first, first + second)[1][:, [4, 3, 1, 0]]
    powers = np.sum((filters.T @ case.signals[test]) ** 2, axis=-1)
    ours = case.ours({"kind": "csp", "shrinkage": shrinkage})
    assert_close(rows_of(ours, "test"), np.log(powers / powers.sum(axis=1, keepdims=True)))


def test_full_shrinkage_gives_the_axes_of_the_classes_difference():
    case = Case(starts=(0,), size=90)
    train, _ = case.split()
    scatters = np.array([trial @ trial.T / np.sum(trial**2) for trial in case.signals[train]])
    first, second = (scatters[case.labels[train] == label].mean(axis=0) for label in (0, 1))
    axes = linalg.eigh(first - second)[1][:, [4, 0]]
    filters = np.array(
        case.ours({"kind": "csp", "pairs": 1, "shrinkage": 1})["fitted"]["parts"][0]["filters"]
    )
    cosines = np.abs(np.diag(filters @ axes)) / np.linalg.norm(filters, axis=1)
    np.testing.assert_allclose(cosines, 1, atol=1e-9)


def test_correlograms_are_numpys_and_leave_a_training_trial_out_of_its_reference():
    case = Case(channels=1, trials=12, starts=(5,), size=40)
    windows, (train, test) = case.windows[:, 0, 0], case.split()

    def describe(trial):
        for label in (0, 1):
            reference = windows[train[(case.labels[train] == label) & (train != trial)]].mean(axis=0)
            lags = np.correlate(windows[trial], reference, "full")
            yield from [
                lags.mean(),
                lags.std(),
                stats.skew(lags),
                stats.kurtosis(lags),
                lags.max(),
                lags.min(),
            ]

    ours = case.ours(KINDS["correlation"])
    assert_close(rows_of(ours, "train"), [list(describe(trial)) for trial in train])
    assert_close(rows_of(ours, "test"), [list(describe(trial)) for trial in test])
    assert ours["names"][5:8] == ["E1 class0 min", "E1 class1 mean", "E1 class1 SD"]


@pytest.mark.parametrize("size", [90, 30], ids=["whole trials", "windows that tile them"])
def test_a_centred_trials_mean_correlation_is_not_standardised_into_noise(size):
    ours = Case(starts=tuple(range(0, 90, size)), size=size).ours(
        {"kind": "correlation", "standardize": True}
    )
    is_mean = np.char.endswith(ours["names"], " mean")
    assert is_mean.sum() == 10
    np.testing.assert_array_equal(rows_of(ours, "train").any(axis=0), ~is_mean)


def test_amplitudes_are_al_nazis_formulas():
    case = Case(channels=1, samples=8, starts=(0,), size=8)
    case.signals[0, 0] = [1, -2, 4, -1, 2, -4, 1, -1]
    ours = case.ours({"kind": "amplitude", "fft": 8})
    found = dict(zip(ours["names"], rows_of(ours, "test")[0], strict=True))
    del found["E1 SM2"]
    # With the paper's sign, the seventh sample's weight would be -0.5.
    expected = {"AAC": 30 / 8, "DASDV": (144 / 7) ** 0.5, "MAV": 2, "MAV2": 14 / 8, "MYOP": 1 / 8}
    expected |= {"RMS": 5.5**0.5, "LOG": 64 ** (1 / 8), "WL": 30, "IEEG": 16}
    assert found == pytest.approx({f"E1 {name}": value for name, value in expected.items()}, rel=1e-12)


def test_al_nazis_collinear_features_give_no_principal_components():
    ours = Case(channels=2).ours({"kind": "amplitude", "standardize": True, "pca": 20})
    assert ours["names"] == [f"PC {number}" for number in range(1, 2 * 8 + 1)]


def test_packets_are_pywavelets_in_order_of_frequency():
    case = Case()
    ours = case.ours({"kind": "wavelet-csp", "pairs": 1})
    edges = ["6.25–12.5", "12.5–18.75", "18.75–25", "25–31.25"]  # noqa: RUF001
    assert ours["names"][::2] == [f"{band} Hz CSP 1" for band in edges]
    packets = pywt.WaveletPacket(case.windows[0, 0], "db4", maxlevel=3).get_level(3, "freq")[1:5]
    filters = [band["parts"][0]["filters"] for band in ours["fitted"]["parts"]]
    powers = np.array([np.sum((own @ node.data) ** 2, 1) for own, node in zip(filters, packets, strict=True)])
    np.testing.assert_allclose(rows_of(ours, "test")[0], np.log(powers.T / powers.sum(axis=1)).T.ravel())


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"kind": "fbcsp", "pairs": 1}, ["20–24 Hz CSP 1", "20–24 Hz CSP 2"]),  # noqa: RUF001
        ({"kind": "spectrum", "fft": 50}, ["E3 22 Hz"]),
    ],
)
def test_selection_finds_a_planted_rhythm(keys, names):
    case = Case(trials=90, samples=300, starts=(0,), size=300)
    case.signals = np.random.default_rng(0).normal(size=case.signals.shape)
    case.signals[case.labels == 1, 2] += 0.5 * np.sin(2 * np.pi * 22 * np.arange(300) / case.rate)
    assert case.ours(keys | {"select": 1})["names"] == names


@pytest.mark.parametrize(("channels", "spread"), [(5, 2), (14, 0.5), (14, 2)])
def test_the_riemannian_mean_is_found_among_widely_spread_covariances(channels, spread):
    case = Case(channels=channels, samples=400, starts=(0,), size=400)
    case.signals *= np.exp(spread * np.random.default_rng(1).normal(size=(case.trials, channels, 1)))
    ours = case.ours(KINDS["tangent"])
    whitener = np.array(ours["fitted"]["whitener"])
    covariances = np.array([oas(trial.T)[0] for trial in case.signals[case.split()[0]]])
    logarithms = logm(whitener @ covariances @ whitener)
    assert np.linalg.norm(logarithms.mean(axis=0)) < 1e-8
    np.testing.assert_allclose(rows_of(ours, "train"), upper(logarithms), rtol=0, atol=1e-8)


def test_the_riemannian_mean_is_found_among_nearly_singular_covariances():
    case, keys = (
        Case(channels=12, samples=400, starts=(0,), size=400),
        {"kind": "tangent", "estimator": "sample"},
    )
    before = rows_of(case.ours(keys), "train")
    case.signals = with_values(np.logspace(0, -4, 12)) @ case.signals
    after = rows_of(case.ours(keys), "train")
    # Mixing the channels only turns the tangent space.
    np.testing.assert_allclose(after @ after.T, before @ before.T, rtol=0, atol=1e-6)


def test_equal_covariances_lie_at_the_origin_of_the_tangent_space():
    case = Case(channels=12, starts=(0,))
    case.signals[:] = case.signals[0]
    ours = case.ours(KINDS["tangent"])
    assert np.abs(np.hstack([ours["train"], ours["test"]])).max() < 1e-10


def with_values(values):
    turn = linalg.qr(np.random.default_rng(0).normal(size=(len(values),) * 2))[0]
    matrix = turn * values @ turn.T
    return (matrix + matrix.T) / 2


def assert_eigenpairs(matrices, tolerance, **question):
    for answers in probe("eigenpairs", matrices=matrices, **question).values():
        for matrix, (values, vectors) in zip(matrices, answers, strict=True):
            size, rows = np.abs(matrix).max(), np.array(vectors)
            np.testing.assert_allclose(values, linalg.eigvalsh(matrix)[::-1], rtol=0, atol=1e-13 * size)
            np.testing.assert_allclose(rows.T * values @ rows, matrix, rtol=0, atol=tolerance * size)
            np.testing.assert_allclose(rows @ rows.T, np.eye(len(rows)), rtol=0, atol=tolerance)


WILKINSON = np.diag(np.abs(np.arange(-10.0, 11))) + np.eye(21, k=1) + np.eye(21, k=-1)


def test_eigenpairs_of_awkward_matrices():
    matrices = [np.array([[3.0]]), np.zeros((4, 4)), np.eye(9), np.ones((8, 8)), np.eye(2)[::-1], WILKINSON]
    matrices += [with_values(np.repeat([2.0, -1, 0], 6)), with_values(np.logspace(0, -18, 19))]
    matrices += [scale * with_values(np.linspace(-2, 1, 13)) for scale in (1e-140, 1, 1e140)]
    assert_eigenpairs(matrices, 1e-13)


def test_quick_eigenpairs_however_near_the_values_lie():
    matrices = [np.zeros((12, 12)), np.eye(12), np.diag(np.arange(17.0)), WILKINSON + 2 * np.eye(21)]
    matrices += [2 * np.eye(15) + np.eye(15, k=1) + np.eye(15, k=-1), with_values(np.logspace(0, -18, 19))]
    matrices += [with_values(np.linspace(0, 1, size)) for size in (10, 31, 32, 33, 65)]
    # The pair straddles two groups of lanes, whatever their width.
    values = np.linspace(2, 1, 34)
    matrices += [with_values(np.insert(values, 32, values[31] - gap)) for gap in np.logspace(-15, -3, 9)]
    assert_eigenpairs(matrices, 2e-9, quick=True)
