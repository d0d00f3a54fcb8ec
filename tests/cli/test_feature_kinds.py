"""The keys of [features], as a sweep's user meets them."""

import sqlite3
from contextlib import closing

import pytest

from program import eegsweep, export, rows, simulated_trials

BRIEF = "windows = { size = 1, increment = 1, control = false }\n"
KINDS = ["csp", "spectrum", "correlation", "amplitude", "wavelet-csp", "tangent", "fbcsp"]
EVERY_KIND = f"features = {{ kind = {KINDS}, fft = 32, standardize = true, select = [0, 4] }}\n"


def test_every_kind_learns_alike_on_any_number_of_threads_and_in_any_company(project):
    for seed, subject in enumerate("AB"):
        project.record(subject, *simulated_trials(seed, gain=3))
    sweep = BRIEF + 'classifier = [{ kind = "lda", gamma = 0.9 }]\n'
    project.run(sweep + EVERY_KIND, "--threads", 3, "--no-report")
    table = rows(project.out)
    assert len(table) == 2 * 2 * len(KINDS)
    assert all(row["status"] == "ok" and float(row["accuracy"]) > 0.8 for row in table)
    piecemeal = project.folder / "piecemeal"
    for part in [EVERY_KIND.replace("[0, 4]", "4"), EVERY_KIND]:
        assert project.run(sweep + part, "--threads", 1, "--no-report", out=piecemeal)["computed"] == 14
    assert export(piecemeal, "predictions") == export(project.out, "predictions")
    assert export(piecemeal) == export(project.out)


def test_a_key_is_swept_only_where_it_applies(project):
    keys = 'kind = ["csp", "spectrum", "tangent"], pairs = [1, 2], fft = [16, 32], estimator = "sample"'
    project.run(f"{BRIEF}features = {{ {keys} }}", "--no-report")
    table = [row for row in rows(project.out) if row["subject"] == "A"]
    assert [(row["features"], row["pairs"], row["fft"]) for row in table] == [
        ("csp", "1", ""),
        ("csp", "2", ""),
        ("spectrum", "", "16"),
        ("spectrum", "", "32"),
        ("tangent", "", ""),
    ]
    again, resolved = project.folder / "again", project.folder / "resolved.toml"
    with closing(sqlite3.connect(project.out / "results.sqlite")) as database:
        resolved.write_text(database.execute("SELECT sweep FROM runs").fetchone()[0])
    assert "no effect" not in eegsweep("run", resolved, "--out", again, "--no-report").stderr
    assert export(again) == export(project.out)
    done = eegsweep("plan", *project.files('features = { kind = "tangent", pairs = 3 }'))
    assert "`pairs` has no effect" in done.stderr


def test_defaults_leave_plain_csps_results_in_place(project):
    project.run(BRIEF, "--no-report")
    keys = 'kind = "csp", shrinkage = [0, 0.1], standardize = false, select = 0, pca = 0'
    assert project.run(f"{BRIEF}features = {{ {keys} }}", "--no-report")["computed"] == 2


@pytest.mark.parametrize(
    ("keys", "other", "words"),
    [
        ('kind = "riemann"', "", ["`kind`", "tangent"]),
        ("shrinkge = 0.1", "", ["shrinkge", "shrinkage"]),
        ("shrinkage = 1.5", "", ["`shrinkage`", "1.5"]),
        ("pca = 0.95", "", ["`pca`", "whole"]),
        ("select = -1", "", ["`select`", "-1"]),
        ("standardize = 1", "", ["`standardize`", "true"]),
        ('kind = "tangent", estimator = "lwf"', "", ["`estimator`", "ledoit-wolf"]),
        ('kind = "wavelet-csp", wavelet = "morlet"', "", ["`wavelet`", "db4"]),
        ('kind = "wavelet-csp", level = 9', "", ["`level`", "8"]),
        ('kind = "spectrum", fft = 77', "", ["`fft` = 77 has a prime factor above 5", "such as 80"]),
        ('kind = "amplitude", fft = 77', "", ["`fft` = 77 has a prime factor above 5"]),
        ('kind = "spectrum", fft = 8', "filter.band = [8, 12]", ["no frequency in the band of 8 to 12 Hz"]),
        ('kind = "fbcsp"', 'filter.design = "none"', ["fbcsp needs a band above 0 and below 50 Hz"]),
        ('kind = "fbcsp"', "windows = { size = 0.09, increment = 1 }", ["more than 9 samples"]),
    ],
)
def test_mistakes_name_the_file_and_the_cause(project, keys, other, words):
    message = eegsweep(*project.command(f"features = {{ {keys} }}\n{other}"), status=2).stderr
    assert all(word in message for word in ["extra.toml:1", *words]), message
    assert not project.out.exists()


def test_features_that_cannot_be_made_fail_their_own_rows(project):
    keys = 'features = { kind = "tangent", estimator = ["oas", "sample"] }\n'
    project.run(f'{BRIEF}{keys}filter.reference = "average"\nchannels.subsets = ["all"]', "--no-report")
    table = [row for row in rows(project.out) if row["subject"] == "A"]
    assert [(row["estimator"], row["status"]) for row in table] == [("oas", "ok"), ("sample", "failed")]
    assert 'has a singular covariance. Use estimator = "oas"' in table[1]["reason"]
