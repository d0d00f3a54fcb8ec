import tomllib
from pathlib import Path

import pytest

from harness.cases import STUDIES
from harness.recipes import without_xgboost
from peers.recipe_file import Recipe, read_recipe
from peers.recipes import Peer


def extended(sweep: Path, text: str) -> Recipe:
    more = sweep.with_name("more.toml")
    more.write_text(text)
    return read_recipe([sweep, more])


@pytest.mark.parametrize(
    "text",
    [
        'classifier = [{ kind = "ranked-vote", knn.k = 3 }]',
        'classifier = [{ kind = "lda" }]\nwindows.parts = 2',
        'classifier = [{ kind = "lda" }]\nfusion = { rule = "stack", stack_folds = 5 }',
        'classifier = [{ kind = "lda" }]\ntrials.pool = true',
    ],
)
def test_unsupported_settings_are_refused(tiny_sweep: Path, text: str) -> None:
    with pytest.raises(ValueError, match="do not support"):
        extended(tiny_sweep, text)


@pytest.mark.parametrize("rule", ["join", "stack"])
def test_the_peer_finds_a_real_difference_and_none_in_noise(tiny_sweep: Path, rule: str) -> None:
    recipe = extended(
        tiny_sweep,
        f"""classifier = [{{ kind = "svm-linear" }}]
        windows = {{ parts = 2, control = false }}
        fusion.rule = "{rule}"
        """,
    )
    clear, noise = Peer(recipe).run()
    assert (clear["subject"], clear["window"], clear["trials"], clear["correct"]) == ("clear", 0.5, 24, 24)
    assert noise["correct"] <= 18


def test_only_xgboost_is_left_out() -> None:
    recipe = STUDIES / "mini-epochs.toml"
    *others, last = tomllib.loads(recipe.read_text())["classifier"]
    assert last["kind"] == "xgboost"
    assert tomllib.loads(without_xgboost(recipe)) == {"classifier": others}
