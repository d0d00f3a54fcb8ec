import json
from pathlib import Path

import pytest

import compare_searches
from program import PROGRAM


@pytest.mark.heavy
def test_the_replay_finds_what_real_runs_find(shared: Path, tmp_path: Path) -> None:
    figures = tmp_path / "figures.json"
    words = [
        "--program",
        PROGRAM,
        "--shared",
        shared,
        "--work",
        tmp_path,
        "--json",
        figures,
        "--only",
        "quick",
    ]
    words += ["--share", 0.7, "--seeds", 2, "--real-runs", 2, "--optuna-seeds", 1]
    assert compare_searches.main([str(word) for word in words]) == 0
    case = json.loads(figures.read_text())["quick"]
    best = case["exhaustive"]["accuracy"]
    assert case["searches"]["grid"]["accuracies"] == [best]
    assert 0 < case["searches"]["optuna"]["accuracies"][0] <= best
    for strategy in compare_searches.SEEDED:
        own = case["searches"][strategy]
        assert [real["accuracy"] for real in own["real"]] == own["accuracies"]
