"""The CUDA back end through the program: in the emulator, or with EEGSWEEP_TEST_GPU=1 on a real GPU."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
import tomllib
from functools import partial

import numpy as np
import pytest

from program import CHECKOUT, EVERY_CLASSIFIER, LONG_MODE, PROGRAM, eegsweep, export, rows, simulated_trials

ON_REAL_GPU = "EEGSWEEP_TEST_GPU" in os.environ
GPU_PROGRAM = PROGRAM if ON_REAL_GPU else PROGRAM.with_name("eegsweep-emulated")
emulator_only = pytest.mark.skipif(ON_REAL_GPU, reason="it steers the emulator")


@pytest.fixture(autouse=True)
def _needs_the_back_end():
    if not GPU_PROGRAM.exists():
        (pytest.fail if "CI" in os.environ else pytest.skip)("the build found no CUDA toolkit")


def on_gpu(*words, status=0, visible=None, **emulator):
    settings = {f"EEGSWEEP_EMULATOR_{name.upper()}": str(value) for name, value in emulator.items()}
    if visible is not None:
        settings["CUDA_VISIBLE_DEVICES"] = visible
    return eegsweep(
        *words,
        status=status,
        program=GPU_PROGRAM,
        env=os.environ | settings,
        timeout=1800 if LONG_MODE else 120,
    )


def run_on_gpu(project, extra="", *flags, out=None, **emulator):
    words = project.command(extra, "--backend", "cuda", "--json", *flags, out=out)
    return json.loads(on_gpu(*words, **emulator).stdout)


def figures(folder, *columns):
    return [tuple(row[name] for name in ("classifier", "status", *columns)) for row in rows(folder)]


# The subjects to keep, what to lay over the sweep, and the rows that are left.
SLICES = {
    "windows": (
        ["S001"],
        'channels.subsets = ["C", "all"]\nwindows = { size = [0.75, 2], increment = 0.5 }',
        30,
    ),
    "cichocki": (None, "windows = { size = 2, increment = 0.25, control = false }", 80),
    "four-class": (["S002"], "windows = { size = 2, increment = 0.5 }", 32),
    "grids": (
        ["S001"],
        """classifier = [
            { kind = "lda", gamma = [0, 0.5], delta = [0, { pow2 = [-10, 10], step = 4 }] },
            { kind = "svm-linear", c = { pow2 = [-10, 10], step = 5 }, scale = [0.0009765625, 1, 2, 1024] },
            { kind = "svm-rbf", c = { pow2 = [-10, 10], step = 5 }, scale = [0.0009765625, 1, 2, 1024] },
            { kind = "svm-poly", c = { pow2 = [-10, 10], step = 5 }, scale = [0.125, 1, 4, 512], degree = 3 },
            { kind = "nb", kernel = ["gaussian", "epanechnikov", "box", "triangular"], width = [0.1, 1, 10] },
        ]""",
        86,
    ),
}


def slice_file(sweep, subjects, overlay, folder):
    for entry in tomllib.loads(sweep.read_text())["data"] if subjects else []:
        classes = ", ".join(f"{name} = {json.dumps(code)}" for name, code in entry["classes"].items())
        overlay += f"""
            [[data]]
            files = {json.dumps(str(sweep.parent / entry["files"]))}
            subjects = {json.dumps(subjects)}
            runs = {json.dumps(entry["runs"])}
            classes = {{ {classes} }}
        """
    (folder / "slice.toml").write_text(overlay)
    return folder / "slice.toml"


def keep_expected_rows(expected, actual, target):
    with expected.open() as file:
        table = list(csv.DictReader(file))
    columns = [name for name in table[0] if name not in ("trials", "correct", "status")]

    def key(row):
        cells = (row.get(name, "") for name in columns)
        return tuple(f"{float(cell):.5g}" if cell[:1].isdigit() else cell for cell in cells)

    wanted = {key(row) for row in actual}
    with target.open("w") as file:
        writer = csv.DictWriter(file, list(table[0]))
        writer.writeheader()
        writer.writerows(row for row in table if key(row) in wanted)
    return target


@pytest.mark.heavy
@pytest.mark.parametrize("precision", ["double", "mixed"])
@pytest.mark.parametrize("name", SLICES)
def test_agrees_with_scipy_and_scikit_learn(shared, tmp_path, name, precision):
    files, expected = [shared / f"sweeps/{name}.toml"], shared / f"expected/{name}.csv"
    subjects, overlay, count = SLICES[name]
    whole = LONG_MODE or ON_REAL_GPU
    if not whole:
        files.append(slice_file(files[0], subjects, overlay, tmp_path))
    on_gpu("run", *files, "--out", tmp_path, "--backend", "cuda", "--precision", precision)
    (tmp_path / "actual.csv").write_text(export(tmp_path))
    if not whole:
        assert len(rows(tmp_path)) == count
        expected = keep_expected_rows(expected, rows(tmp_path), tmp_path / "expected.csv")
    compare = [sys.executable, shared / "compare.py", expected, tmp_path / "actual.csv"]
    verdict = subprocess.run(compare, capture_output=True, text=True)
    print(verdict.stdout)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr


@pytest.mark.parametrize(
    "extra",
    [
        """fusion.tie = ["score", "first", "abstain"]
        features.pairs = [1, 2]
        filter.band = [[8, 32], [8, 14]]""",
        "training.class_weights = { left = 3, right = 1 }",
    ],
    ids=["ties, pairs and bands", "class weights"],
)
def test_every_classifier_matches_the_cpu(project, extra):
    sweep = EVERY_CLASSIFIER + "windows = { size = 1, increment = 1 }\ncv.folds = 3\n" + extra
    summary = run_on_gpu(project, sweep)
    assert (summary["backend"], summary["precision"], summary["failed"]) == ("cuda", "double", 0)
    project.run(sweep, "--backend", "cpu", out=project.folder / "cpu")
    pairs = list(zip(rows(project.out), rows(project.folder / "cpu"), strict=True))
    for gpu, cpu in pairs:
        if gpu["kernel"] == "box":  # its scores tie, and rounding then decides how they rank
            assert float(gpu.pop("roc_auc")) == pytest.approx(float(cpu.pop("roc_auc")), abs=0.02)
        assert gpu == cpu or gpu["classifier"].startswith("svm")
    gaps = np.array([int(gpu["correct"]) - int(cpu["correct"]) for gpu, cpu in pairs if gpu["c"]])
    assert np.mean(gaps == 0) >= 0.93
    assert np.abs(gaps).max() <= 1


@pytest.mark.parametrize(
    "cv",
    [
        'scheme = "chronological", folds = 3, margin = 2',
        pytest.param('scheme = "split", repeats = 2', marks=pytest.mark.heavy),
        pytest.param('scheme = "subject"', marks=pytest.mark.heavy),
    ],
)
def test_nested_selection_and_permutations_match_the_cpu(project, cv):
    project.record("C", *simulated_trials(2))
    sweep = f"""
        windows.increment = 1
        features.pairs = [1, 2]
        classifier = [{{ kind = "lda", gamma = [0, 0.5] }}, {{ kind = "nb" }}, {{ kind = "rf", trees = 5 }}]
        training.class_weights = "balanced"
        search.strategy = "two-stage"
        cv = {{ {cv}, nested = 2, permutations = 3 }}
    """
    assert run_on_gpu(project, sweep)["backend"] == "cuda"
    project.run(sweep, "--backend", "cpu", out=project.folder / "cpu")
    for table in ("results", "selected", "nested", "permutations"):
        assert export(project.out, table) == export(project.folder / "cpu", table)


# A kernel that shows each stage at work.
STAGE_KERNELS = {
    "filter": "run_cascade",
    "csp": "write_filters",
    "lda": "lda_scores",
    "nb": "score_naive_bayes",
    "svm-linear": "svm_score",
    "svm-rbf": "solve_rbf_chains",
    "vote": "vote_on_trials",
}
CLASSIFYING = "lda nb svm-linear svm-rbf"
MIXED_CLASSIFIERS = """[
    { kind = "lda", gamma = [0.1, 0.5] }, { kind = "nb", width = 1 }, { kind = "svm-linear" },
    { kind = "svm-rbf", scale = 4 }, { kind = "knn" }, { kind = "rf", trees = 3 },
    { kind = "multilevel-vote" },
]"""
# What to lay over the sweep, and the stages that the device must then run.
PARTS = {
    "butterworth, mean": (
        'filter.design = "butterworth"\nfusion.rule = "mean"',
        f"filter csp {CLASSIFYING} vote",
    ),
    "the CPU's filters": (
        'filter = { design = "fir", scope = "recording", notch = 25, reference = "average", resample = 80 }',
        f"csp {CLASSIFYING} vote",
    ),
    "causal": ("filter.causal = true", f"csp {CLASSIFYING} vote"),
    "transforms": (
        "features = { pairs = [1, 3], standardize = true, pca = [0, 2] }",
        f"filter csp {CLASSIFYING} vote",
    ),
    "shrinkage": ("features.shrinkage = 0.1", f"filter {CLASSIFYING} vote"),
    "join": ('fusion.rule = "join"\nfeatures.shrinkage = [0, 0.1]', f"filter csp {CLASSIFYING} vote"),
    "stack": (
        'fusion = { rule = "stack", stacker = ["logistic", "network"] }\ntraining.class_weights.left = 2',
        f"filter csp {CLASSIFYING}",
    ),
    "more features than rows": (
        'features = { kind = ["spectrum", "amplitude"], standardize = true }',
        "filter nb svm-linear svm-rbf vote",
    ),
    "other features": (
        """features = { kind = ["tangent", "fbcsp", "wavelet-csp", "correlation"], pca = 4 }
        filter = { design = "butterworth", denoise = "haar" }""",
        f"{CLASSIFYING} vote",
    ),
}


def kernel_blocks(counts):
    kernels = json.loads(counts.read_text())["kernels"]
    return {stage: kernels[name]["blocks"] for stage, name in STAGE_KERNELS.items()}


@pytest.fixture(scope="module")
def blocks_of_the_check(tmp_path_factory):
    counts = tmp_path_factory.mktemp("check") / "counts.json"
    if ON_REAL_GPU or not GPU_PROGRAM.exists():
        return None
    on_gpu("devices", counts=counts)
    return kernel_blocks(counts)


def assert_labels_as_on_the_cpu(project, sweep):
    project.run(sweep, "--backend", "cpu", out=project.folder / "cpu")
    assert figures(project.out, "reason") == figures(project.folder / "cpu", "reason")
    pairs = list(
        zip(rows(project.out, "predictions"), rows(project.folder / "cpu", "predictions"), strict=True)
    )
    differing = [gpu["classifier"] for gpu, cpu in pairs if gpu != cpu]
    # The SVMs' solvers stop at different places within their tolerance.
    assert set(differing) <= {"svm-linear", "svm-rbf"}
    assert len(differing) <= len(pairs) / 500


@pytest.mark.heavy
@pytest.mark.parametrize("name", PARTS)
def test_the_device_runs_the_stages_that_have_kernels(project, blocks_of_the_check, name):
    extra, stages = PARTS[name]
    sweep = f"""
        data = [{{ files = "A.mat", classes = {{ left = 1, right = 2 }} }}]
        windows = {{ size = 1, count = 3, control = false }}
        classifier = {MIXED_CLASSIFIERS}
        cv.folds = 2
        {extra}
    """
    counts = project.folder / "counts.json"
    assert run_on_gpu(project, sweep, counts=counts)["failed"] == 0
    assert_labels_as_on_the_cpu(project, sweep)
    if not ON_REAL_GPU:
        used = {
            stage for stage, blocks in kernel_blocks(counts).items() if blocks > blocks_of_the_check[stage]
        }
        assert used == set(stages.split())


@pytest.mark.heavy
@pytest.mark.parametrize(
    "cv", ['scheme = "subject"', 'scheme = "split", repeats = 2, nested = 2, permutations = 1']
)
def test_every_rule_at_once_matches_the_cpu_on_three_classes(project, cv):
    for seed, subject in enumerate("AB"):
        project.record(subject, *simulated_trials(seed, classes=3))
    sweep = f"""
        data = [{{ files = "{{subject}}.mat", classes = {{ left = 1, right = 2, feet = 3 }} }}]
        windows = {{ size = 1, count = 2, control = false }}
        features = {{ pairs = 1, standardize = [false, true] }}
        classifier = [{{ kind = "lda", gamma = 0.1 }}, {{ kind = "rf", trees = 3 }}]
        fusion = {{ rule = ["majority", "mean", "join", "stack"], stack_folds = 2 }}
        cv = {{ {cv} }}
    """
    run_on_gpu(project, sweep, "--threads", 3, devices=2)
    project.run(sweep, "--backend", "cpu", out=project.folder / "cpu")
    for table in ["predictions", *["nested", "permutations"] * ("nested" in cv)]:
        assert export(project.out, table) == export(project.folder / "cpu", table)


@emulator_only
@pytest.mark.heavy
def test_results_do_not_depend_on_devices_memory_or_threads(project):
    project.record("A", *simulated_trials(0, trials=80))
    sweep = EVERY_CLASSIFIER + "windows = { size = 1, increment = 0.25 }\ncv.folds = 3"
    settings = [
        ([], {}),
        (["--threads", 1], {"devices": 2}),
        (["--gpu-memory", "3M", "--threads", 3], {}),
        ([], {"fail_above": 1_200_000}),
    ]
    tables, counts = set(), []
    for index, (flags, emulator) in enumerate(settings):
        out = project.folder / str(index)
        run_on_gpu(project, sweep, *flags, out=out, counts=project.folder / "counts.json", **emulator)
        tables.add(export(out))
        counts.append(json.loads((project.folder / "counts.json").read_text()))
    assert len(tables) == 1
    launches = [sum(kernel["launches"] for kernel in count["kernels"].values()) for count in counts]
    assert min(launches[1:]) > launches[0]


@emulator_only
def test_every_visible_device_is_listed_and_used(project):
    listed = json.loads(on_gpu("devices", "--json", devices=3, visible="2,0").stdout)["cuda"]
    assert [(gpu["index"], gpu["refused"]) for gpu in listed] == [(0, None), (1, None)]
    assert "2 GPUs passed the check" in on_gpu(*project.command(), devices=3, visible="2,0").stderr


@emulator_only
@pytest.mark.parametrize(
    ("emulator", "cause"),
    [
        ({"visible": ""}, 'CUDA_VISIBLE_DEVICES is ""'),
        ({"capability": 70}, "below 7.5"),
        ({"info": 1}, "disagrees with the CPU in the stage features"),
        ({"memory": 1000}, "its check failed"),
    ],
)
def test_an_unusable_device_is_refused_with_the_cause(project, emulator, cause):
    assert cause in on_gpu(*project.command("", "--backend", "cuda"), status=2, **emulator).stderr
    assert not project.out.exists()
    summary = json.loads(on_gpu(*project.command("", "--json"), **emulator).stdout)
    assert summary["backend"] == "cpu"
    assert cause in summary["backend_reason"]
    assert cause in on_gpu("devices", **emulator).stdout


@emulator_only
@pytest.mark.heavy
def test_the_check_notices_any_kernel_that_does_nothing():
    sources = " ".join(file.read_text() for file in (CHECKOUT / "kernels/cuda").rglob("*.c*"))
    kernels = set(re.findall(r'(?:launch\w*|run_thrust)\(\s*\*?\w+,\s*"(\w+)"', sources))
    assert len(kernels) > 30
    unnoticed = {kernel for kernel in kernels if "refused" not in on_gpu("devices", skip=kernel).stdout}
    # These matter only for an eigenvalue of exactly zero, conditioning, and invalid points.
    assert unnoticed == {"mark_null_space", "svm_centre", "svm_reject"}


def test_a_sweep_of_forests_stays_on_the_cpu(project):
    done = on_gpu(*project.command('classifier = [{ kind = "rf", trees = 5 }]'))
    assert "no classifier of this sweep runs on a GPU" in done.stderr


def test_mixed_precision_has_results_of_its_own(project):
    count = project.run("", "--backend", "cpu")["rows"]
    assert run_on_gpu(project)["reused"] == count
    summary = run_on_gpu(project, "", "--precision", "mixed")
    assert (summary["precision"], summary["computed"]) == ("mixed", count)
    done = eegsweep(*project.command("", "--json", "--backend", "cpu", "--precision", "mixed"))
    assert json.loads(done.stdout)["precision"] == "double"
    assert "mixed is for GPUs" in done.stderr


def test_impossible_rows_fail_as_on_the_cpu(project):
    signals, labels = simulated_trials(0)
    project.record("A", np.repeat(signals[:, :1], signals.shape[1], axis=1), labels)
    sweep = 'classifier = [{ kind = "lda" }, { kind = "rf", trees = 5 }]\n'
    sweep += 'fusion = { rule = ["majority", "join", "stack"], stack_folds = 2 }'
    assert run_on_gpu(project, sweep)["failed"] == 18
    project.run(sweep, "--backend", "cpu", out=project.folder / "cpu")
    assert figures(project.out, "reason", "correct") == figures(project.folder / "cpu", "reason", "correct")


@pytest.mark.parametrize(
    ("trials", "extra"),
    [(120, ""), (30, 'features = { kind = "spectrum", fft = 4096 }\nclassifier = [{ kind = "nb" }]')],
)
def test_too_little_memory_is_named(project, trials, extra):
    project.record("A", *simulated_trials(0, trials=trials))
    errors = on_gpu(*project.command(extra, "--backend", "cuda", "--gpu-memory", "1M"), status=1).stderr
    assert "cannot hold this sweep's smallest batch" in errors
    assert "--gpu-memory" in errors


@emulator_only
@pytest.mark.heavy
def test_an_interrupted_run_goes_on_to_the_same_table(project):
    # A device takes one band at a time, so the first rows are stored long before the last.
    bands = [[low, 32] for low in range(4, 16)]
    sweep = EVERY_CLASSIFIER + f"windows = {{ size = 1, increment = [0.25, 0.1] }}\nfilter.band = {bands}"
    words = [GPU_PROGRAM, *project.command(sweep, "--backend", "cuda")]
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c) as process:
        while (
            process.poll() is None
            and b"lda" not in subprocess.run([PROGRAM, "export", project.out], capture_output=True).stdout
        ):
            pass
        process.send_signal(signal.SIGINT)
        assert "Run the same command to go on" in process.communicate()[1]
    summary = run_on_gpu(project, sweep)
    assert 0 < summary["reused"] < summary["rows"]
    run_on_gpu(project, sweep, out=project.folder / "whole")
    assert export(project.out) == export(project.folder / "whole")


def test_bench_measures_both_sides_and_checks_agreement():
    report = json.loads(on_gpu("bench", "--quick", "--json", "--backend", "cuda").stdout)
    stages = ["filter", "features", "lda", "svm-linear", "svm-rbf", "svm-poly", "nb", "vote"]
    assert [entry["name"] for entry in report["stages"] + report["sweeps"]] == [*stages, "grids", "windows"]
    for entry in report["stages"] + report["sweeps"]:
        assert entry["agrees"] is True
        for side in ("cpu", "gpu"):
            assert entry[side]["per_second"] == pytest.approx(entry["count"] / entry[side]["seconds"])


@emulator_only
def test_the_back_end_links_none_of_the_cpus_numerics():
    symbols = subprocess.check_output(
        ["nm", "-C", PROGRAM.with_name("libeegsweep-cuda-emulated.so")], text=True
    )
    assert "kernels::cuda::" in symbols
    assert "kernels::cpu::" not in symbols
