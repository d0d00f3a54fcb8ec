"""All that the program accepts and prints is in the manual, where a reader would look for it."""

import json
import posixpath
import re

from manual import all_passages, inline_code, names_in, passages
from program import CHECKOUT, rows
from vocabulary import classifier_keys, commands, flags, keys, range_keys, recipes, top_keys

OTHER_SPELLINGS = {"µV", "μV"}


def row_with(page, name):
    return next(row for row in passages(page) if name in row.code)


def linked_passages(row):
    files = {link.partition("#")[0] for link in row.links} - {""}
    return [at for file in files for at in passages(posixpath.join(posixpath.dirname(row.page), file))]


def with_choices(accepted):
    return {*accepted, *(choice for choices in accepted.values() for choice in choices)} - OTHER_SPELLINGS


def test_every_key_and_choice_is_on_its_tables_page():
    index = passages("docs/sweep-files.md")
    assert {*top_keys(), *range_keys()} <= names_in(index)
    tables = [table for table in top_keys() if keys(table)]
    assert set(top_keys()) - set(tables) == {"seed"}
    for table in tables:
        heads = [row for row in index if {f"[{table}]", f"[[{table}]]"} & set(row.code[:2])]
        pages = index + [at for row in heads for at in linked_passages(row)]
        assert with_choices(keys(table)) - names_in(pages) == set(), table


def test_every_classifier_has_a_row_with_its_parameters():
    kinds = classifier_keys()
    assert kinds["nb"]["kernel"]
    for kind, accepted in kinds.items():
        own = {key: [] if key == "members" else choices for key, choices in accepted.items() if key != "kind"}
        assert own
        assert with_choices(own) - row_with("docs/classifiers.md", kind).names() == set(), kind


def passages_about(command):
    """Those that name it on the page of commands, and the pages that its row there links to."""
    page = passages("docs/commands.md")
    row = next(row for row in page if row.code and row.code[0].split()[:2] == ["eegsweep", command])
    borrowed = passages_about("inspect") if "inspect" in row.code else []  # "takes the flags of inspect"
    return [at for at in page if command in at.names()] + linked_passages(row) + borrowed


def test_every_command_has_its_flags_and_their_choices():
    assert "predictions" in flags("export")["--table"]
    assert flags().keys() <= names_in(passages("docs/commands.md"))
    missing = {
        command: with_choices(flags(command)) - flags().keys() - names_in(passages_about(command))
        for command in commands()
    }
    assert {command: names for command, names in missing.items() if names} == {}


def test_every_flag_in_the_text_exists():
    scripts = [*CHECKOUT.glob("scripts/*.sh"), *CHECKOUT.glob("bench/*.py")]
    known = {*flags(), *(flag for command in commands() for flag in flags(command))}
    known |= {flag for script in scripts for flag in re.findall(r"--[\w-]+", script.read_text())}
    named = [(str(code), re.match(r"--[\w-]+", code.text)) for code in inline_code()]
    assert [(place, flag[0]) for place, flag in named if flag and flag[0] not in known] == []


def test_part_of_a_command_line_has_that_commands_flags():
    parts = [(code, re.match(r"(?:eegsweep )?(\w+) (.*)", code.text)) for code in inline_code()]
    parts = [(code, *part.groups()) for code, part in parts if part and part[1] in commands()]
    assert parts
    for code, command, rest in parts:
        for flag, value in re.findall(r"(--[\w-]+)(?: ([a-z][\w-]*))?", rest):
            assert flag in flags(command), f"{code}: {code.text}"
            assert value in ("", *(flags(command)[flag] or [value])), f"{code}: {code.text}"


def test_every_table_has_its_columns(prepared):
    names = names_in(passages("docs/results.md"))
    patterns = [re.sub(r"[A-Z]+", r"\\w+", name) for name in names if re.fullmatch(r"\w+_[A-Z]+", name)]
    for table in flags("export")["--table"]:
        unnamed = {table, *rows(prepared / "study", table)[0]} - names - classifier_keys()["lda"].keys()
        assert [name for name in unnamed if not re.fullmatch("|".join(patterns), name)] == [], table


def test_the_summary_has_its_keys(prepared):
    summary = json.loads((prepared / "summary.json").read_text())
    assert summary.keys() - names_in(passages("docs/commands.md")) == set()


def test_every_recipe_is_named():
    named = {name.removeprefix("data/").removesuffix(".toml") for at in all_passages() for name in at.code}
    assert "msmv" in recipes()
    assert set(recipes()) - named == set()
