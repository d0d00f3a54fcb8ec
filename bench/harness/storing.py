"""Storing and exporting 2 million rows, against computing them."""

import json
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

from harness.agreement import Verdict
from harness.cases import PLAIN_RUN, SLICES, Outcome, Setup, race
from harness.process import execute

TARGET = 10


def holds_the_run(export: bytes, rows: int, best_accuracy: float) -> Verdict:
    """For subjects with equally many trials, and cells without commas."""
    header, *lines = export.splitlines()
    first_figure = header.split(b",").index(b"trials")
    trials: Counter[bytes] = Counter()
    correct: Counter[bytes] = Counter()
    for line in lines:
        cells = line.split(b",", first_figure + 2)
        key = b",".join(cells[1:first_figure])
        trials[key] += int(cells[first_figure] or 0)
        correct[key] += int(cells[first_figure + 1] or 0)
    best = max((correct[key] / count for key, count in trials.items() if count), default=0)
    return Verdict(
        len(lines) == rows and len(set(trials.values())) == 1 and abs(best - best_accuracy) < 1e-12,
        f"{len(lines)} rows of {rows}; the export's best is {best:.2%}, and the run's {best_accuracy:.2%}",
    )


def against_computing(setup: Setup) -> Outcome:
    """In elapsed time, so that waiting for the disk counts. The store has a thread of its own."""
    files = [SLICES / "report.toml", *([SLICES / "quick" / "report.toml"] if setup.quick else [])]
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        data, out = Path(scratch) / "data", Path(scratch) / "out"
        execute(setup.program, "simulate", "--out", data, "--subjects", 2 if setup.quick else 5)
        options = ["--data-root", data, "--out", out, "--threads", 1, "--json", *PLAIN_RUN]
        run = execute(setup.program, "run", *files, *options)
        export = execute(setup.program, "export", out)
        stored_bytes = (out / "results.sqlite").stat().st_size
    summary = json.loads(run.output)
    stages = summary["stage_seconds"]
    store = stages.pop("store")
    details = {
        "store, s": store,
        "export, s": export.seconds,
        "export, CPU seconds": export.cpu_seconds,
        "whole run, s": run.seconds,
        "whole run, CPU seconds": run.cpu_seconds,
        "whole run, MiB": run.peak_bytes / 2**20,
        "database, MB": stored_bytes / 1e6,
        "CSV, MB": len(export.output) / 1e6,
    }
    verdict = holds_the_run(export.output, summary["rows"], summary["best"]["accuracy"])
    return replace(race(store + export.seconds, sum(stages.values()), TARGET, verdict), details=details)
