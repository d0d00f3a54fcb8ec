"""`fit` and `predict`: a model is what the sweep tested."""

import csv
import io

import numpy as np
import pytest
from scipy.io import savemat

from harness.recipes import RECIPES
from program import CHANNELS, CHECKOUT, eegsweep, rows, simulated_trials

DATA = 'data = [{{ files = "{files}", classes = {{ {classes} }} }}]\ntrials.span = [0, 2]\n'
CLASSES = {2: "left = 1, right = 2", 3: "left = 1, right = 2, tongue = 3"}


def predictions(model, *words):
    return list(csv.DictReader(io.StringIO(eegsweep("predict", model, *words).stdout)))


def fitted(project, extra="", *words):
    project.run(extra)
    model = project.folder / "A.model"
    eegsweep("fit", project.out, "--subject", "A", "--out", model, *words)
    return model


def assert_models_repeat_the_test(project, method, overlay="", classes=2):
    """Trains on run 1 and tests on run 2, once as a sweep, and once with `fit` and `predict`."""
    for run in (1, 2):
        project.record(f"S-{run}", *simulated_trials(run, classes, trials=24, gain=1.15))
    for name, files, cv in [
        ("both", "{subject}-{run}.mat", 'scheme = "split", test_runs = 2'),
        ("first", "{subject}-1.mat", 'scheme = "split"'),
    ]:
        file = project.folder / f"{name}.toml"
        file.write_text(DATA.format(files=files, classes=CLASSES[classes]) + f"cv = {{ {cv} }}\n{overlay}")
        eegsweep("run", method, file, "--out", project.folder / name, "--no-report")
    tested = rows(project.folder / "both")
    names = list(tested[0])[1 : list(tested[0]).index("trials")]
    by_trial = rows(project.folder / "both", "predictions")
    # One for each classifier, window scheme and fusion rule.
    for row in {(row["classifier"], row["window"], row.get("rule")): row for row in tested}.values():
        cells = [f"--set={name}={row[name]}" for name in names if row[name]]
        eegsweep("fit", project.folder / "first", "--out", project.folder / "model", *cells)
        found = predictions(project.folder / "model", project.folder / "S-2.mat")
        expected = [one["predicted"] for one in by_trial if all(one[name] == row[name] for name in names)]
        assert [one["predicted"] for one in found] == expected, row


@pytest.mark.parametrize("recipe", RECIPES)
def test_every_recipe_gives_a_model(project, recipe):
    smaller = "windows = { parts = 3, size = 1, count = 4, control = false }" if "mini" in recipe else ""
    assert_models_repeat_the_test(project, CHECKOUT / f"sweeps/{recipe}.toml", smaller)


@pytest.mark.parametrize("classes", [2, 3])
def test_the_main_method_gives_a_model(project, classes):
    method = project.folder / "method.toml"
    method.write_text("""
        filter = { reference = "average", resample = 80 }
        channels = { subsets = ["some"], custom.some = ["C1", "C5", "C3", "Cz", "C2"] }
        windows = { size = 1, increment = 0.3, control = false }
        training.class_weights = { left = 2 }
        fusion.tie = "abstain"
        classifier = [
            { kind = "lda", gamma = 0.1 }, { kind = "svm-linear", scale = 2 },
            { kind = "svm-rbf", c = 4 }, { kind = "svm-poly", scale = 4, degree = 4 },
            { kind = "nb", kernel = "box" }, { kind = "rf", trees = 9 },
        ]""")
    assert_models_repeat_the_test(project, method, classes=classes)


def test_the_best_configuration_is_the_default(project):
    project.run('classifier = [{ kind = "lda", gamma = [0, 1] }, { kind = "nb", width = [0.1, 9] }]')
    for best in rows(project.out, "selected"):
        said = eegsweep(
            "fit", project.out, "--subject", best["subject"], "--out", project.folder / "m"
        ).stdout
        for name in ("window", "increment", "classifier", "gamma", "width"):
            assert (f"{name}={best[name]}" in said) == (best[name] != "")


