"""Each published system in sweeps/, on the real recordings."""

import json
import statistics
import tomllib

import pytest

from harness.recipes import RECIPES
from program import CHECKOUT, LONG_MODE, eegsweep, rows

CLASSES = {"physionet-fists-feet": 2, "physionet-left-right": 2, "physionet-four-class": 4, "cichocki": 2}
TWO_CLASSES_ONLY = ("classifier-vote", "physionet-four-class")
PAIRS = [(recipe, data) for recipe in RECIPES for data in CLASSES if (recipe, data) != TWO_CLASSES_ONLY]
BRIEF_TRAINING = {"mlp": {"epochs": 20, "rate": 0.01}, "xgboost": {"rounds": 3}}

pytestmark = pytest.mark.heavy


@pytest.fixture(scope="module")
def few_subjects(shared, tmp_path_factory):
    """One PhysioNet subject, and two of Cichocki's that differ in unit, rate and channels."""
    folder = tmp_path_factory.mktemp("recordings")
    for path in ("physionet/S001", "cichocki/SubB_6chan_2LR.mat", "cichocki/SubE_5chan_2LR.mat"):
        (folder / path.partition("/")[2]).symlink_to(shared / "data" / path)
    return folder


def narrowing(recipe, data, cv):
    """A sweep file that keeps every part of the recipe, but has few channels, windows and rounds."""
    settings = tomllib.loads((CHECKOUT / f"sweeps/{recipe}.toml").read_text())
    lines = [f"cv = {{ {cv} }}"]
    if data != "cichocki":
        lines.append('channels.subsets = ["C"]')
    if "windows" in settings:
        lines.append("windows = { parts = 3, size = 1.25, count = 2 }")
        for table in settings["classifier"]:
            brief = table | BRIEF_TRAINING.get(table["kind"], {})
            lines += ["[[classifier]]", *(f"{key} = {json.dumps(value)}" for key, value in brief.items())]
    return "\n".join(lines)


def closing_words(folder, root, names, overlay, *flags):
    (folder / "overlay.toml").write_text(overlay)
    places = ["--data-root", root, "--out", folder / "out"]
    return eegsweep("run", *names, folder / "overlay.toml", *places, *flags).stdout


def run(folder, root, names, overlay, *flags):
    summary = json.loads(closing_words(folder, root, names, overlay, "--json", "--no-report", *flags))
    assert (summary["failed"], summary["not_converged"]) == (0, 0)
    return summary


def test_no_recipe_is_left_untested():
    files = (CHECKOUT / "sweeps").glob("*.toml")
    systems = {file.stem for file in files if "classifier" in tomllib.loads(file.read_text())}
    assert systems == {*RECIPES, "msmv", "msmv-full"}


@pytest.mark.parametrize(("recipe", "data"), PAIRS)
def test_runs_nested_with_each_data_file(few_subjects, tmp_path, recipe, data):
    assert "configuration" in eegsweep("plan", recipe, data, "--data-root", few_subjects).stdout
    overlay = narrowing(recipe, data, "folds = 2, nested = 2")
    summary = run(tmp_path, few_subjects, [recipe, data], overlay)
    trials = sum(subject["trials"] for subject in summary["subjects"].values())
    assert len(rows(tmp_path / "out", "nested-predictions")) == trials
    assert sum(name.startswith("sensitivity_") for name in rows(tmp_path / "out")[0]) == CLASSES[data]


def test_the_ranked_vote_refuses_four_classes(few_subjects):
    done = eegsweep("plan", *TWO_CLASSES_ONLY, "--data-root", few_subjects, status=2)
    assert "classifier-vote:" in done.stderr
    assert "ranked-vote is for two classes, and the sweep has 4" in done.stderr


@pytest.mark.parametrize("recipe", RECIPES)
def test_runs_on_a_split_of_pooled_subjects(few_subjects, tmp_path, recipe):
    overlay = narrowing(recipe, "cichocki", "nested = 2")
    assert "Best: " in closing_words(tmp_path, few_subjects, [recipe, "cichocki", "pooled", "split"], overlay)
    # A fifth of each class, of 81 + 24 trials.
    assert {(row["trials"], row["status"]) for row in rows(tmp_path / "out")} == {("42", "ok")}
    assert (tmp_path / "out/report.html").is_file()


def shuffled_mean(folder, root, names, overlay, seeds):
    return statistics.fmean(
        run(folder, root, names, overlay, "--shuffle-labels", seed)["mean_accuracy"] for seed in range(seeds)
    )


@pytest.mark.parametrize("recipe", RECIPES)
def test_learns_true_labels_and_not_shuffled_ones(few_subjects, tmp_path, recipe):
    names, overlay = [recipe, "cichocki"], narrowing(recipe, "cichocki", "folds = 3")
    # Guessing 162 and 48 trials has a standard deviation of 0.04, and of 0.02 over four shuffles.
    assert shuffled_mean(tmp_path, few_subjects, names, overlay, 4) < 0.55
    run(tmp_path, few_subjects, names, overlay)
    answers = [
        (int(row["correct"]), int(row["trials"]) - int(row["abstained"])) for row in rows(tmp_path / "out")
    ]
    assert max(correct / answered for correct, answered in answers) > 0.7


@pytest.mark.skipif(not LONG_MODE, reason="long mode only")
@pytest.mark.parametrize(("recipe", "data"), PAIRS)
def test_shuffled_labels_are_not_above_chance_on_any_data(shared, tmp_path, recipe, data):
    # With all 64 channels, anything that learned from a test trial would be far above chance.
    overlay = narrowing(recipe, "cichocki", "folds = 3")
    mean = shuffled_mean(tmp_path, shared / "data" / data.partition("-")[0], [recipe, data], overlay, 4)
    print(f"{recipe} on {data}: {mean:.3f}")
    # Guessing 900 trials or more has a standard deviation of at most 0.017.
    assert mean < 1 / CLASSES[data] + 0.04
