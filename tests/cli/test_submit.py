"""What `submit` does without Slurm, and how a run follows its allocation."""

import os
import shlex
import subprocess

import pytest

from program import EVERY_CLASSIFIER, PROGRAM, eegsweep


def submit(project, *flags, out=None, status=0):
    words = ["submit", *project.files(EVERY_CLASSIFIER), "--out", out or project.out, *flags]
    return eegsweep(*words, status=status, env={**os.environ, "PATH": str(project.folder)})


def test_a_dry_run_shows_every_request_and_writes_nothing(project):
    text = submit(
        project,
        *("--dry-run", "--shards", 3, "--throttle", 2, "--partition", "long", "--account", "lab"),
        *("--time", "1-12", "--memory", "1.5G", "--cpus", 4, "--gpus", "a100:1", "--precision", "mixed"),
        *(
            "--setup",
            "module load cuda",
            "--setup",
            "export A=1,2",
            "--sbatch=--qos=low",
            "--merge-sbatch=-pshort",
        ),
    ).stdout
    array, merge = (shlex.split(line) for line in text.splitlines() if line.startswith("sbatch"))
    both = {
        "--partition=long",
        "--account=lab",
        "--time=1-12",
        "--mem=1536M",
        "--cpus-per-task=4",
        "--qos=low",
    }
    assert both | {"--requeue", "--signal=B:USR1@60", "--array=0-2%2", "--gres=gpu:a100:1"} <= set(array)
    assert both | {"--dependency=afterany:JOB1", "-pshort"} <= set(merge)
    assert "--gres=gpu:a100:1" not in merge
    assert "-pshort" not in array
    assert text.count("module load cuda\nexport A=1,2\nexec ") == 2
    assert "--backend cuda --precision mixed" in text
    assert not project.out.exists()


def test_names_stay_text_in_the_scripts_and_commands(project):
    name = "a'b\"c $(false) `false` ${HOME} * ; é\x1b\r\n%j"
    out = project.folder / name
    text = submit(project, "--dry-run", "--shards", 2, "--account", name, out=out).stdout
    assert "\x1b" not in text
    show = 'show() { printf "%s\\0" "$@"; }; exec() { show "$@"; }; sbatch() { show "$@"; }\n'
    done = subprocess.run(["bash", "-c", show + text, "-", "5"], capture_output=True, check=True)
    words = done.stdout.decode().split("\0")
    assert words[:7] == [str(PROGRAM), "job", str(out), "--backend", "auto", "--shard", "5"]
    assert words.count(f"--account={name}") == words.count(f"--chdir={out}") == 2
    assert f"--output={str(out).replace('%', '%%')}/slurm/round-1-shard-%a.log" in words


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "sbatch is not on the PATH"),
        (["--time", "two hours"], "--time"),
        (["--gpus", "many"], "--gpus"),
        (["--sbatch", "script.sh"], "one option of sbatch"),
        (["--memory", "10M"], "Raise --memory"),
        (["--data-root", "/dev/null"], "--data-root"),
    ],
)
def test_a_mistake_is_found_before_anything_is_written(project, flags, cause):
    assert cause in submit(project, "--shards", 2, *flags, status=2).stderr
    assert not project.out.exists()


def test_threads_follow_the_affinity_mask_and_the_batch_job(project, monkeypatch):
    pinned = eegsweep(
        *project.command(), preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    )
    assert "1 thread" in pinned.stdout
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert project.run()["threads"] == 1
    assert project.run("", "--threads", 3)["threads"] == 3
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "64")
    assert "the budget is 32" in eegsweep(*project.command(), status=2).stderr