def test_a_model_of_pooled_subjects_leaves_the_named_one_out(project):
    project.record("C", *simulated_trials(2))
    model = fitted(project, 'cv.scheme = "subject"', "--set", "increment=0.25")
    tested = [
        row for row in rows(project.out, "predictions") if (row["subject"], row["increment"]) == ("A", "0.25")
    ]
    assert [row["predicted"] for row in predictions(model, project.folder / "A.mat")] == [
        row["predicted"] for row in tested
    ]
    assert "subject all:" in eegsweep("fit", project.out, "--out", model).stdout


def test_channels_are_matched_by_name(project):
    model = fitted(project)
    signals, labels = simulated_trials(5)
    project.record("plain", signals, labels)
    more = np.concatenate([signals[:, ::-1], signals[:, :1] ** 2], axis=1)
    project.record("mixed", more, labels, channels=[*(name.upper() + ".." for name in CHANNELS[::-1]), "Oz"])
    plain, mixed = (predictions(model, project.folder / f"{name}.mat") for name in ("plain", "mixed"))
    assert [row | {"file": ""} for row in plain] == [row | {"file": ""} for row in mixed]
    assert [row["label"] for row in plain] == [["left", "right"][label - 1] for label in labels]

    project.record("lacking", signals[:, 1:], labels, channels=CHANNELS[1:])
    refusal = eegsweep(
        "predict", model, project.folder / "plain.mat", project.folder / "lacking.mat", status=2
    )
    assert "lacking.mat: the model needs 1 channel that it lacks or has twice: C5" in refusal.stderr
    assert refusal.stdout == ""


def test_other_rates_bad_trials_and_trials_without_labels(project):
    model = fitted(project, "", "--set", "window=0")
    signals, labels = simulated_trials(5, gain=2)
    project.record("fast", np.repeat(signals, 2, axis=2), labels, rate=200)
    assert (
        sum(row["predicted"] == row["label"] for row in predictions(model, project.folder / "fast.mat")) >= 27
    )
    project.record("slow", signals, labels, rate=90)
    assert (
        "slow.mat: is sampled at 90 Hz"
        in eegsweep("predict", model, project.folder / "slow.mat", status=2).stderr
    )

    signals[3, 2, 50] = np.nan
    savemat(project.folder / "new.mat", {"X": signals})
    words = [
        "--rate",
        100,
        "--variable",
        "X",
        "--axes",
        "trials,channels,samples",
        "--channel-names",
        ",".join(CHANNELS),
    ]
    found = predictions(model, project.folder / "new.mat", *words)
    assert [row["segment"] for row in found if not row["predicted"]] == ["3"]
    assert len(found) == 30
    assert {row["label"] for row in found} == {""}

    signals[:, 1] = 0
    project.record("dead", signals, labels)
    assert "C3 (flat)" in eegsweep("predict", model, project.folder / "dead.mat", status=2).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "has several subjects. Name one of them: A, B."),
        (["--subject", "Z"], "has no subject Z."),
        (["--subject", "A", "--set", "windw=1"], 'has no column windw. Did you mean "window"?'),
        (["--subject", "A", "--set", "window=7"], "has no row with window = 7."),
        (
            ["--subject", "A", "--set", "window=0", "--set", "increment=1"],
            "has no row with all of those values",
        ),
        (["--subject", "A", "--set", "window"], "as COLUMN=VALUE"),
    ],
)
def test_mistakes_in_fit(project, words, cause):
    project.run()
    assert cause in eegsweep("fit", project.out, "--out", project.folder / "m", *words, status=2).stderr
    assert not (project.folder / "m").exists()


