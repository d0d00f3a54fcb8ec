"""Each recipe against the same pipeline in Python, in CPU time with one thread on each side."""

import json
import statistics
import tempfile
import tomllib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from harness.agreement import parse, same_recipe
from harness.cases import SLICES, STUDIES, Outcome, Setup, race, run_and_export, run_peer

TARGET = 10
RECIPES = (
    "classifier-vote",
    "multilevel-vote",
    "random-subspace",
    "mini-epochs",
    "mini-epoch-ensemble",
    "tangent-space",
    "fbcsp",
)
ON_ALL_SUBJECTS = ("random-subspace", "tangent-space", "fbcsp")  # the others take the peer long enough on one


def files_and_root(setup: Setup, recipe: str) -> tuple[list[Path], Path]:
    files = [
        STUDIES / f"{recipe}.toml",
        STUDIES / "data/physionet-fists-feet.toml",
        SLICES / "interleaved.toml",
    ]
    if setup.quick:
        files.append(SLICES / "quick/recipes.toml")
    if setup.quick and recipe.startswith("mini-epoch"):
        files.append(SLICES / "quick/mini-epochs.toml")
    if setup.quick or recipe not in ON_ALL_SUBJECTS:
        return [*files, SLICES / "one-subject.toml"], setup.shared / "sweeps"
    return files, setup.shared / "data/physionet"


def without_xgboost(recipe: Path) -> str:
    """A sweep file with the recipe's other classifiers."""
    return "".join(
        "[[classifier]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
        for table in tomllib.loads(recipe.read_text(encoding="utf-8"))["classifier"]
        if table["kind"] != "xgboost"
    )


def our_side(setup: Setup, files: list[Path], root: Path) -> tuple[float, bytes]:
    runs = [run_and_export(setup, [*files, "--data-root", root], 1) for _ in range(setup.repeats)]
    return statistics.median(run.cpu_seconds for run in runs), runs[0].output


def against_python(setup: Setup, recipe: str) -> Outcome:
    """The peer's time leaves out its imports, and ours includes starting, storing and exporting."""
    files, root = files_and_root(setup, recipe)
    seconds, table = our_side(setup, files, root)
    peer = json.loads(run_peer("recipes", *files, "--data-root", root).output)
    rows = [{key: str(value) for key, value in row.items()} for row in peer["rows"]]
    verdict = same_recipe(rows, parse(table))
    if "xgboost" not in peer["classifier_seconds"]:
        return race(seconds, peer["seconds"], TARGET, verdict)
    # Both sides call the same library, so the target is for the rest.
    with tempfile.TemporaryDirectory(prefix="eegsweep-bench-") as scratch:
        overlay = Path(scratch) / "without-xgboost.toml"
        overlay.write_text(without_xgboost(files[0]), encoding="utf-8")
        rest, _ = our_side(setup, [*files, overlay], root)
    details = {
        "with XGBoost: ours, s": seconds,
        "with XGBoost: peer, s": peer["seconds"],
        "with XGBoost: ratio": peer["seconds"] / seconds,
    }
    peer_rest = peer["seconds"] - peer["classifier_seconds"]["xgboost"]
    return replace(race(rest, peer_rest, TARGET, verdict), details=details)


RECIPE_CASES: dict[str, Callable[[Setup], Outcome]] = {
    recipe: partial(against_python, recipe=recipe) for recipe in RECIPES
}
