"""The table of folders in docs/architecture.md is the rule for includes."""

import re

from program import CHECKOUT


def test_includes_run_down_the_table():
    page = (CHECKOUT / "docs/architecture.md").read_text()
    cells = re.findall(r"^\| (.*?) \|", page[: page.index("## Sharing work")], re.MULTILINE)
    order = re.findall(r"`(host/\w+|kernels)`", " ".join(cells))
    folders = [f"host/{folder.name}" for folder in (CHECKOUT / "host").iterdir() if folder.is_dir()]
    assert sorted(order) == sorted([*folders, "kernels"])
    upward = [
        (str(file.relative_to(CHECKOUT)), included)
        for place, folder in enumerate(order)
        for file in (CHECKOUT / folder).rglob("*.[ch]*")
        for included in re.findall(r'#include "(host/\w+)/', file.read_text())
        if order.index(included) < place
    ]
    assert not upward
