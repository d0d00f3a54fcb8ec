"""Every command line in the manual runs, or is checked as far as is cheap and has its reason here."""

import json
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

import pytest

from manual import blocks, inline_code
from program import CHECKOUT, PROGRAM, eegsweep
from vocabulary import commands

STAND_INS = Path(__file__).with_name("bin")
NOT_RUN = {
    "scripts/": "They install packages and build. .ci/run calls most of them.",
    ".ci/run": "It runs these tests.",
    "bench/": "They measure for minutes. tests/bench runs them on slices.",
    "build/stage_benchmarks": "It measures for minutes.",
    "cmake": "It builds. tests/package installs and packs the build that is there.",
    "pip": "It builds. scripts/check-packages.sh runs it.",
    "sudo": "It would change the machine.",
    "apptainer": "It needs a container.",
}
PLACEHOLDERS = {
    r"\[|\]": "",
    r"FILE\.toml(\.\.\.)?": "sweep.toml",
    r"FILE(\.\.\.)?": "S001R14.edf",
    r"--out DIR": "--out fresh",
    r"DIR\.\.\.": "",
    r"DIR|OUT": "study",
    r"MODEL": "S001.model",
    r"NAME": "folds",
    r"\bN\b": "2",
}


def words_of(line):
    """Without the variables and the interpreter in front."""
    words = shlex.split(line, comments=True)
    while words and re.fullmatch(r"\w+=.*|(\.venv/bin/)?python3?", words[0]):
        words.pop(0)
    return words


def is_not_run(line):
    words = words_of(line)
    return bool(words) and any(
        words[0] == name or (name.endswith("/") and words[0].startswith(name)) for name in NOT_RUN
    )


def lines_of(example):
    return example.text.replace("\\\n", " ").splitlines()


def scripts():
    kept = {block: [line for line in lines_of(block) if not is_not_run(line)] for block in blocks("bash")}
    return [replace(block, text="\n".join(lines)) for block, lines in kept.items() if lines]


def inline_commands():
    found = {code.text: code for code in inline_code() if re.match(r"(build/)?eegsweep \S", code.text)}
    return [code for code in found.values() if not code.text.startswith("eegsweep model ")]  # a file's head


def lines_not_run():
    examples = blocks("bash") + [code for code in inline_code() if re.match(r"[\w./=-]+ ", code.text)]
    lines = [line for example in examples for line in lines_of(example) if is_not_run(line)]
    return sorted({shlex.join(words_of(part)) for line in lines for part in line.split("&&")})


def run_in_bash(script, folder):
    (folder / "build").mkdir()
    for name in ("eegsweep", "eegsweep-emulated"):  # tests/cli/test_gpu.py runs the emulator itself
        (folder / "build" / name).symlink_to(STAND_INS / "eegsweep")
    variables = {"PATH": f"{STAND_INS}:{os.environ['PATH']}", "EEGSWEEP_PROGRAM": str(PROGRAM)}
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        env=os.environ | variables | {"HOME": str(folder)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert not (folder / "failed-commands").exists(), done.stderr


@pytest.mark.parametrize("example", scripts(), ids=str)
def test_a_block_of_commands_runs(example, readers_folder):
    assert re.search("eegsweep|sqlite3", example.text), "give its reason in NOT_RUN, or a stand-in"
    makes_study = re.search(r"eegsweep run .*--out study", example.text)
    if makes_study:
        shutil.rmtree("study")
    run_in_bash(example.text, readers_folder)
    if makes_study:
        assert json.loads(eegsweep("status", "study", "--json").stdout)["finished"]


@pytest.mark.parametrize("example", inline_commands(), ids=lambda example: example.text)
def test_a_command_within_the_text_runs(example, readers_folder):
    line = example.text
    assert line.split()[1] in [*commands(), "--version", "--help"]
    if re.fullmatch(r"\S+ \w+( --json)?", line):  # it names a command, without its arguments
        line += " --help"
    for placeholder, value in PLACEHOLDERS.items():
        line = re.sub(placeholder, value, line)
    run_in_bash(line, readers_folder)


def check_script(path, words):
    assert path.endswith(".py") or os.access(CHECKOUT / path, os.X_OK)
    source = (CHECKOUT / ("bench/compare_speed.py" if path == "scripts/bench.sh" else path)).read_text()
    flags = {word.partition("=")[0] for word in words if word.startswith("--")}
    assert flags <= {"--help", *re.findall(r"--[\w-]+", source)}
    if "--only" in words:
        from compare_speed import CASES

        names = takewhile(lambda word: not word.startswith("--"), words[words.index("--only") + 1 :])
        assert set(names) <= CASES.keys()


@pytest.mark.parametrize("line", lines_not_run())
def test_a_line_that_is_not_run_names_what_exists(line):
    program, *words = shlex.split(line)
    if program.startswith(("scripts/", "bench/", ".ci/")):
        check_script(program, words)
    elif program.startswith("build/"):
        assert re.search(rf"\b{Path(program).name}\b", (CHECKOUT / "bench/CMakeLists.txt").read_text())
    elif program == "apptainer" and words[0] == "run":
        assert words[2] in commands()
    else:
        assert (
            words[0]
            in {
                "apptainer": ["build"],
                "cmake": ["-S", "--build", "--install"],
                "pip": ["install", "wheel"],
                "sudo": ["apt"],
            }[program]
        )
    assert all((CHECKOUT / word).exists() for word in words if word.startswith(("scripts/", "bench/")))
