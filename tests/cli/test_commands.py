import contextlib
import json
import os
import pty
import re
import subprocess
from pathlib import Path

from program import CHECKOUT, PROGRAM, eegsweep, rows


def test_the_demo_leaves_a_sweep_to_start_from(tmp_path):
    summary = eegsweep("demo", "--out", "my demo", cwd=tmp_path).stdout
    best, chance = re.search(r"Best: ([\d.]+)%.*Chance: ([\d.]+)%", summary, re.DOTALL).groups()
    assert float(best) > 65
    assert float(chance) == 50
    assert "eegsweep export 'my demo'" in summary

    folder = tmp_path / "my demo"
    assert len({row["classifier"] for row in rows(folder)}) == 6
    recording = json.loads(eegsweep("inspect", folder / "simulated/S01.edf", "--json").stdout)
    assert (recording["rate"], recording["events"]) == (100, {"left": 30, "right": 30})

    edited = (folder / "demo.toml").read_text() + "# mine\n"
    (folder / "demo.toml").write_text(edited)
    assert json.loads(eegsweep("demo", "--out", folder, "--json").stdout)["computed"] == 0
    assert (folder / "demo.toml").read_text() == edited


def test_the_iva_layout_runs_with_its_true_labels(tmp_path):
    data = tmp_path / "data"
    eegsweep("simulate", "--out", data, "--layout", "iva", "--subjects", 2, "--trials", 60, "--channels", 21)
    (tmp_path / "method.toml").write_text('classifier = [{ kind = "lda" }]\ncv.folds = 2')
    iva = CHECKOUT / "sweeps/data/bci3-iva.toml"
    eegsweep("run", tmp_path / "method.toml", iva, "--data-root", data, "--out", tmp_path / "out")
    assert [(row["subject"], row["trials"]) for row in rows(tmp_path / "out")] == [("aa", "60"), ("al", "60")]

    (tmp_path / "unlabelled.toml").write_text(re.sub(r"(?m)^labels.*", "", iva.read_text()))
    done = eegsweep("plan", tmp_path / "method.toml", tmp_path / "unlabelled.toml", "--data-root", data)
    assert re.search(r"subject aa: left out \d+ cues without a label", done.stderr)
    assert "is not empty" in eegsweep("simulate", "--out", data, status=2).stderr


def test_trials_that_overlap_or_run_off_the_recording_are_counted(project):
    eegsweep("simulate", "--out", project.folder / "edf", "--subjects", 1, "--trials", 20)
    sweep = 'data = [{ files = "edf/*.edf", classes = { a = "left", b = "right" } }]\ntrials.span = [0, 20]'
    summary = project.run(sweep)
    overlapping, off_the_end = summary["warnings"]
    dropped = int(re.search(r"dropped (\d+) trial", off_the_end).group(1))
    assert f"{19 - dropped} of {20 - dropped} trials overlap" in overlapping
    assert summary["subjects"]["all"]["trials"] == 20 - dropped < 20


def test_plan_counts_and_estimates(project):
    text = eegsweep("plan", *project.files('classifier = [{ kind = "nb", width = [1, 2] }]')).stdout
    assert re.search(r"trials +left +right\n +A .* 30 +15 +15\n", text)
    assert "2 subjects x 6 configurations = 12 rows" in text
    assert re.search(r"Estimated time: [\d.]+ s.*\nEstimated memory: \d+ MiB", text)


def test_progress_is_a_bar_on_a_terminal_and_lines_elsewhere(project):
    assert "100%  6 of 6 rows" in eegsweep(*project.command()).stderr
    screen, terminal = pty.openpty()
    words = [PROGRAM, *project.command("seed = 2")]
    subprocess.run(words, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), os.fdopen(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            shown += chunk
    assert re.search(rb"\r\x1b\[K\[#+\] 100%", shown)


def test_an_export_that_cannot_be_written_fails(project):
    project.run()
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [PROGRAM, "export", project.out], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert done.returncode == 1
    assert "No space left" in done.stderr


def test_help_and_version():
    assert re.fullmatch(r"eegsweep \d+\.\d+\.\d+\n", eegsweep("--version").stdout)
    assert "--shuffle-labels" in eegsweep("run", "--help").stdout
    assert "demo" in eegsweep(status=2).stderr
    assert 'Did you mean "run"?' in eegsweep("rnu", status=2).stderr


def test_the_manuals_example_runs_on_the_demo_data(tmp_path):
    eegsweep("simulate", "--out", tmp_path / "simulated", "--subjects", 1)
    (example,) = re.findall(r"```toml\n(.*?)```", (CHECKOUT / "docs/sweep-files.md").read_text(), re.DOTALL)
    (tmp_path / "example.toml").write_text(example)
    eegsweep("run", tmp_path / "example.toml", "--out", tmp_path / "out")
    assert [row["status"] for row in rows(tmp_path / "out")] == ["ok"] * 2 * 4 * 14
