"""The classifiers in sweep files: their keys, columns and mistakes."""

import pytest

from program import eegsweep, export, rows, run_resolved_sweep, simulated_trials

VOTES = """
    windows = { size = 1, increment = 1, control = false }
    [[classifier]]
    kind = "vote"
    members = [["knn", "lda", "gnb"], ["tree", "lda"]]
    knn.k = [3, 5]
    "lda.gamma" = 0.5
"""
THREE_CLASSES = 'data = [{ files = "{subject}.mat", classes = { left = 1, right = 2, feet = 3 } }]\n'


def test_every_kind_learns_quietly_and_alike_on_any_number_of_threads(project):
    kinds = [
        "logistic",
        "knn",
        "gnb",
        "tree",
        "adaboost",
        "subspace",
        "vote",
        "ranked-vote",
        "multilevel-vote",
    ]
    tables = [f'kind = "{kind}"' for kind in kinds] + [
        'kind = "xgboost", rounds = 5',
        'kind = "mlp", units = 8, rate = 0.02, epochs = 60',
    ]
    sweep = "windows = { size = 1, increment = 1, control = false }\n"
    sweep += "classifier = [" + ", ".join(f"{{ {table} }}" for table in tables) + "]"
    for seed, subject in enumerate("AB"):
        project.record(subject, *simulated_trials(seed, gain=2))
    done = eegsweep(*project.command(sweep, "--threads", 3))
    assert "xgboost/" not in done.stdout + done.stderr  # its messages name its source files
    table = rows(project.out)
    assert len(table) == 2 * len(tables)
    assert all(row["status"] == "ok" and float(row["accuracy"]) > 0.8 for row in table)
    assert not [column for column in table[0] if "." in column]
    assert project.fresh_export(sweep, "--threads", 1) == export(project.out)


def test_members_and_their_keys_are_swept_where_they_apply(project):
    project.run(VOTES)
    table = [row for row in rows(project.out) if row["subject"] == "A"]
    assert [column for column in table[0] if "." in column] == ["lda.gamma", "knn.k"]
    assert [(row["members"], row["lda.gamma"], row["knn.k"]) for row in table] == [
        ("lda+knn+gnb", "0.5", "3"),
        ("lda+knn+gnb", "0.5", "5"),
        ("lda+tree", "0.5", ""),
    ]
    eegsweep("report", project.out)
    assert project.run(VOTES.replace('"tree", "lda"', '"lda", "tree"'))["computed"] == 0


def test_the_resolved_sweep_of_a_vote_reads_back(project):
    project.run(VOTES)
    run_resolved_sweep(project.out)


def test_a_multilevel_vote_abstains_on_noise(project):
    for seed, subject in enumerate("AB"):
        project.record(subject, *simulated_trials(seed, classes=3, gain=1))
    project.run(
        THREE_CLASSES
        + "windows = { size = 2, increment = 1, control = false }\n"
        + 'classifier = [{ kind = "multilevel-vote" }]'
    )
    predicted = [row["predicted"] for row in rows(project.out, "predictions")]
    assert set(predicted) == {"", "feet", "left", "right"}


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        (
            'kind = "vote", rf.trees = 5',
            "rf has settings here, but is not among the `members`: lda, svm-linear",
        ),
        ('kind = "vote", members = ["lda", "gnb"], "knn.k" = 5', "knn has settings here"),
        ('kind = "vote", knn.kk = 5', "unknown key `kk` in the member knn"),
        ('kind = "vote", knn = 5', "such as knn.k"),
        ('kind = "vote", knn.k = 0', "must be a whole number from 1"),
        ('kind = "vote", knn.k = 1, "knn.k" = 2', "`knn.k` is given twice"),
        ('kind = "vote", members = ["lda", "vote"]', 'cannot be "vote"'),
        ('kind = "vote", members = ["lda", "lda"]', 'names "lda" twice'),
        ('kind = "vote", members = [["lda", "knn"], []]', "is an empty list"),
        ('kind = "ranked-vote", members = ["lda", "knn"]', "needs at least 3 names"),
        ('kind = "knn", lda.gamma = 1', "unknown key `lda`"),
    ],
)
def test_mistakes_in_a_vote_are_named(project, table, complaint):
    message = eegsweep("plan", *project.files(f"classifier = [{{ {table} }}]"), status=2).stderr
    assert "extra.toml:1" in message
    assert complaint in message


def test_a_ranked_vote_refuses_three_classes(project):
    message = eegsweep(
        "plan", *project.files(THREE_CLASSES + 'classifier = [{ kind = "ranked-vote" }]'), status=2
    ).stderr
    assert "extra.toml:2: ranked-vote is for two classes, and the sweep has 3" in message
