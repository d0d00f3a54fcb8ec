"""What every kind of features promises: no leak, the same bits in any run, and reasons for failing."""

import numpy as np
import pytest

from feature_cases import KINDS, Case, assert_close, assert_matches_libraries, mixed_signals, rows_of
from probe import PartError

every_kind = pytest.mark.parametrize("keys", KINDS.values(), ids=KINDS)
EVERY_TRANSFORM = {"standardize": True, "select": 3, "pca": 2}
LEARNED = ("train", "labels", "fitted", "transforms", "origins", "names")


def failure_of(case, keys):
    try:
        return case.ours(keys).get("failure")
    except PartError as error:
        return str(error)


@every_kind
@pytest.mark.parametrize("classes", [2, 3])
def test_nothing_is_learned_from_test_or_withheld_trials(keys, classes):
    case, wanted = Case(classes, withheld=[4, 7]), [keys, keys | EVERY_TRANSFORM]
    before = case.swept(wanted)
    train, _ = case.split()
    unseen = np.setdiff1d(np.arange(case.trials), train)[1:]  # the first test trial stays
    case.labels[unseen] = (case.labels[unseen] + 1) % classes
    case.signals[unseen] = 50 * mixed_signals(case.labels[unseen], case.channels, case.samples, seed=1)
    for old, new in zip(before, case.swept(wanted), strict=True):
        assert [new[name] for name in LEARNED] == [old[name] for name in LEARNED]
        has_changed = (rows_of(new, "test") != rows_of(old, "test")).any(axis=1)
        assert has_changed.tolist() == [False] * 2 + [True] * (len(has_changed) - 2)


@every_kind
def test_a_test_trials_label_is_not_in_its_features(keys):
    case = Case(classes=3)
    before, (_, test) = case.ours(keys), case.split()
    case.labels[test] = (case.labels[test] + 1) % 3
    assert case.ours(keys) == before


@every_kind
def test_class_weights_reach_the_classifier_and_change_no_feature(keys):
    plain, weighted = (Case().ours(keys | EVERY_TRANSFORM, class_weights=weights) for weights in ([], [1, 3]))
    assert weighted == plain | {"class_weights": [1, 3], "windows": 2}


@every_kind
def test_a_windows_features_come_from_its_own_samples(keys):
    case = Case(starts=(11, 23), size=60)
    before = case.ours(keys)
    case.signals[..., :11] = case.signals[..., 83:] = 1000
    assert case.ours(keys) == before


@pytest.mark.parametrize(
    ("kind", "others"),
    [
        ("csp", [{"pairs": 1}, {"pairs": 4}, {"shrinkage": 0}, {"shrinkage": 0, "pairs": 3}]),
        ("spectrum", [{"fft": 16}]),
        ("correlation", []),
        ("amplitude", [{"fft": 16}, {"myop_threshold": 2}]),
        ("wavelet-csp", [{"pairs": 1}, {"pairs": 4}, {"level": 3}, {"wavelet": "haar"}, {"shrinkage": 0.1}]),
        ("tangent", [{"estimator": "sample"}]),
        ("fbcsp", [{"pairs": 1}, {"pairs": 4}, {"bank_width": 4}, {"shrinkage": 0.1}]),
    ],
)
def test_bits_do_not_depend_on_threads_or_on_what_else_is_swept(kind, others):
    case = Case(classes=3, channels=11)
    wanted = [KINDS[kind] | change for change in [{}, EVERY_TRANSFORM, *others]]
    alone = [case.ours(keys) for keys in wanted]
    assert case.swept(wanted, threads=3, shared=True) == alone
    assert len({str(fold["train"]) for fold in alone}) == len(wanted)


@every_kind
def test_standardised_features_are_the_same_in_volts(keys):
    case, keys = Case(), keys | {"standardize": True}
    microvolts = case.ours(keys)
    case.signals *= 1e-6
    assert_close(rows_of(case.ours(keys), "test"), rows_of(microvolts, "test"))


