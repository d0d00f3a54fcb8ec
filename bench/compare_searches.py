"""Measure each search's regret against the exhaustive answer, in a share of the exhaustive CPU time.

A missed target is printed, and is not an error. The exhaustive runs are kept in --work, and used again.
"""

import argparse
import json
import math
import os
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.process import ProgramError, execute
from peers import optuna_search

OWN = Path(__file__).parent / "sweeps/searches"
CHECKOUT = Path(__file__).parents[1]
CASES = {
    **{name: [OWN / "smaller.toml", OWN / f"{name}.toml"] for name in ("S002", "S004", "B")},
    "full": [CHECKOUT / "sweeps/msmv-full.toml", OWN / "S002.toml"],
    "quick": [OWN / "quick.toml", OWN / "S002.toml"],
}
AVERAGED = ("S002", "S004", "B")
SEEDED = ("random", "halving", "bayes")
# Lower seeds find the budget that takes the share of time, so these take only about that.
FIRST_SEED = 101
TIME_SLACK = 1.1
LINE = "{:<11}{:>8}{:>7}{:>16}{:>11}{:>9}  {}"

Record = dict[str, Any]


def parse_options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--program", type=Path, default="build/eegsweep", help="search_replay is beside it (%(default)s)")
    add("--shared", type=Path, default=os.environ.get("EEGSWEEP_SHARED", "../shared"), help="holds data/")
    add("--work", type=Path, default="build/searches", help="for the exhaustive runs (%(default)s)")
    add("--only", nargs="+", choices=CASES, default=[*AVERAGED, "full"], metavar="NAME", help="%(choices)s")
    add("--share", type=float, default=0.1, help="of the exhaustive time (%(default)s)")
    add("--seeds", type=int, default=100, help="replays of each search (%(default)s)")
    add("--optuna-seeds", type=int, default=5, help="each takes up to the share in earnest (%(default)s)")
    add("--real-runs", type=int, default=1, help="of each search, to check the replay (%(default)s)")
    add("--json", type=Path, metavar="FILE", help="also write every seed's figures here")
    return parser.parse_args(arguments)


def run(options: argparse.Namespace, files: list[Path], out: Path) -> Record:
    flags = ["--data-root", options.shared / "data", "--threads", 1, "--backend", "cpu"]
    done = execute(options.program, "run", *files, "--out", out, *flags, "--json", "--no-report")
    summary = json.loads(done.output)
    figures = {"cpu_seconds": done.cpu_seconds, "peak_bytes": done.peak_bytes}
    return {"accuracy": summary["best"]["accuracy"], "rows": summary["rows"], **figures}


def exhaustive(options: argparse.Namespace, name: str) -> Record:
    measured = options.work / name / "measured.json"
    if not measured.exists():
        # A resumed run would take less time than a whole one.
        if (measured.parent / "results.sqlite").exists():
            shutil.rmtree(measured.parent)
        measured.write_text(json.dumps(run(options, CASES[name], measured.parent)))
    record: Record = json.loads(measured.read_text())
    return record


def real_run(options: argparse.Namespace, name: str, strategy: str, budget: int, seed: int) -> Record:
    with tempfile.TemporaryDirectory() as folder:
        search = Path(folder) / "search.toml"
        search.write_text(f'search = {{ strategy = "{strategy}", budget = {budget}, seed = {seed} }}')
        return run(options, [*CASES[name], search], Path(folder) / "out")


