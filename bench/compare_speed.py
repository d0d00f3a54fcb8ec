"""Measure eegsweep and its peers side by side on the same cores, and check that their results agree.

Exit status: 0 where every case ran and agreed (a missed target or a missing optional peer is printed,
and is no error), 1 otherwise. To use fewer cores, start it under taskset.
"""

import argparse
import json
import os
import platform
import re
import sys
import time
from importlib import metadata
from pathlib import Path
from typing import Any

from harness.cases import CASES as STUDY_CASES
from harness.cases import Outcome, Setup, cores
from harness.limits import LIMIT_CASES
from harness.process import MissingPeerError, ProgramError, execute
from harness.recipes import RECIPE_CASES
from harness.scaling import SCALING_CASES
from harness.solvers import SOLVER_CASES
from harness.storing import against_computing

CASES = STUDY_CASES | {"store": against_computing} | SOLVER_CASES | LIMIT_CASES | SCALING_CASES | RECIPE_CASES
PEER_PACKAGES = ("numpy", "scipy", "scikit-learn", "mne", "PyWavelets", "pyriemann", "xgboost-cpu")
LINE = "{:<20}{:>10}{:>10}{:>9}{:>9}  {:<8}{}"


def parse_options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add(
        "--program",
        type=Path,
        default="build/eegsweep",
        help="the timed_* programs are beside it (%(default)s)",
    )
    add(
        "--shared",
        type=Path,
        default=os.environ.get("EEGSWEEP_SHARED", "../shared"),
        help="the folder with data/, sweeps/ and compare.py (%(default)s)",
    )
    add("--only", nargs="+", choices=CASES, default=list(CASES), metavar="NAME", help="any of %(choices)s")
    add("--json", type=Path, metavar="FILE", help="also write the figures here")
    add("--quick", action="store_true", help="check the harness on tiny slices, without judging targets")
    add("--whole-grids", action="store_true", help="give the peers every scale of the 4,000-row RBF grid")
    options = parser.parse_args(arguments)
    if not options.program.is_file():
        parser.error(f"{options.program} is missing: build it, or give --program")
    if not (options.shared / "compare.py").is_file():
        parser.error(f"{options.shared} has no compare.py: give --shared")
    return options


def describe_machine(program: Path) -> dict[str, str]:
    model = re.search(r"^model name\s*: (.*)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in PEER_PACKAGES)
    return {
        "hardware": f"{model[1] if model else platform.machine()}, {len(cores())} cores, {memory:.0f} GiB",
        "load at start": f"{os.getloadavg()[0]:.2f}",
        "program": execute(program, "--version").output.decode().strip(),
        "peers": f"Python {platform.python_version()}, {versions}",
    }


def record(outcome: Outcome, quick: bool) -> dict[str, Any]:
    return {
        "seconds": outcome.seconds,
        "peer_seconds": outcome.peer_seconds,
        "ratio": outcome.ratio,
        "target": outcome.target,
        "met": None if quick else outcome.met,
        "agreed": bool(outcome.verdict.agreed),
        "agreement": outcome.verdict.summary,
        "details": outcome.details,
    }


def table_lines(name: str, case: dict[str, Any]) -> str:
    line = LINE.format(
        name,
        f"{case['seconds']:.3f}",
        "-" if case["ratio"] is None else f"{case['peer_seconds']:.3f}",
        "-" if case["ratio"] is None else f"{case['ratio']:.2f}x",
        case["target"],
        {True: "met", False: "MISSED", None: "-"}[case["met"]],
        ("yes: " if case["agreed"] else "NO: ") + case["agreement"],
    )
    return "\n".join([line, *(f"{value:>30.3f}  {what}" for what, value in case["details"].items())])


def main(arguments: list[str] | None = None) -> int:
    options = parse_options(arguments)
    setup = Setup(
        options.program.resolve(),
        options.shared.resolve(),
        options.quick,
        1 if options.quick else 5,
        options.whole_grids,
    )
    try:
        machine = describe_machine(setup.program)
    except (ProgramError, metadata.PackageNotFoundError) as error:
        print(
            f"{error}\nThis needs a built eegsweep and the packages of bench/requirements.txt.",
            file=sys.stderr,
        )
        return 1
    print(*(f"{what}: {value}" for what, value in machine.items()), sep="\n", end="\n\n")
    print(LINE.format("work", "ours, s", "peer, s", "ratio", "target", "result", "agreement"), flush=True)
    cases: dict[str, dict[str, Any]] = {}
    for name in options.only:
        start = time.perf_counter()
        try:
            cases[name] = record(CASES[name](setup), setup.quick)
            print(table_lines(name, cases[name]), flush=True)
        except MissingPeerError as error:
            cases[name] = {"agreed": None, "missing": str(error)}
            print(f"{name:<20}NOT MEASURED: {error}", flush=True)
        except ProgramError as error:
            cases[name] = {"agreed": False, "error": str(error)}
            print(f"{name:<20}FAILED: {error}", flush=True)
        cases[name]["elapsed_seconds"] = time.perf_counter() - start
        # Written after each case, so that an interrupted run keeps what it measured.
        if options.json:
            report = {"machine": machine, "quick": setup.quick, "cases": cases}
            options.json.write_text(json.dumps(report, indent=2) + "\n", encoding="utf-8")
    return 1 if any(case["agreed"] is False for case in cases.values()) else 0


if __name__ == "__main__":
    sys.exit(main())