@every_kind
def test_an_average_reference_is_allowed_for(keys):
    case = Case(classes=3, channels=4)
    case.signals -= case.signals.mean(axis=1, keepdims=True)
    assert_matches_libraries(case, keys)
    if "csp" in keys["kind"]:
        assert not any(name.endswith("CSP 3") for name in case.ours(keys)["names"])


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "spectrum"])
def test_a_flat_channel_is_allowed_for(kind):
    case = Case(channels=4)
    case.signals[:, 1] = 0
    assert_matches_libraries(case, KINDS[kind] | {"standardize": kind != "tangent"})


def test_a_flat_channel_has_no_spectrum():
    case = Case()
    case.signals[7, 1] = 0
    assert failure_of(case, KINDS["spectrum"]) == "trial 7 is flat in channel E2"


def test_a_singular_covariance_fails_only_the_estimator_that_does_not_shrink():
    case = Case()
    case.signals -= case.signals.mean(axis=1, keepdims=True)
    plain, shrunk = case.swept([{"kind": "tangent", "estimator": name} for name in ("sample", "oas")])
    assert plain["failure"].endswith('has a singular covariance. Use estimator = "oas"')
    assert shrunk == case.ours(KINDS["tangent"])


@pytest.mark.parametrize("kind", ["csp", "wavelet-csp", "fbcsp"])
def test_csp_needs_a_rank_of_two(kind):
    copies = Case()
    copies.signals[:] = copies.signals[:, :1]
    for case in (copies, Case(channels=1)):
        assert failure_of(case, KINDS[kind]) == "the subset's channels have a rank below 2"


@pytest.mark.parametrize("kind", ["spectrum", "correlation", "amplitude", "tangent"])
def test_one_channel_is_enough_without_csp(kind):
    assert_matches_libraries(Case(channels=1), KINDS[kind])


@pytest.mark.parametrize("kind", ["csp", "spectrum", "wavelet-csp", "tangent", "fbcsp"])
def test_a_flat_trial_is_named(kind):
    case = Case()
    case.signals[4] = 0
    assert failure_of(case, KINDS[kind]).startswith("trial 4 is flat")


@pytest.mark.parametrize("kind", ["amplitude", "correlation"])
def test_a_flat_trial_has_features_that_need_no_logarithm(kind):
    case = Case()
    case.signals[4] = 0
    assert_matches_libraries(case, KINDS[kind])


@every_kind
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_a_sample_out_of_range_is_named_unless_no_fold_uses_its_trial(keys, value):
    case = Case(withheld=[4])
    case.fold_of[4] = -1
    unused = {"withheld": [(fold, 4) for fold in range(3)]}
    before = case.ours(keys, **unused)
    case.signals[4, 2, 30] = value
    assert case.ours(keys, **unused) == before
    case.withheld = []
    reason = failure_of(case, keys)
    assert reason.startswith("trial 4 has samples that are")
    assert "not finite" in reason


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        *((kind, size) for kind in KINDS if kind != "fbcsp" for size in (2, 3)),
        *(("fbcsp", size) for size in (10, 15, 16, 22, 27, 28)),
    ],
)
def test_the_shortest_windows(kind, size):
    assert_matches_libraries(Case(channels=3, size=size), KINDS[kind])


def test_a_reference_needs_a_second_training_trial():
    case = Case(withheld=[3, 5, 9, 11, 15])
    assert "at least 2 training trials of each class" in failure_of(case, KINDS["correlation"])


@pytest.mark.parametrize("kind", ["csp", "correlation", "wavelet-csp", "tangent", "fbcsp"])
def test_what_was_fitted_on_other_channels_is_refused(kind):
    other = Case(channels=6).ours(KINDS[kind])
    with pytest.raises(PartError, match="the array"):
        Case().ask("loaded features", [KINDS[kind]], fitted=other["fitted"], transforms=other["transforms"])
