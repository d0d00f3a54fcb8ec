"""The three votes against their definitions. Members are kinds whose labels equal the peers' exactly."""

import numpy as np
import pytest

from classifier_cases import assert_as_peer, make_fold

MEMBERS = {"members": ["tree", "knn", "lda", "gnb"], "tree.depth": 1}
POINTS = [
    {**MEMBERS, "knn.k": 1},
    {**MEMBERS, "knn.k": 7, "lda.gamma": 0.5},
    {"members": ["gnb", "knn", "lda"], "knn.k": 7},
]


@pytest.mark.parametrize("classes", [2, 4])
def test_a_vote_gives_each_class_its_share_of_the_members(classes):
    assert_as_peer(make_fold(90, 5, classes, weighted=True), "vote", POINTS, 1e-12)


@pytest.mark.parametrize(("windows", "weighted"), [(1, False), (3, False), (3, True)])
def test_a_ranked_vote_ranks_by_folds_of_whole_trials(windows, weighted):
    fold = make_fold(120, 5, weighted=weighted, windows=windows)
    # With a trial's rows nearly alike, the nearest neighbour would rank first if a fold parted them.
    fold.train = np.repeat(fold.train[::windows], windows, axis=0) + fold.train / 64
    points = [*POINTS, {**POINTS[0], "rank_folds": 50}, {**POINTS[0], "rank_folds": 2, "positive": "first"}]
    assert_as_peer(fold, "ranked-vote", points, 1e-12)


@pytest.mark.parametrize(("positive", "label"), [("first", 0), ("second", 1)])
def test_a_ranked_vote_follows_the_table(positive, label):
    fold = make_fold(60, 4, shift=0.5)
    fold.test = np.random.default_rng(0).normal(fold.train.mean(axis=0), 2, size=(600, 4))
    point = {"members": ["knn", "lda", "tree"], "positive": positive}
    ranked = [part["bytes"] for part in fold.fit("ranked-vote", point)["parts"]]
    first, second, third = (fold.scores(kind, [{}])[0].argmax(axis=1) == label for kind in ranked)
    assert len(set(zip(first, second, third, strict=True))) == 8
    said = fold.scores("ranked-vote", [point])[0].argmax(axis=1) == label
    assert np.array_equal(said, first & (second | third))


def test_a_ranked_vote_needs_two_trials_of_each_class():
    fold = make_fold(12, 3, windows=3)
    fold.labels = np.repeat([0, 0, 1, 0], 3)
    assert "two training trials" in fold.answers("ranked-vote", [{}])[0]["reason"]


ORIGINS = {
    "none": None,
    "channels": [(feature // 4, -1) for feature in range(12)],
    "targets": [(-1, feature % 4) for feature in range(12)],
    "both": [(feature % 3, feature // 3) for feature in range(12)],
    "some in common": [(-1, -1), (-1, 1)] + [(feature % 2, -1) for feature in range(10)],
    "streams left out": [(feature % 3, 1) for feature in range(12)],
}


@pytest.mark.parametrize("origins", ORIGINS)
@pytest.mark.parametrize(("classes", "weighted"), [(2, False), (4, True)])
def test_a_multilevel_vote_goes_by_members_then_channels_then_streams(origins, classes, weighted):
    fold = make_fold(110, 12, classes, weighted=weighted, shift=2, origins=ORIGINS[origins])
    assert_as_peer(fold, "multilevel-vote", POINTS[1:], 1e-12)


def test_a_multilevel_vote_of_four_classes_mostly_answers():
    fold = make_fold(160, 12, 4, shift=3.5, origins=ORIGINS["channels"])
    (scores,) = fold.scores("multilevel-vote", [{}])
    assert 0.5 < np.mean(scores.max(axis=1) == 1) < 1


@pytest.mark.parametrize("kind", ["vote", "multilevel-vote"])
def test_a_member_that_fails_fails_only_the_points_that_have_it(kind):
    failed, other = make_fold(2, 3).answers(kind, [{"members": ["lda", "knn"]}, {"members": ["tree", "knn"]}])
    assert failed["reason"] == "lda: LDA needs more training rows than classes"
    assert other["converged"]
