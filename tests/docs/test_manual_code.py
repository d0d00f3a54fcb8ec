"""The manual's examples in other languages."""

import os
import re
import shutil
import subprocess
import tomllib

import pytest

from manual import blocks
from program import CHECKOUT, PROGRAM, rows
from stand_ins import CHANNELS, NARROWING, RATE, session

RUN = {"bash", "toml", "python", "r"}
NAMES_CHECKED = {
    "cpp": "They are fragments. tests/package builds and runs examples/cpp.",
    "cmake": "The same.",
    "matlab": "There is no MATLAB to run it in.",
}


def test_no_kind_of_block_is_left_out():
    assert {block.language for block in blocks()} - {"text"} == RUN | NAMES_CHECKED.keys()


@pytest.fixture
def package(monkeypatch):
    """The staged package, with recipes narrowed."""
    staged = PROGRAM.parent / "python"
    if not any(staged.glob("eegsweep/_core*.so")) and "CI" not in os.environ:
        pytest.skip("this build has no EEGSWEEP_PYTHON")
    monkeypatch.syspath_prepend(staged)
    import eegsweep

    def run_narrowed(sweep, *others, run=eegsweep.run, **options):
        return run(
            [*sweep, tomllib.loads(NARROWING)] if isinstance(sweep, list) else sweep, *others, **options
        )

    monkeypatch.setattr(eegsweep, "run", run_narrowed)
    return eegsweep


def readers_variables(package):
    import mne
    import numpy as np
    import pandas
    from sklearn.model_selection import GroupKFold

    runs = [session(seed) for seed in range(5)]
    epochs = [run.epochs(0, 2) for run in runs]
    return {
        "eegsweep": package,
        "pandas": pandas,
        "GroupKFold": GroupKFold,
        "names": CHANNELS,
        "X": np.concatenate([run.trials(0, 2) for run in runs]),
        "y": np.concatenate([run.labels for run in runs]),
        "runs": np.repeat(range(len(runs)), len(runs[0].labels)),
        "X_new": session(9).trials(0, 2),
        "epochs": mne.concatenate_epochs(epochs[:2], verbose="error"),
        "first_run": epochs[2],
        "second_run": epochs[3],
        "causal_model": package.Model.load("S001.model"),
        "samples": runs[0].signals[:, : 5 * RATE],
        "amplifier": [(chunk, index == 1) for index, chunk in enumerate(np.hsplit(runs[0].signals, 60)[:6])],
    }


@pytest.mark.parametrize("page", sorted({block.page for block in blocks("python")}))
def test_a_pages_python_runs_from_top_to_bottom(page, package, readers_folder, capsys):
    variables = readers_variables(package)
    for block in blocks("python"):
        if block.page == page:
            exec(compile("\n" * block.line + block.text, CHECKOUT / page, "exec"), variables)
            assert "print(" not in block.text or capsys.readouterr().out, f"{block} printed nothing"


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
@pytest.mark.parametrize("example", blocks("r"), ids=str)
def test_r_reads_the_results(example, readers_folder):
    (readers_folder / "example.R").write_text(example.text)
    done = subprocess.run(["Rscript", "example.R"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "lda" in done.stdout


@pytest.mark.parametrize("example", blocks("matlab"), ids=str)
def test_matlab_names_columns_of_the_results(example, prepared):
    columns = re.findall(r"\w+", " ".join(re.findall(r"\[(.*?)\]", example.text)))
    assert columns
    assert set(columns) <= rows(prepared / "study")[0].keys()


@pytest.mark.parametrize("example", blocks("cpp"), ids=str)
def test_cpp_names_what_the_headers_declare(example):
    headers = "".join(file.read_text() for file in CHECKOUT.glob("include/eegsweep/*.hpp"))
    code = re.sub(r'".*?"|//.*|#.*|std::\w+', "", example.text)
    assert set(re.findall(r"(?:::|\.)(\w+)", code)) <= set(re.findall(r"\w+", headers))


@pytest.mark.parametrize("example", blocks("cmake"), ids=str)
def test_cmake_is_the_example_projects(example):
    project = (CHECKOUT / "examples/cpp/CMakeLists.txt").read_text().splitlines()
    assert set(example.text.replace("my_program", "sweep_and_decode").splitlines()) <= set(project)
