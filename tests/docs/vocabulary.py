"""Asks the program what it accepts, through its help and its complaints."""

import re
import tempfile
from functools import cache
from pathlib import Path

import tomli_w

from program import eegsweep

NONSENSE = "zzzzzzzz"
LEAST_SWEEP = {
    "data": [{"files": "absent.edf", "classes": {"left": 1, "right": 2}}],
    "trials": {"span": [0, 2]},
    "classifier": [{"kind": "lda"}],
}


@cache
def commands():
    return re.findall(r"^  (\w+)", eegsweep("--help").stdout.partition("Subcommands:")[2], re.MULTILINE)


@cache
def flags(*command):
    """Each flag of a command, with its choices."""
    lines = re.findall(
        r"^ +(?:-\w, ?)?(--[\w-]+)(?: +\w+:\{(.*?)\})?", eegsweep(*command, "--help").stdout, re.M
    )
    return {flag: choices.split(",") if choices else [] for flag, choices in lines}


def complaint(changes):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.toml")
        file.write_text(tomli_w.dumps(LEAST_SWEEP | changes))
        return eegsweep("plan", file, status=2).stderr


def offered(text):
    found = re.search(r"The (?:keys here|choices|recipes) are:? (.*?)\.(?: |$)", text)
    return found[1].split(", ") if found else []


def with_key(table, key, **others):
    least = LEAST_SWEEP.get(table, {})
    if isinstance(least, list):
        return {table: [least[0] | others | {key: NONSENSE}]}
    return {table: least | others | {key: NONSENSE}}


@cache
def top_keys():
    return offered(complaint({NONSENSE: 1}))


@cache
def keys(table, **others):
    """Each key of a table, with its choices. A vote's dotted keys are its members', and are left out."""
    text = complaint(with_key(table, NONSENSE, **others))
    names = offered(text) if f"[{table}]" in text else []
    if "members" in names:
        names = [name for name in names if "." not in name]
    assert not any(name.endswith(" more") for name in names), text
    own = [name for name in names if not others or name not in keys(table)["kind"]]
    return {name: offered(complaint(with_key(table, name, **others))) for name in own}


def classifier_keys():
    return {kind: keys("classifier", kind=kind) for kind in keys("classifier")["kind"]}


def range_keys():
    return offered(complaint({"windows": {"size": {NONSENSE: 1}}}))


def recipes():
    return offered(eegsweep("plan", NONSENSE, status=2).stderr)
