"""Whether two results tables say the same. A ratio between programs that disagree means nothing."""

import csv
import math
import runpy
import statistics
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

Table = list[dict[str, str]]
RESULT_COLUMNS = ("trials", "correct", "status")

# MNE neither divides a trial's covariance by its trace nor a power by the sum of the powers, so its features
# differ from ours and single rows can be far apart. The bounds are on means over the rows.
USUAL_BIAS_POINTS = 3.0
USUAL_SPREAD_POINTS = 5.0

# These draw random numbers, or hold trees, whose equally good cuts scikit-learn picks at random.
RANDOM_KINDS = {"mlp", "subspace", "tree", "adaboost", "ranked-vote", "multilevel-vote"}
LEAST_EQUAL_ROWS = 0.9


class Verdict(NamedTuple):
    agreed: bool
    summary: str


def parse(text: bytes) -> Table:
    return list(csv.DictReader(text.decode().splitlines()))


def same_method(shared: Path, peer: Table, ours: Table) -> Verdict:
    """The reference comparison, which also fails where we leave more SVMs unconverged than the peer."""
    agreed, summary = runpy.run_path(str(shared / "compare.py"))["compare"](peer, ours)
    if any(row["classifier"].startswith("svm") for row in peer):
        flagged = [sum(row["status"] == "not-converged" for row in table) for table in (ours, peer)]
        summary += f"; unconverged rows: ours {flagged[0]}, peer {flagged[1]}"
    return Verdict(agreed, summary)


def configuration(row: dict[str, str], columns: list[str]) -> tuple[str, ...]:
    """A row's identity, whichever way its numbers are written."""

    def cell(text: str) -> str:
        try:
            return f"{float(text):.5g}"
        except ValueError:
            return text

    return tuple(cell(row.get(name, "")) for name in columns if name not in RESULT_COLUMNS)


def similar_accuracy(peer: Table, ours: Table) -> Verdict:
    """The looser check for a peer whose features differ from ours."""
    columns = list(peer[0])
    found = {configuration(row, columns): row for row in ours}
    gaps = []
    for want in peer:
        got = found.get(configuration(want, columns))
        if got is None or not got["correct"] or got["trials"] != want["trials"]:
            return Verdict(
                False, f"no result with {want['trials']} trials for {configuration(want, columns)}"
            )
        gaps.append(100 * (int(got["correct"]) - int(want["correct"])) / int(want["trials"]))
    if len(ours) != len(peer):
        return Verdict(False, f"{len(ours)} rows, against {len(peer)}")
    bias, spread = statistics.fmean(gaps), statistics.fmean(map(abs, gaps))
    return Verdict(
        abs(bias) <= USUAL_BIAS_POINTS and spread <= USUAL_SPREAD_POINTS,
        f"accuracy {bias:+.1f} points (bound {USUAL_BIAS_POINTS:g}), "
        f"mean absolute difference {spread:.1f} (bound {USUAL_SPREAD_POINTS:g})",
    )


def _equal_counts(gaps: list[int]) -> Verdict:
    equal = gaps.count(0)
    return Verdict(
        equal >= LEAST_EQUAL_ROWS * len(gaps) and max(map(abs, gaps)) <= 1,
        f"{equal} of {len(gaps)} counts equal",
    )


def _equal_but_for_luck(gaps: list[int], trials: int) -> Verdict:
    """The bound is three standard errors, where a quarter of the labels differ at random."""
    bias, bound = 100 * sum(gaps) / trials, 150 / math.sqrt(trials)
    return Verdict(abs(bias) <= bound, f"{bias:+.1f} points (bound {bound:.1f})")


def same_recipe(peer: Table, ours: Table) -> Verdict:
    """Rows without randomness must have the peer's counts, and each other kind its mean accuracy."""
    if not peer or len(ours) != len(peer):
        return Verdict(False, f"{len(ours)} rows, against {len(peer)}")
    gaps: dict[str, list[int]] = defaultdict(list)
    trials: dict[str, int] = defaultdict(int)
    for want in peer:
        key = configuration(want, list(want))
        found = [row for row in ours if configuration(row, list(want)) == key]
        if [(row["status"], row["trials"]) for row in found] != [("ok", want["trials"])]:
            return Verdict(False, f"no single result with {want['trials']} trials for {key}")
        group = want["classifier"] if want["classifier"] in RANDOM_KINDS else ""
        group = "network stacker" if found[0].get("stacker") == "network" else group
        gaps[group].append(int(found[0]["correct"]) - int(want["correct"]))
        trials[group] += int(want["trials"])
    verdicts = {
        group: _equal_but_for_luck(own, trials[group]) if group else _equal_counts(own)
        for group, own in sorted(gaps.items())
    }
    return Verdict(
        all(verdict.agreed for verdict in verdicts.values()),
        "; ".join(f"{group} {verdict.summary}".strip() for group, verdict in verdicts.items()),
    )
