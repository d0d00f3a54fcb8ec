"""Every link, anchor, path and build option in the manual leads somewhere."""

import re
from urllib.parse import unquote, urlsplit

from manual import PAGES, all_passages, blocks, inline_code, passages
from program import CHECKOUT

SOURCE_FOLDERS = (
    ".ci",
    "bench",
    "cmake",
    "examples",
    "host",
    "include",
    "kernels",
    "python",
    "scripts",
    "sweeps",
    "tests",
)


def anchors(file):
    """As GitHub makes them from the headings."""
    found = []
    for passage in passages(str(file.relative_to(CHECKOUT))):
        if passage.heading is not None:
            found.append(re.sub(r"[^\w -]", "", passage.heading.lower()).replace(" ", "-"))
    return {*found, *(f"{name}-{repeat}" for name in found for repeat in range(1, found.count(name)))}


def relative_links():
    """Where each stands, and the file and anchor that it leads to."""
    for at in all_passages():
        page = CHECKOUT / at.page
        for link in map(urlsplit, at.links):
            if not link.scheme:
                file = (page.parent / unquote(link.path)).resolve() if link.path else page
                yield f"{at.page}:{at.line}: {link.geturl()}", file, unquote(link.fragment)


def test_links_and_anchors_resolve():
    broken = [
        place
        for place, file, anchor in relative_links()
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_a_link_leads_to_every_page():
    linked = {file for _, file, anchor in relative_links() if not anchor}
    assert [page for page in PAGES if CHECKOUT / page not in linked] == ["README.md"]


def test_paths_in_the_source_tree_exist():
    pattern = rf"({'|'.join(map(re.escape, SOURCE_FOLDERS))})/[\w./*-]+"
    paths = [code for code in inline_code() if re.fullmatch(pattern, code.text)]
    assert paths
    assert [f"{code}: {code.text}" for code in paths if not any(CHECKOUT.glob(code.text))] == []


def test_our_variables_and_build_options_exist():
    files = [file for folder in SOURCE_FOLDERS for file in (CHECKOUT / folder).rglob("*") if file.is_file()]
    sources = b"".join(file.read_bytes() for file in [CHECKOUT / "CMakeLists.txt", *files])
    named = set(re.findall(r"EEGSWEEP_\w+", " ".join(code.text for code in blocks() + inline_code())))
    assert named
    assert [name for name in named if name.encode() not in sources] == []
