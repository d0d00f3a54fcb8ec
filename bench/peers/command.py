"""What the peers share as programs: the command line, and the table that they print."""

import argparse
import csv
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from peers.sweep import Point, Sweep, read_sweep

Row = dict[str, Any]
RESULT_COLUMNS = ["trials", "correct", "status"]


class Cell(NamedTuple):
    """The columns of a result that come before the classifier."""

    subject: str
    band_low: float
    band_high: float
    subset: str
    window: float
    increment: float
    pairs: int


def result_row(cell: Cell, kind: str, point: Point, trials: int, correct: int, converged: bool) -> Row:
    status = "ok" if converged else "not-converged"
    return {
        **cell._asdict(),
        "classifier": kind,
        **point,
        "trials": trials,
        "correct": correct,
        "status": status,
    }


def main(run: Callable[[Sweep, int], list[Row]], description: str | None) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("files", nargs="+", type=Path, help="sweep files, merged in order")
    parser.add_argument("--data-root", type=Path, help="where the recordings are (beside the sweep file)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, help="processes (one a core)")
    options = parser.parse_args()
    rows = run(read_sweep(options.files, options.data_root), options.jobs)
    keys = dict.fromkeys(key for row in rows for key in row if key not in RESULT_COLUMNS)
    writer = csv.DictWriter(sys.stdout, [*keys, *RESULT_COLUMNS], lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
