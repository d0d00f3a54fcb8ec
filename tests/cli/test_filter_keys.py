"""The keys of [filter], and pooled trials, as a sweep's user meets them."""

import shutil

import numpy as np
import pytest

from program import CHANNELS, eegsweep, export, rows, run_resolved_sweep, simulated_trials

BRIEF = "windows = { size = 2, increment = 2, control = false }\n"
EVERY_KEY = """
    [filter]
    band = [[8, 30], [10, 20]]
    design = ["none", "butterworth", "fir"]
    order = [2, 3]
    causal = [false, true]
    reference = ["none", "average"]
    scope = "recording"
    notch = 25
    smooth = 0.03
"""


def plan(project, extra, status=0):
    return eegsweep("plan", *project.files(extra), status=status).stderr


def test_swept_keys_are_columns_and_are_written_back(project):
    project.run(BRIEF + EVERY_KEY)
    table = [row for row in rows(project.out) if row["subject"] == "A"]
    points = {
        tuple(row[key] for key in ("band_low", "design", "order", "causal", "reference")) for row in table
    }
    assert len(points) == len(table) == (1 + 2 * 3) * 2 * 2
    assert {("", "none", "", "true", "average"), ("10", "butterworth", "3", "false", "none")} <= points
    assert not {"notch", "scope", "ripple_db"} & set(table[0])
    assert "no effect" not in run_resolved_sweep(project.out).stderr


def test_each_key_gives_results_of_its_own(project):
    for keys in [
        "",
        'design = "butterworth"',
        'scope = "recording"',
        "causal = true",
        "notch = 20",
        "resample = 70",
        "smooth = 0.05",
        'denoise = "haar"',
        'denoise = "haar", denoise_level = 1',
        'reference = "average"',
    ]:
        assert project.run(f"{BRIEF}filter = {{ {keys} }}")["computed"] == 2, keys
    defaults = 'design = "elliptic", scope = "trial", notch = 0, reference = "none", causal = false'
    assert project.run(f"{BRIEF}filter = {{ {defaults} }}")["computed"] == 0


def test_results_follow_the_channels_of_the_reference(project):
    sweep = BRIEF + 'filter.reference = ["none", "average"]\nchannels.subsets = ["C"]\n'
    project.run(BRIEF + 'channels.subsets = ["C"]')
    assert project.run(sweep)["computed"] == 2
    assert project.run(sweep + 'channels.exclude = "Pz"')["computed"] == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('design = "butterworth", band = [1, 50]', "reaches the Nyquist frequency of"),
        ('design = "fir", band = [50, 60]', "reaches the Nyquist frequency of"),
        ('design = "fir", band = [0.001, 30]', "the limit is 200,000"),
        ("notch = 50", "the notch at 50 Hz"),
        ("resample = 16", "leaves nothing of the band"),
        ('design = "none", resample = 0.1', "needs at least 2"),
        ("smooth = 5", "`smooth` is in seconds"),
        ("causal = true, resample = 80", "`resample` looks ahead"),
        ('causal = [false, true], denoise = "db2"', "`denoise` looks ahead"),
        ('denoise = "coif"', "coif1"),
    ],
)
def test_what_cannot_work_is_refused(project, keys, words):
    message = plan(project, f"filter = {{ {keys} }}", status=2)
    assert words in message
    assert "extra.toml:1" in message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('design = "fir", band = [1, 50]', "only a high-pass"),
        ('design = "fir", band = [1, 40]', "lasts 3.31 s, longer than the 2 s"),
        ('design = "fir", causal = true', "delays the signals by 0.82 s"),
        ("resample = 200", "only lowers a rate"),
        ("resample = 50", "off at 25 Hz"),
        ("smooth = 0.01", "has no effect"),
        ('denoise = "coif2", denoise_level = 5', "Lower `denoise_level`"),
        ('design = "none", band = [1, 4]', "`band` has no effect"),
        ('causal = true, scope = "trial"', "`scope` has no effect"),
    ],
)
def test_what_is_doubtful_is_warned_of_once(project, keys, words):
    assert plan(project, f"filter = {{ {keys} }}").count(words) == 1


@pytest.mark.parametrize("pooling", ['cv = { scheme = "subject" }', "trials.pool = true"])
def test_a_causal_filter_refuses_mixed_rates(project, pooling):
    signals, labels = simulated_trials(1)
    project.record("B", np.repeat(signals, 2, axis=2), labels, rate=200)
    plan(project, "filter.causal = true")
    assert "B.mat (200 Hz sampling) would be" in plan(project, f"filter.causal = true\n{pooling}", status=2)


def test_pooled_trials_are_as_one_subjects(project):
    signals, labels = simulated_trials(1, trials=6)
    project.record("B", signals[:, :7], labels, channels=CHANNELS[:7])
    project.run("trials.pool = true")
    one = 'data = [{ files = "*.mat", classes = { left = 1, right = 2 } }]'
    assert export(project.out) == project.fresh_export(one)
    assert {row["subject"] for row in rows(project.out)} == {"all"}
    run_resolved_sweep(project.out)


@pytest.mark.parametrize(("scheme", "folds"), [("run", 4), ("session", 2)])
def test_pooled_subjects_keep_their_runs_and_sessions_apart(project, scheme, folds):
    for seed, name in enumerate(["A_1_1", "A_1_2", "B_1_1", "B_1_2"]):
        project.record(name, *simulated_trials(seed, trials=10))
    data = 'data = [{ files = "{subject}_{session}_{run}.mat", classes = { left = 1, right = 2 } }]\n'
    project.run(f'{data}trials.pool = true\ncv = {{ scheme = "{scheme}" }}')
    assert [int(row["fold"]) for row in rows(project.out, "folds")] == [n * folds // 40 for n in range(40)]


def test_pooling_refuses_what_would_leak_or_leave_nobody(project):
    assert "none can be left out" in plan(
        project, 'trials.pool = true\ncv = { scheme = "subject" }', status=2
    )
    shutil.copy(project.folder / "A.mat", project.folder / "B.mat")
    assert "their own test trials" in plan(project, "trials.pool = true", status=2)
