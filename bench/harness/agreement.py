"""Whether two results tables say the same. A ratio between programs that disagree means nothing."""

import csv
import runpy
import statistics
from pathlib import Path
from typing import NamedTuple

Table = list[dict[str, str]]
RESULT_COLUMNS = ("trials", "correct", "status")

# MNE neither divides a trial's covariance by its trace nor a power by the sum of the powers, so its features
# differ from ours and single rows can be far apart. The bounds are on means over the rows.
USUAL_BIAS_POINTS = 3.0
USUAL_SPREAD_POINTS = 5.0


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