def measure(options: argparse.Namespace, name: str) -> Record:
    whole, folder = exhaustive(options, name), options.work / name
    words = [folder, options.share, FIRST_SEED, options.seeds, options.shared / "data", *CASES[name]]
    searches: Record = json.loads(execute(options.program.parent / "search_replay", *words).output)
    for strategy in SEEDED:
        seeds = range(FIRST_SEED, FIRST_SEED + min(options.real_runs, options.seeds))
        budget = searches[strategy]["budget"]
        searches[strategy]["real"] = [real_run(options, name, strategy, budget, seed) for seed in seeds]
    if options.optuna_seeds > 0:
        export = execute(options.program, "export", folder).output.decode()
        table = optuna_search.Table(export, folder / "unit-costs.json")
        seconds = options.share * searches["grid"]["seconds"][0]
        runs = [
            optuna_search.search(table, seconds, FIRST_SEED + seed) for seed in range(options.optuna_seeds)
        ]
        searches["optuna"] = {
            "budget": round(statistics.mean(own["tried"] for own in runs)),
            "accuracies": [own["accuracy"] for own in runs],
            **{key: [own[key] for own in runs] for key in ("seconds", "sampling")},
        }
    return {"exhaustive": whole, "searches": searches}


@dataclass(frozen=True)
class Figures:
    regret: float  # in points of accuracy
    error: float  # its standard error over seeds
    time: float  # as a share of the grid's


def figures_of(cases: list[Record], strategy: str) -> Figures:
    """The mean over the cases."""
    regrets, variances, times = [], [], []
    for case in cases:
        own, grid = case["searches"][strategy], case["searches"]["grid"]
        each = [100 * (grid["accuracies"][0] - accuracy) for accuracy in own["accuracies"]]
        regrets.append(statistics.mean(each))
        variances.append(statistics.variance(each) / len(each) if len(each) > 1 else 0)
        times.append(statistics.mean(own["seconds"]) / grid["seconds"][0])
    return Figures(statistics.mean(regrets), math.sqrt(sum(variances)) / len(cases), statistics.mean(times))


def print_table(cases: list[Record], share: float) -> None:
    print(LINE.format("search", "budget", "seeds", "regret, points", "of random", "time", "target"))
    baseline = figures_of(cases, "random").regret
    for strategy, own in cases[0]["searches"].items():
        figures = figures_of(cases, strategy)
        is_in_time = figures.time <= share * TIME_SLACK
        verdict = "met" if figures.regret <= baseline / 2 and is_in_time else "MISSED"
        cells = [
            own["budget"] if own["budget"] and len(cases) == 1 else "-",
            len(own["accuracies"]),
            f"{figures.regret:.2f} +- {figures.error:.2f}",
            f"{figures.regret / baseline:.2f}" if baseline else "-",
            f"{figures.time:.1%}",
            verdict if strategy in ("halving", "bayes") else "",
        ]
        print(LINE.format(strategy, *cells))


def print_case(name: str, case: Record, share: float) -> None:
    whole, searches = case["exhaustive"], case["searches"]
    print(
        f"\n{name}: {whole['rows']:,} rows in {whole['cpu_seconds']:.1f} s of CPU time "
        f"({searches['grid']['seconds'][0]:.1f} s by the unit costs) and "
        f"{whole['peak_bytes'] / 2**20:.0f} MiB; the best is {whole['accuracy']:.1%}"
    )
    print_table([case], share)
    for strategy in SEEDED:
        own = searches[strategy]
        for real, accuracy, seconds in zip(own["real"], own["accuracies"], own["seconds"], strict=False):
            print(
                f"real {strategy}: {real['accuracy']:.1%} in {real['cpu_seconds']:.1f} s; "
                f"replayed: {accuracy:.1%} in {seconds:.1f} s"
            )
    if optuna := searches.get("optuna"):
        print(f"Optuna's sampler took {sum(optuna['sampling']) / sum(optuna['seconds']):.0%} of its time")
    sys.stdout.flush()


def main(arguments: list[str] | None = None) -> int:
    options = parse_options(arguments)
    cases: dict[str, Record] = {}
    for name in options.only:
        try:
            cases[name] = measure(options, name)
        except ProgramError as error:
            print(error, file=sys.stderr)
            return 1
        print_case(name, cases[name], options.share)
        if options.json:
            options.json.write_text(json.dumps(cases) + "\n", encoding="utf-8")
    if all(name in cases for name in AVERAGED):
        print(f"\nThe mean over {', '.join(AVERAGED)}")
        print_table([cases[name] for name in AVERAGED], options.share)
    return 0


if __name__ == "__main__":
    sys.exit(main())
