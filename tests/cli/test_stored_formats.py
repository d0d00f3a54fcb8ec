"""Results and models written by earlier releases. Never rewrite one: add a folder for each new format."""

import csv
import io
import json
import shutil

import pytest

from program import CHECKOUT, eegsweep, export

FOLDERS = sorted((CHECKOUT / "tests/data").glob("results-format-*"))
MODELS = sorted((CHECKOUT / "tests/data").glob("model-format-*/*.model"))


@pytest.mark.parametrize("original", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_folder_opens_whole_and_is_reused(tmp_path, original):
    folder = shutil.copytree(original, tmp_path / "results")
    tables = {file.stem: file.read_text() for file in original.glob("*.csv")}
    assert len(tables) >= 4
    assert {name: export(folder, name) for name in tables} == tables
    eegsweep("report", folder)
    # Raising the method revision rightly makes this compute again.
    assert (
        json.loads(eegsweep("run", folder / "sweep.toml", "--out", folder, "--json").stdout)["computed"] == 0
    )
    del tables["folds"]  # it names the recordings where they now are
    assert {name: export(folder, name) for name in tables} == tables


def test_the_present_format_has_a_stored_folder(project):
    project.run()
    version = int.from_bytes((project.out / "results.sqlite").read_bytes()[60:64])
    assert f"results-format-{version}" in {folder.name for folder in FOLDERS}


@pytest.mark.parametrize("model", MODELS, ids=lambda file: f"{file.parent.name}-{file.stem}")
def test_a_stored_model_gives_its_scores(model):
    lines = model.with_name("predictions.csv").read_text().splitlines()
    expected = [row for row in csv.DictReader(lines) if row["model"] == model.stem]
    found = list(csv.DictReader(io.StringIO(eegsweep("predict", model, model.with_name("new.mat")).stdout)))
    assert [row["predicted"] for row in found] == [row["predicted"] for row in expected]
    for column in ("score_left", "score_right"):
        # Some classifiers score in single precision, whose rounding differs between processors.
        assert [float(row[column]) for row in found] == pytest.approx(
            [float(row[column]) for row in expected], rel=1e-5, abs=1e-6
        )


def test_the_present_format_has_stored_models(project):
    project.run()
    eegsweep("fit", project.out, "--subject", "A", "--out", project.folder / "model")
    version = int((project.folder / "model").read_bytes().split()[2])
    assert f"model-format-{version}" in {model.parent.name for model in MODELS}
