"""The comparisons. Both sides of each inherit this process's cores, and run one after the other."""

import json
import os
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from harness.agreement import Verdict, parse, same_method, similar_accuracy
from harness.process import Finished, ProgramError, execute

BENCH = Path(__file__).resolve().parents[1]
SLICES = BENCH / "sweeps"
STUDIES = BENCH.parent / "sweeps"
MEMORY_LIMIT_GIB = 1.5
PAGE_LIMIT_MB = 5
# The peers write no report either.
PLAIN_RUN = ("--backend", "cpu", "--no-report")


@dataclass(frozen=True)
class Setup:
    program: Path
    shared: Path
    quick: bool
    repeats: int  # runs of eegsweep, of which the median counts
    whole_grids: bool = False

    def sweep_arguments(self, case: str, base: str, *slices: str) -> list[object]:
        """A reference sweep, narrowed by slices, and with --quick by the case's own slice too."""
        if self.quick:
            slices = (*slices, "one-subject", f"quick/{case}")
        files = [SLICES / f"{name}.toml" for name in dict.fromkeys(slices)]
        return [self.shared / "sweeps" / f"{base}.toml", *files, "--data-root", self.shared / "sweeps"]


@dataclass(frozen=True)
class Outcome:
    seconds: float
    peer_seconds: float | None
    target: str
    met: bool | None  # None where there is no target
    verdict: Verdict
    details: dict[str, float] = field(default_factory=dict)

    @property
    def ratio(self) -> float | None:
        return None if self.peer_seconds is None else self.peer_seconds / self.seconds


def race(seconds: float, peer_seconds: float, target: float, verdict: Verdict) -> Outcome:
    return Outcome(seconds, peer_seconds, f"{target:g}x", peer_seconds / seconds >= target, verdict)


def cores() -> list[int]:
    return sorted(os.sched_getaffinity(0))


