"""The sweep files that come with eegsweep can be named without a path."""

import json

from program import CHECKOUT, eegsweep, export


def test_a_recipe_is_its_file(project):
    (project.folder / "nested").mkdir()  # a folder of results does not hide it
    eegsweep("run", "base.toml", "nested", "--out", "nested", "--no-report", cwd=project.folder)
    eegsweep("run", project.folder / "base.toml", CHECKOUT / "sweeps/nested.toml", "--out", project.out)
    assert "nested_accuracy" in export(project.out, "selected")
    assert export(project.folder / "nested", "selected") == export(project.out, "selected")


def test_an_existing_file_wins(project):
    (project.folder / "nested").write_text("cv.folds = 3")
    done = eegsweep("run", "base.toml", "nested", "--out", "out", "--json", cwd=project.folder)
    assert json.loads(done.stdout)["nested"] is None


def test_a_data_recipe_looks_in_the_working_folder(tmp_path):
    eegsweep("simulate", "--out", tmp_path / "iva", "--layout", "iva", "--subjects", 1, "--trials", 30)
    (tmp_path / "lda.toml").write_text('classifier = [{ kind = "lda" }]')
    assert "1 subject" in eegsweep("plan", "../lda.toml", "bci3-iva", cwd=tmp_path / "iva").stdout
    assert "bci3-iva:" in eegsweep("plan", "lda.toml", "bci3-iva", cwd=tmp_path, status=2).stderr


def test_a_wrong_name_lists_every_recipe(tmp_path):
    names = sorted(file.stem for file in (CHECKOUT / "sweeps").rglob("*.toml"))
    assert len(names) == len(set(names))
    assert ", ".join(names) in eegsweep("plan", "msvm", cwd=tmp_path, status=2).stderr
    assert "For the recipe, write msmv." in eegsweep("plan", "msmv.toml", cwd=tmp_path, status=2).stderr
