"""Project how evenly shards divide sweeps/msmv-full.toml on 109 subjects, from measured unit costs.

The units of a sample of branches are timed on the real PhysioNet subjects. Each of the 109 subjects takes
the costs of one of these. The program's own cuts, which know only its estimates, deal them to the shards.
Planning and merging are measured by running the program.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness.process import execute

RECIPES = Path(__file__).parents[1] / "sweeps"
FILES = [RECIPES / "msmv-full.toml", RECIPES / "data/physionet-fists-feet.toml"]
SUBJECTS, SHARDS, DRAWS = 109, [16, 256, 4096], 20

# Branches as they are planned, with the CPU time that their signals, features and units took.
Costs = list[dict[str, Any]]


def ask(options: argparse.Namespace, part: str, **question: object) -> Any:
    question |= {"part": part, "files": list(map(str, FILES)), "data_root": str(options.data)}
    probe = options.program.with_name("parts_probe")
    reply = json.loads(subprocess.check_output([probe], input=json.dumps(question), text=True))
    if "error" in reply:
        raise SystemExit(reply["error"])
    return reply["answer"]


def measure_costs(options: argparse.Namespace) -> Costs:
    """Every subject under every window scheme, with the channel subsets in turn."""
    branches = ask(options, "shard-cuts", shards=[])["branches"]
    subsets = 1 + max(branch["subset"] for branch in branches)
    sample = [
        i for i, own in enumerate(branches) if (own["signals"][0] + own["scheme"]) % subsets == own["subset"]
    ]
    measured = ask(options, "unit-costs", branches=sample)
    return [branches[index] | seconds for index, seconds in zip(sample, measured, strict=True)]


def shard_seconds(
    branches: Sequence[Any], owners: Sequence[int], costs: Sequence[dict[int, Any]]
) -> list[float]:
    """Each shard pays for the signals and features of every branch that it has a unit of."""
    loads = [0.0] * (1 + max(owners))
    paid: set[tuple[int, ...]] = set()
    next_owner = iter(owners)
    for branch in branches:
        subject = branch["signals"][0]
        measured = costs[subject][branch["scheme"]]
        if [unit[:3] for unit in branch["units"]] != [unit[:3] for unit in measured["units"]]:
            raise SystemExit("the measured units are not this sweep's: measure them again")
        features = measured["feature_cpu_seconds"] * branch["feature_seconds"] / measured["feature_seconds"]
        shared = {
            (subject,): measured["signal_cpu_seconds"],
            (subject, branch["subset"], branch["scheme"]): features,
        }
        for seconds, owner in zip(measured["unit_cpu_seconds"], next_owner, strict=False):
            loads[owner] += seconds + sum(cost for key, cost in shared.items() if (owner, *key) not in paid)
            paid.update((owner, *key) for key in shared)
    return loads


def print_balance(options: argparse.Namespace, costs: Costs, start_seconds: float) -> None:
    by_subject: dict[int, dict[int, Any]] = {}
    for own in costs:
        by_subject.setdefault(own["signals"][0], {})[own["scheme"]] = own
    plan = ask(options, "shard-cuts", subjects=SUBJECTS, shards=[1, *SHARDS])
    draws = [random.Random(seed).choices(list(by_subject.values()), k=SUBJECTS) for seed in range(DRAWS)]
    totals = [shard_seconds(plan["branches"], plan["owners"][0], draw)[0] for draw in draws]
    print(f"{len(plan['owners'][0]):,} units, {statistics.mean(totals) / 3600:.1f} CPU hours")
    print("shards  slowest  repeated work  efficiency  worst draw  with the start")
    for count, owners in zip(SHARDS, plan["owners"][1:], strict=True):
        loads = [shard_seconds(plan["branches"], owners, draw) for draw in draws]
        pairs = list(zip(totals, loads, strict=True))
        efficiencies = [total / count / max(own) for total, own in pairs]
        started = statistics.mean(total / count / (max(own) + start_seconds) for total, own in pairs)
        repeated = statistics.mean(sum(own) / total - 1 for total, own in pairs)
        print(
            f"{count:>6}{statistics.mean(map(max, loads)):>7.1f} s{repeated:>15.2%}"
            f"{statistics.mean(efficiencies):>12.1%}{min(efficiencies):>12.1%}{started:>16.1%}"
        )


def copy_subjects(data: Path, folder: Path) -> None:
    """Each with a header of its own, so that no two subjects share a key."""
    real = sorted(own for own in data.iterdir() if own.is_dir())
    for subject in range(SUBJECTS):
        (own := folder / f"S{subject + 1:03}").mkdir()
        for run in ("06", "10", "14"):
            (source,) = real[subject % len(real)].glob(f"*R{run}.edf")
            content = bytearray(source.read_bytes())
            content[8:16] = b"%08d" % subject  # in the patient's field
            (own / source.name).write_bytes(content)


def measure_planning(options: argparse.Namespace, folder: Path) -> float:
    """A dry run does all that a shard does before its first unit. Gives its CPU time."""
    copy_subjects(options.data, folder)
    words = ["submit", *FILES, "--data-root", folder, "--out", folder / "out", "--shards", 256, "--dry-run"]
    done = execute(options.program, *words, environment={"PATH": ""})  # so that no Slurm is asked
    print(f"Planning {SUBJECTS} subjects: {done.cpu_seconds:.1f} s, {done.peak_bytes / 2**20:.0f} MiB")
    return done.cpu_seconds


def measure_merging(options: argparse.Namespace, folder: Path) -> None:
    """Of cheap rows, which are as large as any."""
    cheap = folder / "cheap.toml"
    cheap.write_text("""
        windows = { size = 2, increment = 1.5 }
        [[classifier]]
        kind = "lda"
        gamma = { pow2 = [-13, 0] }
        delta = { pow2 = [-10, 10], step = 0.02 }
    """)
    out = folder / "cheap"
    execute(
        options.program, "run", *FILES, cheap, "--data-root", options.data, "--out", out, "--shard", "0/1"
    )
    done = execute(options.program, "merge", out, "--json")
    rows = json.loads(done.output)["rows"]
    sizes = [sum(file.stat().st_size for file in out.glob(name)) / rows for name in ("shards/*", "*.sqlite")]
    print(
        f"Merging and reporting {rows:,} rows: {done.cpu_seconds:.1f} s, {done.peak_bytes / 2**20:.0f} MiB. "
        f"A row takes {sizes[0]:.0f} bytes in a shard and {sizes[1]:.0f} in the database."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--program", type=Path, default="build/eegsweep", help="parts_probe is beside it (%(default)s)")
    data = Path(os.environ.get("EEGSWEEP_SHARED", "../shared"), "data/physionet")
    add("--data", type=Path, default=data, help="the folder with S001 and others (%(default)s)")
    add("--costs", type=Path, metavar="FILE", help="keep the measured costs here, or reuse them")
    options = parser.parse_args()
    if options.costs and options.costs.exists():
        costs = json.loads(options.costs.read_text())
    else:
        costs = measure_costs(options)
        if options.costs:
            options.costs.write_text(json.dumps(costs))
    units = sum(len(own["units"]) for own in costs)
    print(f"{units:,} units of {len(costs)} branches measured. Times are CPU time.")
    with tempfile.TemporaryDirectory() as folder:
        start_seconds = measure_planning(options, Path(folder))
        measure_merging(options, Path(folder))
    print_balance(options, costs, start_seconds)


if __name__ == "__main__":
    main()
