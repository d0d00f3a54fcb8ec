import json
import sys
from pathlib import Path

import pytest

import compare_speed
from harness.agreement import Table, same_method, same_recipe, similar_accuracy
from harness.process import ProgramError, execute


def table(*correct: int, status: str = "ok") -> Table:
    row = {"classifier": "svm-rbf", "trials": "100", "status": status}
    return [row | {"c": str(c), "correct": str(count)} for c, count in enumerate(correct, 1)]


def script(path: Path, body: str) -> Path:
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def test_similar_accuracy_bounds_bias_and_spread_and_needs_every_row() -> None:
    peer = table(80, 80)
    assert similar_accuracy(peer, table(84, 78)).agreed
    for ours in (table(84, 84), table(86, 74), table(80), table(80, 80, 80)):
        assert not similar_accuracy(peer, ours).agreed


def test_same_method_fails_on_other_counts_or_more_unconverged_rows(shared: Path) -> None:
    assert same_method(shared, table(80, 70), table(80, 70)).agreed
    assert not same_method(shared, table(80, 70), table(80, 72)).agreed
    assert not same_method(shared, table(80, 70), table(80, 70, status="not-converged")).agreed


def test_same_recipe_needs_equal_counts_and_every_row() -> None:
    peer = table(*[80] * 10)
    assert same_recipe(peer, table(*[80] * 9, 81)).agreed
    for ours in (table(*[80] * 9, 82), table(*[80] * 8, 81, 79), peer[1:], peer[:1] * 10):
        assert not same_recipe(peer, ours).agreed
    assert not same_recipe(peer, table(*[80] * 10, status="failed")).agreed
    assert not same_recipe([], []).agreed


@pytest.mark.parametrize("cell", [{"classifier": "mlp"}, {"stacker": "network"}])
def test_same_recipe_allows_random_kinds_some_luck(cell: dict[str, str]) -> None:
    peer, near, far = ([row | cell for row in table(*counts)] for counts in [(80, 80), (70, 84), (68, 68)])
    assert same_recipe(peer, near).agreed
    assert not same_recipe(peer, far).agreed


def test_peak_memory_is_that_of_each_child() -> None:
    large = execute(sys.executable, "-c", "b'x' * 2**29")
    assert execute("true").peak_bytes < 2**23 < 2**29 < large.peak_bytes  # this process is larger than 2**23


def test_a_failing_program_is_reported_with_its_message() -> None:
    with pytest.raises(ProgramError, match="status 3\nno data"):
        execute("sh", "-c", "echo no data >&2; exit 3")


@pytest.mark.parametrize(
    ("decision", "libsvm_seconds", "status", "met"),
    [(1.0, 16, 0, True), (1.0, 14, 0, False), (-1.0, 16, 1, True), (float("nan"), 16, 1, True)],
)
def test_disagreement_fails_the_command_and_a_missed_target_does_not(
    tmp_path: Path, decision: float, libsvm_seconds: float, status: int, met: bool
) -> None:
    ours = json.dumps({"seconds": 1, "not_converged": 0, "scores": [[1.0]] * 441})
    peer = json.dumps({"seconds": libsvm_seconds, "scores": [[1.0]] * 430 + [[decision]] * 11})
    script(tmp_path / "timed_grid", f"if [ $1 = rbf ]; then echo '{ours}'; else echo '{peer}'; fi")
    program, out = script(tmp_path / "eegsweep", "echo 1.0"), tmp_path / "out.json"
    (tmp_path / "compare.py").touch()
    arguments = [f"--program={program}", f"--shared={tmp_path}", f"--json={out}", "--only=rbf-250"]
    assert compare_speed.main(arguments) == status
    assert json.loads(out.read_text())["cases"]["rbf-250"]["met"] is met


@pytest.mark.parametrize(("cell", "status"), [("same", 0), ('"$2"', 1)])
def test_exports_that_differ_between_runs_fail_the_command(tmp_path: Path, cell: str, status: int) -> None:
    program = script(tmp_path / "eegsweep", f"echo header; echo {cell}")
    (tmp_path / "compare.py").touch()
    arguments = [f"--program={program}", f"--shared={tmp_path}", "--quick", "--only=threads"]
    assert compare_speed.main(arguments) == status