@contextmanager
def first_cores(count: int) -> Iterator[None]:
    before = cores()
    os.sched_setaffinity(0, before[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def run_and_export(setup: Setup, arguments: list[object], threads: int) -> Finished:
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        out = Path(scratch) / "out"
        run = execute(setup.program, "run", *arguments, "--out", out, "--threads", threads, *PLAIN_RUN)
        export = execute(setup.program, "export", out)
    peak = max(run.peak_bytes, export.peak_bytes)
    return Finished(export.output, run.seconds + export.seconds, peak, run.cpu_seconds + export.cpu_seconds)


def median_seconds(runs: list[Finished]) -> float:
    return statistics.median(run.seconds for run in runs)


def run_peer(peer: str, *arguments: object) -> Finished:
    environment = {"PYTHONPATH": str(BENCH), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return execute(sys.executable, "-m", f"peers.{peer}", *arguments, environment=environment)


def both_sides(setup: Setup, peer: str, arguments: list[object]) -> tuple[list[Finished], Finished]:
    """eegsweep goes first, so it is the one that may find the recordings outside the file cache."""
    jobs = len(cores())
    ours = [run_and_export(setup, arguments, jobs) for _ in range(setup.repeats)]
    return ours, run_peer(peer, *arguments, "--jobs", jobs)


def against_careful(setup: Setup, sweep: tuple[str, ...], target: float) -> Outcome:
    ours, peer = both_sides(setup, "careful", setup.sweep_arguments(*sweep))
    verdict = same_method(setup.shared, parse(peer.output), parse(ours[0].output))
    return race(median_seconds(ours), peer.seconds, target, verdict)


def against_usual(setup: Setup) -> Outcome:
    ours, peer = both_sides(setup, "usual", setup.sweep_arguments("usual", "grids", "usual"))
    verdict = similar_accuracy(parse(peer.output), parse(ours[0].output))
    return Outcome(median_seconds(ours), peer.seconds, "-", None, verdict)


def two_threads(setup: Setup) -> Outcome:
    if len(cores()) < 2 and not setup.quick:
        raise ProgramError("comparing two threads with one needs two cores")
    arguments = setup.sweep_arguments("windows", "windows")
    pairs = 3 * setup.repeats  # the target is too near the ideal 2 for a few noisy runs to judge
    with first_cores(2):
        # Alternating spreads any drift in the machine's speed over both sides.
        runs = [run_and_export(setup, arguments, threads) for _ in range(pairs) for threads in (2, 1)]
    same = len({run.output for run in runs}) == 1 and bool(parse(runs[0].output))
    verdict = Verdict(same, "exports byte-identical" if same else "exports differ or are empty")
    return race(median_seconds(runs[::2]), median_seconds(runs[1::2]), 1.8, verdict)


def paper_size(setup: Setup) -> Outcome:
    files = [STUDIES / "msmv.toml", STUDIES / "data" / "bci3-iva.toml"]
    size = ["--subjects", 5, "--trials", 280]
    if setup.quick:
        files.append(SLICES / "quick" / "paper-size.toml")
        size = ["--subjects", 1, "--trials", 40]
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        data, out = Path(scratch) / "data", Path(scratch) / "out"
        execute(
            setup.program,
            "simulate",
            "--out",
            data,
            "--layout",
            "iva",
            *size,
            "--channels",
            118,
            "--rate",
            100,
        )
        run = execute(
            setup.program,
            "run",
            *files,
            "--data-root",
            data,
            "--out",
            out,
            "--threads",
            len(cores()),
            *PLAIN_RUN,
            "--json",
        )
        statuses = [row["status"] for row in parse(execute(setup.program, "export", out).output)]
    summary, peak = json.loads(run.output), run.peak_bytes / 2**30
    verdict = Verdict(
        0 < len(statuses) == summary["rows"] and "failed" not in statuses,
        f"{len(statuses)} rows of {summary['rows']}, {statuses.count('failed')} failed, "
        f"{statuses.count('not-converged')} unconverged",
    )
    details = {"peak memory, GiB": peak}
    details |= {f"{stage}, thread-seconds": seconds for stage, seconds in summary["stage_seconds"].items()}
    return Outcome(run.seconds, None, f"{MEMORY_LIMIT_GIB} GiB", peak <= MEMORY_LIMIT_GIB, verdict, details)


def report_against_export(setup: Setup) -> Outcome:
    files = [SLICES / "report.toml", *([SLICES / "quick" / "report.toml"] if setup.quick else [])]
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        data, out = Path(scratch) / "data", Path(scratch) / "out"
        execute(setup.program, "simulate", "--out", data, "--subjects", 2 if setup.quick else 5)
        run = execute(setup.program, "run", *files, "--data-root", data, "--out", out, "--json", *PLAIN_RUN)
        reports, exports = [], []
        for _ in range(setup.repeats):
            reports.append(execute(setup.program, "report", out))
            export = execute(setup.program, "export", out)
            rows = export.output.count(b"\n") - 1
            exports.append(replace(export, output=b""))
        megabytes = (out / "report.html").stat().st_size / 1e6
        leader = float(parse((out / "report" / "leaderboard.csv").read_bytes())[0]["accuracy"])
    summary = json.loads(run.output)
    verdict = Verdict(
        rows == summary["rows"] and abs(leader - summary["best"]["accuracy"]) < 1e-12,
        f"{rows} rows of {summary['rows']}; the report's best is {leader:.2%}, "
        f"and the run's {summary['best']['accuracy']:.2%}",
    )
    seconds, export_seconds = median_seconds(reports), median_seconds(exports)
    details = {
        f"page, MB (limit {PAGE_LIMIT_MB})": megabytes,
        "report, CPU seconds": statistics.median(report.cpu_seconds for report in reports),
        "export, CPU seconds": statistics.median(export.cpu_seconds for export in exports),
    }
    met = seconds <= 2 * export_seconds and megabytes < PAGE_LIMIT_MB
    return Outcome(seconds, export_seconds, "0.5x", met, verdict, details)


CASES: dict[str, Callable[[Setup], Outcome]] = {
    "windows": partial(against_careful, sweep=("windows", "windows"), target=35),
    "grids": partial(against_careful, sweep=("grids", "grids"), target=150),
    "usual": against_usual,
    "forest": partial(against_careful, sweep=("forest", "grids", "one-subject", "forest"), target=50),
    "threads": two_threads,
    "paper-size": paper_size,
    "report": report_against_export,
}
