"""How CPU time and peak memory grow with ten times the work, on simulated data and one thread."""

import json
import math
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from harness.agreement import Table, Verdict, configuration, parse
from harness.cases import PLAIN_RUN, SLICES, Outcome, Setup
from harness.process import execute

SLACK = 0.1  # on an exponent: a quarter more than the job needs
LEAST_STAGE_SHARE = 0.05  # smaller stages are not listed


@dataclass(frozen=True)
class Job:
    classifiers: str  # a file in sweeps/scaling
    subjects: int = 1
    trials: int = 200


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: float
    stage_seconds: dict[str, float]
    table: Table


def measure(setup: Setup, job: Job) -> Cost:
    names = ["common", job.classifiers, *(["../quick/scaling"] if setup.quick else [])]
    files = [SLICES / "scaling" / f"{name}.toml" for name in names]
    trials, channels = (job.trials // 10, 21) if setup.quick else (job.trials, 64)
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        data, outs = Path(scratch) / "data", [Path(scratch) / str(n) for n in range(setup.repeats)]
        size = ["--subjects", job.subjects, "--trials", trials, "--channels", channels]
        execute(setup.program, "simulate", "--out", data, *size)
        arguments = [*files, "--data-root", data, "--threads", 1, "--json", *PLAIN_RUN]
        runs = [execute(setup.program, "run", *arguments, "--out", out) for out in outs]
        table = parse(execute(setup.program, "export", outs[0]).output)
    return Cost(
        statistics.median(run.cpu_seconds for run in runs),
        statistics.median(run.peak_bytes for run in runs),
        json.loads(runs[-1].output)["stage_seconds"],
        table,
    )


def holds_the_smaller(small: Table, large: Table) -> Verdict:
    """More subjects or points must leave the rows that both runs have as they were."""
    columns = list(small[0])
    identity = columns[: columns.index("trials")]
    counts = {configuration(row, identity): row["correct"] for row in large}
    equal = sum(counts.get(configuration(row, identity)) == row["correct"] != "" for row in small)
    return Verdict(
        equal == len(small) and len(large) == 10 * len(small) and all(row["status"] == "ok" for row in large),
        f"{equal} of {len(small)} counts recur among {len(large)} rows",
    )


def still_learns(small: Table, large: Table) -> Verdict:
    """Every row must score all the trials, and their mean must beat chance by three standard errors."""
    trials = 10 * int(small[0]["trials"])
    if [(row["status"], row["trials"]) for row in large] != [("ok", str(trials))] * len(small):
        return Verdict(False, f"the larger run lacks {len(small)} finished rows of {trials} trials")
    accuracy, bound = statistics.fmean(int(row["correct"]) / trials for row in large), 0.5 + 1.5 / trials**0.5
    return Verdict(accuracy > bound, f"{accuracy:.1%} of {trials} trials right (bound {bound:.1%})")


def tenfold(setup: Setup, job: Job, larger: Job, time_needs: float, memory_needs: float) -> Outcome:
    small, large = measure(setup, job), measure(replace(setup, repeats=1), larger)
    time, memory = math.log10(large.seconds / small.seconds), math.log10(large.peak_bytes / small.peak_bytes)
    details = {
        f"exponent of CPU time (the job needs {time_needs:g})": time,
        f"exponent of peak memory (the job needs {memory_needs:g})": memory,
        "smaller run, CPU seconds": small.seconds,
        "smaller run, MiB": small.peak_bytes / 2**20,
        "larger run, MiB": large.peak_bytes / 2**20,
    }
    details |= {
        f"exponent of the stage {stage}": math.log10(seconds / small.stage_seconds[stage])
        for stage, seconds in large.stage_seconds.items()
        if seconds >= LEAST_STAGE_SHARE * sum(large.stage_seconds.values())
    }
    verdict = (holds_the_smaller if job.trials == larger.trials else still_learns)(small.table, large.table)
    met = time <= time_needs + SLACK and memory <= memory_needs + SLACK
    return Outcome(large.seconds, None, f"n^{time_needs:g}", met, verdict, details)


def more_trials(classifiers: str, time_needs: float, memory_needs: float) -> Callable[[Setup], Outcome]:
    job = Job(classifiers)
    larger = replace(job, trials=10 * job.trials)
    return partial(tenfold, job=job, larger=larger, time_needs=time_needs, memory_needs=memory_needs)


SCALING_CASES: dict[str, Callable[[Setup], Outcome]] = {
    "trials-linear": more_trials("linear", 1, 1),
    # A tree's depth grows with the logarithm of its leaves, here from about 80 to 800.
    "trials-forest": more_trials("forest", 1.2, 1),
    # These visit pairs of rows, but need not keep them.
    "trials-pairwise": more_trials("pairwise", 2, 1),
    "subjects": partial(
        tenfold, job=Job("linear"), larger=Job("linear", subjects=10), time_needs=1, memory_needs=0
    ),
    "points": partial(tenfold, job=Job("grid"), larger=Job("finer-grid"), time_needs=1, memory_needs=0),
}
