from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.ensemble import RandomForestClassifier

from harness.agreement import configuration, parse, same_method
from harness.cases import BENCH
from peers import careful, classifiers, usual
from peers.classifiers import KERNELS, Problem, classify, vote
from peers.sweep import Sweep, expand, read_sweep


def extended(sweep: Path, text: str) -> Sweep:
    more = sweep.with_name("more.toml")
    more.write_text(text)
    return read_sweep([sweep, more])


@pytest.fixture
def iris() -> Problem:
    features, labels = load_iris(return_X_y=True)
    return Problem(features, labels, features)


def test_ranges_include_both_ends() -> None:
    assert expand([0, {"pow2": [-1, 1]}, {"range": [0.1, 0.3], "step": 0.1}]) == [0, 0.5, 1, 2, 0.1, 0.2, 0.3]
    assert len(expand({"pow10": [-1, 1], "step": 0.02})) == 101


@pytest.mark.parametrize(
    "text",
    ['cv.scheme = "stratified"', 'fusion.tie = "first"', "cv.repeats = 2", 'search.strategy = "two-stage"'],
)
def test_unsupported_settings_are_refused(tiny_sweep: Path, text: str) -> None:
    with pytest.raises(ValueError, match="do not support"):
        extended(tiny_sweep, f'classifier = [{{ kind = "lda" }}]\n{text}')


def test_lda_threshold_on_iris(iris: Problem) -> None:
    scored = classify("lda", iris, [{"delta": delta} for delta in (0, 5, 8)])
    assert [np.sum(vote(scores[:, None]) != iris.labels) for scores, _ in scored] == [3, 12, 100]


@pytest.mark.parametrize("kernel", KERNELS)
def test_kernels_are_densities_of_unit_variance(kernel: str) -> None:
    x = np.linspace(-8, 8, 160_001)
    density = KERNELS[kernel](x[:, None] ** 2)
    assert [np.trapezoid(density * x**power, x) for power in (0, 2)] == pytest.approx([1, 1], abs=1e-3)


def test_a_grown_forest_scores_as_a_fresh_one(iris: Problem) -> None:
    scored = classify("rf", iris, [{"trees": trees, "predictors": 2, "min_leaf": 4} for trees in (7, 3)])
    for trees, (scores, _) in zip((7, 3), scored, strict=True):
        fresh = RandomForestClassifier(trees, max_features=2, min_samples_leaf=4, random_state=iris.seed)
        np.testing.assert_allclose(scores, fresh.fit(iris.train, iris.labels).predict_proba(iris.test))


def test_a_capped_svm_is_flagged(iris: Problem, monkeypatch: pytest.MonkeyPatch) -> None:
    assert classify("svm-rbf", iris, [{}])[0][1]
    monkeypatch.setattr(classifiers, "SVC_ITERATIONS", 2)
    assert not classify("svm-rbf", iris, [{}])[0][1]


def test_the_majority_wins_and_scores_break_ties() -> None:
    assert vote(np.array([[1.0, 0], [1, 0], [0, 9]])) == 0
    assert vote(np.array([[1.0, 0], [0, 9]])) == 1
    assert vote(np.array([[1.0, 0], [0, 1 + 1e-12]])) == 0


@pytest.mark.parametrize("peer", ["careful", "usual"])
def test_peers_find_a_real_difference_and_none_in_noise(tiny_sweep: Path, peer: str) -> None:
    sweep = extended(tiny_sweep, 'classifier = [{ kind = "svm-linear", c = 10 }]')
    clear, noise = {"careful": careful.run, "usual": usual.run}[peer](sweep, 1)
    assert (clear["subject"], clear["trials"], clear["correct"]) == ("clear", 24, 24)
    # With 20 channels, a CSP that saw the test trials gets nearly all of the noise right.
    assert noise["correct"] <= 18


def test_results_do_not_depend_on_the_processes(tiny_sweep: Path) -> None:
    sweep = extended(
        tiny_sweep,
        """windows = { size = 0.5, increment = 0.25 }
        classifier = [{ kind = "lda" }, { kind = "rf", trees = [2, 3], predictors = [1, 9], min_leaf = 2 }]
        """,
    )
    rows = careful.run(sweep, 1)
    assert len(rows) == 2 * 2 * 5
    assert rows == careful.run(sweep, 3)


@pytest.mark.parametrize("name", ["windows", "grids", "four-class"])
def test_the_careful_peer_gives_the_expected_tables(shared: Path, name: str) -> None:
    files = [shared / "sweeps" / f"{name}.toml", *(BENCH / "sweeps" / "quick").glob(f"{name}.toml")]
    sweep = read_sweep(files)
    sweep = replace(sweep, data=[entry | {"subjects": ["S002"]} for entry in sweep.data])
    rows = [{key: str(value) for key, value in row.items()} for row in careful.run(sweep, 2)]
    expected = parse((shared / "expected" / f"{name}.csv").read_bytes())
    by_configuration = {configuration(row, list(expected[0])): row for row in expected}
    wanted = [by_configuration[configuration(row, list(expected[0]))] for row in rows]
    verdict = same_method(shared, wanted, rows)
    assert verdict.agreed, verdict.summary
