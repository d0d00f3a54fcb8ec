"""Finds the pages of the manual, and the examples, names and links in them."""

import re
from dataclasses import dataclass, field
from functools import cache

from markdown_it import MarkdownIt

from program import CHECKOUT

PAGES = ["README.md", *sorted(str(page.relative_to(CHECKOUT)) for page in CHECKOUT.glob("docs/**/*.md"))]


@dataclass(frozen=True)
class Example:
    page: str
    line: int
    language: str  # "bash" for an indented block, and "inline" for code within a sentence or a cell
    text: str

    def __str__(self):
        return f"{self.page}:{self.line}"


@dataclass
class Passage:
    """A paragraph, a heading or a table's row."""

    page: str
    line: int
    heading: str | None = None
    code: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)

    def names(self):
        """Each piece of code, whole and word by word."""
        return {*self.code, *re.findall(r"[\w+-]+", " ".join(self.code))}


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse((CHECKOUT / page).read_text(encoding="utf-8"))


@cache
def passages(page):
    found = []
    for token in tokens(page):
        if token.type in ("paragraph_open", "heading_open", "tr_open"):
            found.append(Passage(page, token.map[0] + 1, "" if token.type == "heading_open" else None))
        for child in token.children or []:
            if found[-1].heading is not None:
                found[-1].heading += child.content
            if child.type == "code_inline":
                found[-1].code.append(child.content)
            if child.type in ("link_open", "image"):
                found[-1].links.append(child.attrs.get("href") or child.attrs["src"])
    return found


def all_passages():
    return [passage for page in PAGES for passage in passages(page)]


def names_in(some_passages):
    return {name for passage in some_passages for name in passage.names()}


def blocks(language=None):
    found = [
        Example(page, token.map[0] + 1, token.info if token.type == "fence" else "bash", token.content)
        for page in PAGES
        for token in tokens(page)
        if token.type in ("fence", "code_block") and "→" not in token.content  # arrows make a diagram
    ]
    return [example for example in found if language in (None, example.language)]


def inline_code():
    return [Example(at.page, at.line, "inline", code) for at in all_passages() for code in at.code]
