"""What every kind of classifier promises."""

import copy
import json
from dataclasses import replace

import numpy as np
import pytest

from classifier_cases import assert_close, make_fold
from probe import probe

KINDS = probe("classifier_list")
FITTING = [kind for kind in KINDS if KINDS[kind]["fits"]]
FEW = {"members": ["lda", "knn", "adaboost", "subspace"], "adaboost.rounds": 2, "subspace.learners": 2}
# The first is quick, and the others are in other chains, or in no need of it.
POINTS = {
    "lda": [{"gamma": 0.2, "delta": 0.1}, {}],
    "rf": [{"trees": 3}, {"trees": 5, "min_leaf": 3}],
    "mlp": [{"units": 5, "epochs": 4}, {"units": 5, "epochs": 9}, {"units": 3, "epochs": 2}],
    "knn": [{"k": 3, "weights": "inverse"}, {"k": 9}],
    "gnb": [{}, {"smoothing": 1}],
    "tree": [{"depth": 2}, {}, {"min_leaf": 4}],
    "adaboost": [{"rounds": 3, "depth": 2}, {"rounds": 9, "depth": 2}, {"rate": 0.1}],
    "xgboost": [{"rounds": 3}, {"rounds": 5}, {"rounds": 2, "l2": 0}],
    "subspace": [{"learners": 3}, {"learners": 5}, {"dimensions": 2}],
    "vote": [FEW, {**FEW, "knn.k": 1}, {}],
    "ranked-vote": [FEW, {**FEW, "rank_folds": 2}, {}],
    "multilevel-vote": [FEW, {**FEW, "knn.k": 1}, {}],
}


def points_for(kind):
    return POINTS.get(kind, [{}])


def fold_for(kind, rows=42, features=6, classes=3):
    origins = [(feature % 2, -1) for feature in range(features)]
    return make_fold(
        rows, features, 2 if kind == "ranked-vote" else classes, weighted=True, awkward=True, origins=origins
    )


@pytest.mark.parametrize("kind", FITTING)
@pytest.mark.parametrize("shape", [(42, 6, 2), (42, 6, 3), (20, 45, 4)])
def test_a_loaded_model_gives_the_same_scores(kind, shape):
    fold, point = fold_for(kind, *shape), points_for(kind)[0]
    (loaded,) = fold.load(kind, [fold.fit(kind, point)])
    assert_close(np.array(loaded).T, fold.scores(kind, [point])[0], 1e-6 if kind.startswith("svm") else 1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_scores_depend_on_no_other_chain_or_test_row_and_on_the_seed_only_if_random(kind):
    fold, points = fold_for(kind), points_for(kind)
    (alone,) = fold.scores(kind, points[:1])
    assert np.array_equal(fold.scores(kind, points[::-1])[-1], alone)
    assert_close(replace(fold, test=fold.test[5:8]).scores(kind, points[:1])[0], alone[5:8], 1e-12)
    (reseeded,) = replace(fold, context=replace(fold.context, seed=2)).scores(kind, points[:1])
    assert np.array_equal(reseeded, alone) != KINDS[kind]["is_random"]
    assert (alone.min() >= 0 and np.allclose(alone.sum(axis=1), 1)) == KINDS[kind]["gives_probabilities"]


@pytest.mark.parametrize("kind", KINDS)
def test_degenerate_features_give_scores_or_a_reason(kind):
    fold, point = fold_for(kind), points_for(kind)[0]
    wide = fold_for(kind, 14, 20)
    for constant in (replace(each, train=np.full_like(each.train, 0.1)) for each in (fold, wide)):
        assert np.isfinite(constant.scores(kind, [point])[0]).all()
    if kind not in ("svm-linear", "svm-rbf", "svm-poly", "nb"):  # whose own tests do this
        for each, unit in [(fold, 1e200), (fold, 1e-200), (wide, 1e200), (wide, 1e-200)]:
            (answer,) = replace(each, train=each.train * unit, test=each.test * unit).answers(kind, [point])
            assert answer.get("reason") or np.isfinite(np.array(answer["scores"], float)).all()


@pytest.mark.parametrize("kind", ["lda", "logistic", "mlp", "knn", "gnb", "tree"])
def test_every_instruction_set_gives_the_same_scores(kind):
    answers = fold_for(kind, 19, 270).ask("targets", kind, points=points_for(kind)[:1])
    best, *others = (np.array(told[0][0]["scores"]) for told in answers)
    for scores in others:
        assert_close(scores, best, 1e-5 if kind == "mlp" else 1e-8)
    assert others


def first_parts(model):
    yield model
    if model["parts"]:
        yield from first_parts(model["parts"][0])


def damaged(model, damage):
    """A copy for each array of the model, of its first part, and so on down."""
    for depth, part in enumerate(first_parts(model)):
        for name in part["arrays"]:
            changed = copy.deepcopy(model)
            damage(list(first_parts(changed))[depth]["arrays"], name)
            yield name, changed


@pytest.mark.parametrize("kind", FITTING)
def test_a_damaged_model_is_refused(kind):
    fold = fold_for(kind)
    model = fold.fit(kind, points_for(kind)[0])
    models = [{"arrays": {}, "bytes": "", "parts": []}, *(changed for _, changed in damaged(model, dict.pop))]
    assert all(isinstance(answer, str) for answer in fold.load(kind, models))
    assert isinstance(replace(fold, test=fold.test[:, :1]).load(kind, [model])[0], str)
    assert isinstance(
        replace(fold, labels=np.arange(len(fold.labels)) % (5 - fold.classes)).load(kind, [model])[0], str
    )

    for value in (-1, 0.5, 1e9):

        def overwrite(arrays, name, value=value):
            arrays[name] = np.full(np.shape(arrays[name]), value)

        changes = list(damaged(model, overwrite))
        for (name, _), answer in zip(
            changes, fold.load(kind, [changed for _, changed in changes]), strict=True
        ):
            assert isinstance(answer, str) or name not in (
                "features",
                "lefts",
                "labels",
                "k",
                "power",
                "positive",
            )


@pytest.mark.parametrize(
    ("key", "value"),
    [("left_children", 0), ("right_children", 10**6), ("split_indices", 6), ("split_conditions", "a")],
)
def test_a_damaged_xgboost_tree_is_refused(key, value):
    fold = fold_for("xgboost")
    model = fold.fit("xgboost", {"rounds": 1})
    document = json.loads(model["bytes"])
    document["learner"]["gradient_booster"]["model"]["trees"][0][key][0] = value
    assert isinstance(fold.load("xgboost", [{**model, "bytes": json.dumps(document)}])[0], str)


def test_xgboost_itself_reads_the_stored_model():
    import xgboost

    fold = fold_for("xgboost")
    booster = xgboost.Booster(model_file=bytearray(fold.fit("xgboost", {"rounds": 4})["bytes"].encode()))
    margins = booster.predict(xgboost.DMatrix(fold.test), output_margin=True)
    assert_close(margins, fold.scores("xgboost", [{"rounds": 4}])[0], 1e-6)
