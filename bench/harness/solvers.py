"""Our solvers against other compiled ones: one simulated fold, CPU time, one thread on each side."""

import itertools
import json
import math
import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from harness.agreement import Verdict
from harness.cases import BENCH, Outcome, Setup, race, run_peer
from harness.process import MissingPeerError, execute
from peers.trials import Floats

LEAST_LABEL_AGREEMENT = 0.99
# Of a bootstrap sample's rows. Our min_leaf counts distinct rows, and the peers' counts repeats too.
DISTINCT_SHARE = 1 - 1 / math.e
FEATURES = 4

Points = list[tuple[float, ...]]


@dataclass(frozen=True)
class Solved:
    name: str
    seconds: float
    scores: Floats  # of class 1: points x test rows
    report: dict[str, Any]


def _solved(text: bytes, name: str = "") -> Solved:
    report = json.loads(text)
    return Solved(report.get("name", name), report["seconds"], np.array(report["scores"]), report)


def timed_grid(setup: Setup, solver: str, rows: int, *axes: Sequence[float]) -> Solved:
    lists = [",".join(map(str, axis)) for axis in axes]
    run = execute(setup.program.with_name("timed_grid"), solver, rows, 0.01 if setup.quick else 1, *lists)
    return _solved(run.output, solver)


def onedal(kind: str, ours: Solved, points: Points) -> Solved:
    if find_spec("daal4py") is None:
        raise MissingPeerError("scikit-learn-intelex is not installed (bench/optional-requirements.txt)")
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        request = Path(scratch) / "request.json"
        request.write_text(json.dumps(ours.report | {"kind": kind, "points": points}), encoding="utf-8")
        return _solved(run_peer("intelex", request).output)


def ranger(setup: Setup, ours: Solved, points: Points) -> Solved:
    probe = 'cat(nzchar(system.file(package = "ranger")) && packageVersion("ranger") >= "0.15")'
    folder = setup.program.parent / "ranger/bin"  # where scripts/bench.sh puts it
    rscript = shutil.which("Rscript", path=folder) or shutil.which("Rscript")
    if rscript is None or execute(rscript, "-e", probe).output != b"TRUE":
        raise MissingPeerError(f"no Rscript with ranger 0.15 or later is in {folder} or on PATH")
    tables = {
        "train": np.transpose([*ours.report["train"], ours.report["labels"]]),
        "test": np.transpose(ours.report["test"]),
        "points": np.array(points),
    }
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        paths = [Path(scratch) / f"{name}.csv" for name in tables]
        for path, table in zip(paths, tables.values(), strict=True):
            np.savetxt(path, table, delimiter=",")
        threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        return _solved(execute(rscript, BENCH / "peers/ranger.R", *paths, environment=threads).output)


def same_labels(ours: Solved, peer: Solved, compared: list[bool]) -> Verdict:
    # Class 0 takes a tie, which is where the two scores, -decision and +decision, are within 1e-9.
    equal = (2 * ours.scores > 1e-9) == (2 * peer.scores > 1e-9)
    share, unconverged = float(equal[compared].mean()), ours.report["not_converged"]
    rest = "" if all(compared) else f", and {equal.mean():.2%} at all {len(compared)}"
    return Verdict(
        share >= LEAST_LABEL_AGREEMENT and unconverged == 0,
        f"{share:.2%} of labels equal {peer.name}'s (bound {LEAST_LABEL_AGREEMENT:.0%}) at {sum(compared)} "
        f"points{rest}; {unconverged} unconverged",
    )


def rbf_grid(setup: Setup, rows: int, peer_name: str, scale_step: int = 1) -> Outcome:
    """Neither side shares a solution between scales, so every nth scale is a fair part of a long grid."""
    powers = [2.0**exponent for exponent in range(-10, 11, 5 if setup.quick else 1)]
    rows = rows // 10 + 40 if setup.quick else rows
    scales = powers if setup.quick or setup.whole_grids else powers[scale_step // 2 :: scale_step]
    points: Points = list(itertools.product(powers, scales))
    ours = timed_grid(setup, "rbf", rows, powers, scales)
    if peer_name == "libsvm":
        peer, compared = timed_grid(setup, "libsvm", rows, powers, scales), [True] * len(points)
    else:
        # As in the reference comparison: elsewhere, a gap of 1e-3 leaves two solvers free to differ.
        compared = [0.5 <= scale <= 16 and 2**-4 <= c / scale**2 <= 2**6 for c, scale in points]
        peer = onedal("rbf", ours, points)
    seconds, details = ours.seconds, {}
    if scales != powers:
        whole = timed_grid(setup, "rbf", rows, powers, powers).seconds
        # So that a part which happens to be easy for us cannot raise the ratio.
        seconds = max(seconds, whole * len(scales) / len(powers))
        details = {f"ours at these {len(points)} points, s": ours.seconds, "ours on the whole grid, s": whole}
    verdict = same_labels(ours, peer, compared)
    if peer_name == "libsvm":
        return replace(race(seconds, peer.seconds, 15, verdict), details=details)
    return Outcome(seconds, peer.seconds, "-", None, verdict, details)


def same_shares(ours: Floats, peer: Solved, trees: int) -> Verdict:
    """One tree's share has a deviation of at most 1/2, which bounds the luck between two forests."""
    gap, bound = float(np.sqrt(np.mean((ours - peer.scores) ** 2))), math.sqrt(0.5 / trees)
    return Verdict(
        gap <= bound, f"class shares {gap:.4f} from {peer.name}'s, root mean square (bound {bound:.4f})"
    )


def forest_grid(setup: Setup, rows: int, trees: int, peer_name: str) -> Outcome:
    """We score every point. The peer is timed only on the largest forest of each distinct setting."""
    rows, trees = (rows // 10 + 40, 40) if setup.quick else (rows, trees)
    predictors, leaves = [1, 3, 5, 7], range(4, 21, 4)
    ours = timed_grid(setup, "forest", rows, range(20, trees + 1, 20), predictors, leaves)
    largest = [(min(count, FEATURES), leaf) for count, leaf in itertools.product(predictors, leaves)]
    distinct = dict(zip(largest, ours.scores[-len(largest) :], strict=True))
    points: Points = [(trees, count, round(leaf / DISTINCT_SHARE)) for count, leaf in distinct]
    peer = ranger(setup, ours, points) if peer_name == "ranger" else onedal("forest", ours, points)
    return race(ours.seconds, peer.seconds, 1, same_shares(np.array(list(distinct.values())), peer, trees))


SOLVER_CASES: dict[str, Callable[[Setup], Outcome]] = {
    "rbf-250": partial(rbf_grid, rows=250, peer_name="libsvm"),
    "rbf-4000": partial(rbf_grid, rows=4000, peer_name="libsvm", scale_step=3),
    "rbf-250-onedal": partial(rbf_grid, rows=250, peer_name="onedal"),
    "rbf-4000-onedal": partial(rbf_grid, rows=4000, peer_name="onedal", scale_step=3),
    "forest-250-onedal": partial(forest_grid, rows=250, trees=1000, peer_name="onedal"),
    "forest-4000-onedal": partial(forest_grid, rows=4000, trees=200, peer_name="onedal"),
    "forest-250-ranger": partial(forest_grid, rows=250, trees=1000, peer_name="ranger"),
    "forest-4000-ranger": partial(forest_grid, rows=4000, trees=200, peer_name="ranger"),
}
