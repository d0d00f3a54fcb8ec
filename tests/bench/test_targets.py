"""The checks behind the solver, kernel, scaling and storing cases can fail, and the plot tells the truth."""

import json
import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import compare_speed
import plot_speed
from harness import limits, scaling, solvers
from harness.cases import Setup
from harness.storing import holds_the_run


def printing(path: Path, report: object) -> Path:
    path.write_text(f"#!/bin/sh\ncat <<'END'\n{json.dumps(report)}\nEND\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def setup(tmp_path: Path) -> Setup:
    return Setup(printing(tmp_path / "eegsweep", 1.0), tmp_path, quick=False, repeats=1)


def solved(scores, seconds=1.0, not_converged=0):
    return solvers.Solved("peer", seconds, np.array(scores, dtype=float), {"not_converged": not_converged})


def test_labels_must_agree_at_the_compared_points_and_ours_must_converge():
    ours, peer = solved([[1, -1], [1, 1]]), solved([[2, -3], [1, -1]])
    assert solvers.same_labels(ours, peer, [True, False]).agreed
    assert not solvers.same_labels(ours, peer, [True, True]).agreed
    assert not solvers.same_labels(solved(peer.scores, not_converged=1), peer, [True, True]).agreed


@pytest.mark.parametrize(
    ("share", "trees", "agreed"), [(0.55, 100, True), (0.55, 1000, False), (math.nan, 1, False)]
)
def test_larger_forests_must_agree_more_closely(share, trees, agreed):
    assert solvers.same_shares(np.array([[0.5]]), solved([[share]]), trees).agreed is agreed


@pytest.mark.parametrize(("whole_seconds", "counted"), [(2.0, 1.0), (6.0, 2.0)])
def test_a_part_of_the_grid_that_is_easy_for_us_earns_nothing(setup, monkeypatch, whole_seconds, counted):
    def timed_grid(_setup, _solver, _rows, cs, scales):
        return solved(np.ones((len(cs) * len(scales), 1)), {21: whole_seconds, 7: 1.0}[len(scales)])

    monkeypatch.setattr(solvers, "timed_grid", timed_grid)
    assert solvers.SOLVER_CASES["rbf-4000"](setup).seconds == pytest.approx(counted)


def test_a_missing_peer_is_named_and_fails_nothing(setup, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(solvers, "find_spec", lambda _: None)
    printing(tmp_path / "timed_grid", {"seconds": 1, "scores": [[1.0]] * 441})
    (tmp_path / "compare.py").touch()
    assert (
        compare_speed.main([f"--program={setup.program}", f"--shared={tmp_path}", "--only=rbf-250-onedal"])
        == 0
    )
    assert "NOT MEASURED: scikit-learn-intelex is not installed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flops", "result", "share", "limit", "agreed"),
    [(6, 1, 0.6, "FMA", True), (1, 1, 0.2, "bandwidth", True), (6, 1.000001, 0.6, "FMA", False)],
)
def test_a_kernel_is_held_to_the_limit_that_binds(setup, tmp_path, flops, result, share, limit, agreed):
    report = {
        "trial": [[1.0] * 100],
        "result": [[result]],
        "instruction_set": "AVX2",
        "flops": flops,
        "bytes": 4,
    }
    times = {"seconds": 1, "cached_seconds": 1, "peak_flops_per_second": 10, "peak_bytes_per_second": 20}
    printing(tmp_path / "timed_kernel", report | times)
    outcome = limits.against_limits(setup, "scatter", 1, 100)
    assert (outcome.ratio, outcome.met) == (pytest.approx(share), share >= 0.5)
    assert outcome.verdict.agreed is agreed
    assert f"{limit} binds" in outcome.verdict.summary


def rows(subjects=1, trials=100, correct=80):
    figures = {"trials": str(trials), "correct": str(correct), "status": "ok"}
    return [{"subject": f"S{number}"} | figures for number in range(subjects)]


def test_a_larger_run_must_be_the_same_job_ten_times():
    assert scaling.holds_the_smaller(rows(), rows(subjects=10)).agreed
    assert not scaling.holds_the_smaller(rows(), rows(subjects=9)).agreed
    assert not scaling.holds_the_smaller(rows(), rows(subjects=10, correct=81)).agreed
    assert scaling.still_learns(rows(), rows(trials=1000, correct=800)).agreed
    assert not scaling.still_learns(rows(), rows(trials=1000, correct=520)).agreed
    assert not scaling.still_learns(rows(), rows(trials=900, correct=800)).agreed


@pytest.mark.parametrize(("seconds", "peak", "met"), [(12, 1.2, True), (13, 1, False), (10, 1.3, False)])
def test_either_exponent_can_miss(setup, monkeypatch, seconds, peak, met):
    costs = {1: scaling.Cost(1, 1, {}, rows()), 10: scaling.Cost(seconds, peak, {}, rows(subjects=10))}
    monkeypatch.setattr(scaling, "measure", lambda _, job: costs[job.subjects])
    assert scaling.SCALING_CASES["subjects"](setup).met is met


def test_the_export_must_hold_every_row_and_the_best():
    export = b"subject,c,trials,correct,status\nA,1,10,9,ok\nA,2,10,8,ok\nB,1,10,5,ok\nB,2,10,8,ok\n"
    assert holds_the_run(export, 4, 0.8).agreed
    assert not holds_the_run(export, 5, 0.8).agreed
    assert not holds_the_run(export, 4, 0.9).agreed
    assert not holds_the_run(export.replace(b"B,1,10,5,ok", b"B,1,,,failed"), 4, 0.9).agreed


def figures(path: Path, quick=False, agreed=True) -> str:
    cases = {
        "<$fast$>": {"ratio": 1234.5, "target": "150x", "met": True, "agreed": agreed},
        "slow": {"ratio": 0.31, "target": "0.5x", "met": False, "agreed": True},
        "subjects": {"ratio": None, "target": "n^1", "met": True, "agreed": True},
        "absent": {"missing": "not installed", "agreed": None},
    }
    path.write_text(json.dumps({"quick": quick, "cases": cases}))
    return str(path)


def test_the_plot_shows_each_ratio_and_no_other_case(tmp_path):
    plot_speed.main([figures(tmp_path / "figures.json"), f"--out={tmp_path / 'speed.svg'}"])
    texts = set(ElementTree.parse(tmp_path / "speed.svg").getroot().itertext())
    assert {
        "<$fast$>",
        "slow",
        plot_speed.times(1234.5),
        "0.31\N{MULTIPLICATION SIGN}",
        "Target missed",
    } <= texts
    assert not {"subjects", "absent"} & texts


@pytest.mark.parametrize("fault", [{"quick": True}, {"agreed": False}])
def test_the_plot_refuses_ratios_that_mean_nothing(tmp_path, fault):
    with pytest.raises(SystemExit, match="mean nothing"):
        plot_speed.main([figures(tmp_path / "figures.json", **fault), f"--out={tmp_path / 'speed.svg'}"])
    assert not (tmp_path / "speed.svg").exists()
