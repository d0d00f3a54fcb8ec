import re
import runpy
import sys

import eegsweep
import program

EXAMPLES = program.CHECKOUT / "examples"


def test_from_mne_epochs_to_a_report(tmp_path, monkeypatch, capsys):
    program.eegsweep(
        "simulate", "--out", tmp_path / "data", "--subjects", 2, "--trials", 30, "--channels", 21
    )
    words = [*sorted(tmp_path.glob("data/*.edf")), "--cues", "left", "right", "--out", tmp_path / "study"]
    monkeypatch.setattr(sys, "argv", ["example", *map(str, words)])
    runpy.run_path(EXAMPLES / "mne_epochs_to_report.py", run_name="__main__")
    assert str(tmp_path / "study/report.html") in capsys.readouterr().out
    assert "<svg" in (tmp_path / "study/report.html").read_text()
    assert eegsweep.load(tmp_path / "study").selected["nested_accuracy"].mean() > 0.6


def test_moving_over_from_grid_search(capsys):
    runpy.run_path(EXAMPLES / "from_grid_search.py")
    scores = dict(re.findall(r"(\w+): .* ([\d.]+) on the test trials", capsys.readouterr().out))
    assert scores.keys() == {"GridSearchCV", "SweepCV"}
    assert min(map(float, scores.values())) >= 0.85