def test_fit_spares_other_files_and_refuses_changed_data_or_shuffled_labels(project):
    project.run()
    words = ["fit", project.out, "--subject", "A", "--out"]
    before = (project.folder / "B.mat").read_bytes()
    assert "B.mat: is not a model file" in eegsweep(*words, project.folder / "B.mat", status=2).stderr
    assert (project.folder / "B.mat").read_bytes() == before
    project.record("A", *simulated_trials(9))
    assert "A.mat: is new or has changed" in eegsweep(*words, project.folder / "m", status=2).stderr
    project.run("", "--shuffle-labels", 1)
    assert "shuffled labels" in eegsweep(*words, project.folder / "m", status=2).stderr


def test_a_model_file_is_repeatable_private_and_checked(project):
    model = fitted(project, 'classifier = [{ kind = "rf", trees = 5 }]', "--threads", 1)
    whole = model.read_bytes()
    assert fitted(project, 'classifier = [{ kind = "rf", trees = 5 }]', "--threads", 3).read_bytes() == whole
    assert project.folder.parent.name.encode() not in whole
    for content, cause in [
        (whole[:-1], "is damaged or cut short"),
        (whole[:900] + bytes([whole[900] ^ 1]) + whole[901:], "is damaged or cut short"),
        (whole.replace(b"model 1", b"model 9", 1), "has format version 9"),
        (b"", "is not a model file"),
    ]:
        model.write_bytes(content)
        assert f"A.model: {cause}" in eegsweep("predict", model, project.folder / "B.mat", status=2).stderr


def test_what_a_new_file_states_comes_before_the_sweeps_keys(project):
    keys = f'files = "A.mat", classes = {{ left = 1, right = 2 }}, rate = 100, channel_names = {CHANNELS}'
    project.run(f"data = [{{ {keys} }}]")
    model = project.folder / "model"
    eegsweep("fit", project.out, "--out", model)
    signals, labels = simulated_trials(5)

    def scores(name):
        return [row["score_left"] for row in predictions(model, project.folder / f"{name}.mat")]

    project.record("plain", signals, labels)
    project.record("reversed", signals[:, ::-1], labels, channels=CHANNELS[::-1])
    project.record("numbered", signals, labels, channels=[f"E{index}" for index in range(8)])
    assert scores("plain") == scores("reversed") == scores("numbered")
    assert "named by their order" in eegsweep("predict", model, project.folder / "numbered.mat").stderr
    project.record("fast", np.repeat(signals, 2, axis=2), labels, rate=200)
    assert all(scores("fast"))


def test_the_sweeps_keys_are_for_files_of_its_format(project):
    signals, labels = simulated_trials(5)
    np.savez(project.folder / "early.npz", s=np.pad(signals, [(0, 0), (0, 0), (50, 0)]), y=labels)
    project.record("plain", signals, labels)
    project.run(f"""[[data]]
        files = "early.npz"
        classes = {{ left = 1, right = 2 }}
        variable = "s"
        labels_variable = "y"
        axes = ["trials", "channels", "samples"]
        time_zero = 0.5
        rate = 100
        channel_names = {CHANNELS}""")
    eegsweep("fit", project.out, "--out", project.folder / "model")
    early, plain = (
        predictions(project.folder / "model", project.folder / name) for name in ("early.npz", "plain.mat")
    )
    assert [row["score_left"] for row in early] == [row["score_left"] for row in plain]
    assert (early[0]["onset"], plain[0]["onset"]) == ("0.5", "0")


def test_files_that_are_trials_under_a_root_with_braces(project):
    root = project.folder / "set{1}"
    signals, labels = simulated_trials(5, gain=3)
    for index, (trial, label) in enumerate(zip(signals, labels, strict=True)):
        (root / str(label)).mkdir(parents=True, exist_ok=True)
        np.savetxt(
            root / f"{label}/{index}.csv", trial.T, delimiter=",", header=",".join(CHANNELS), comments=""
        )
    project.run(
        'data = [{ files = "{label}/*.csv", classes = { left = 1, right = 2 }, rate = 100 }]',
        "--data-root",
        root,
    )
    eegsweep("fit", project.out, "--out", project.folder / "model")
    assert [row["predicted"] for row in predictions(project.folder / "model", *root.glob("2/*"))] == [
        "right"
    ] * 15
