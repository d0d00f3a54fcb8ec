import json
import subprocess
import sys

import pytest

from program import CHECKOUT, LONG_MODE, eegsweep, export, rows

SWEEPS = CHECKOUT / "sweeps"


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("windows", marks=pytest.mark.heavy),
        "grids",
        pytest.param("cichocki", marks=pytest.mark.heavy),
        pytest.param("four-class", marks=pytest.mark.heavy),
    ],
)
def test_agrees_with_scipy_and_scikit_learn(shared, tmp_path, name):
    eegsweep("run", shared / f"sweeps/{name}.toml", "--out", tmp_path)
    (tmp_path / "actual.csv").write_text(export(tmp_path))
    compare = [sys.executable, shared / "compare.py", shared / f"expected/{name}.csv"]
    verdict = subprocess.run([*compare, tmp_path / "actual.csv"], capture_output=True, text=True)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr
    assert {row["status"] for row in rows(tmp_path)} == {"ok"}


@pytest.mark.parametrize(
    ("data", "root", "rows_planned"),
    [
        ("physionet-fists-feet", "physionet", "89,500"),
        ("physionet-left-right", "physionet", "89,500"),
        ("cichocki", "cichocki", "14,320"),
    ],
)
def test_each_data_file_fits_the_study(shared, data, root, rows_planned):
    files = [SWEEPS / "msmv.toml", SWEEPS / f"data/{data}.toml"]
    assert f"= {rows_planned} rows" in eegsweep("plan", *files, "--data-root", shared / "data" / root).stdout


@pytest.mark.skipif(not LONG_MODE, reason="long mode only")
def test_the_whole_study_is_the_same_on_any_number_of_threads(shared, tmp_path):
    files = [SWEEPS / "msmv.toml", SWEEPS / "data/physionet-fists-feet.toml"]
    tables = set()
    for threads in (1, 2, 7):
        out = tmp_path / str(threads)
        flags = ["--data-root", shared / "data/physionet", "--out", out, "--threads", threads, "--json"]
        summary = json.loads(eegsweep("run", *files, *flags).stdout)
        assert (summary["rows"], summary["failed"], summary["not_converged"]) == (89_500, 0, 0)
        tables.add(export(out))
    assert len(tables) == 1


@pytest.mark.skipif(not LONG_MODE, reason="long mode only")
def test_shuffled_labels_are_at_chance(shared, tmp_path):
    means = []
    for seed in range(10):
        flags = ["--out", tmp_path, "--shuffle-labels", seed, "--json"]
        means.append(
            json.loads(eegsweep("run", shared / "sweeps/windows.toml", *flags).stdout)["mean_accuracy"]
        )
    print("mean accuracy by seed:", means)
    # One subject's mean over rows has a standard deviation near 0.05, and there are 50 of them.
    assert sum(means) / len(means) == pytest.approx(0.5, abs=0.025)
