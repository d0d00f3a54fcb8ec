"""Every sweep file in the manual runs, and every setting in its text is one that the program has."""

import re
import tomllib

import pytest

from manual import blocks, inline_code
from program import eegsweep, rows
from vocabulary import classifier_keys, keys, top_keys

# Settings of other people's libraries, which the text mentions.
FOREIGN = {"tree_method", "base_score", "na"}


@pytest.mark.parametrize("example", blocks("toml"), ids=str)
def test_a_sweep_file_runs(example, readers_folder):
    (readers_folder / "example.toml").write_text(example.text)
    is_whole = {"data", "trials", "classifier"} <= tomllib.loads(example.text).keys()
    base = [] if is_whole else ["sweep.toml"]
    done = eegsweep("run", *base, "example.toml", "--out", "out", "--no-report", "--threads", 1)
    assert "has no effect" not in done.stderr
    assert {row["status"] for row in rows("out")} == {"ok"}


def test_settings_within_the_text_exist():
    choices = {}
    for table in [*map(keys, top_keys()), *classifier_keys().values()]:
        for key, own in table.items():
            choices.setdefault(key, set()).update(own)
    settings = [code for code in inline_code() if re.match(r"[\w.]+ = ", code.text)]
    assert settings
    for code in settings:
        ((key, value),) = tomllib.loads(code.text).items()
        while isinstance(value, dict) and key in top_keys():
            ((key, value),) = value.items()
        assert key in choices.keys() | FOREIGN, f"{code}: {code.text}"
        if choices.get(key) and isinstance(value, str):
            assert value in choices[key], f"{code}: {code.text}"
