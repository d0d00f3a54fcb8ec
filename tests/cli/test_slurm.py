"""Under real Slurm. scripts/install-slurm.sh installs it."""

import os
import shlex
import signal
from pathlib import Path

import pytest

from program import Project, eegsweep
from shards import (
    SEARCHED,
    SLOW_WORKERS,
    STOPPABLE,
    TWO_STAGE,
    files_of,
    library,
    single_run,
    states,
    status_of,
    stop_once_stored,
    stored_rows,
    tables,
    wait_for,
)
from slurm import CPUS, PROGRAMS, end_jobs, find, private_slurm, queue, slurm

pytestmark = pytest.mark.heavy

AWKWARD = 'it\'s "é" $(touch made) `touch made` ${HOME} %j 100%\n#SBATCH --hold;'


@pytest.fixture(scope="module", autouse=True)
def _slurm():
    if missing := [program for program in PROGRAMS if not find(program)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            f"{missing} missing: run scripts/install-slurm.sh"
        )
    with pytest.MonkeyPatch.context() as monkeypatch, private_slurm(monkeypatch):
        yield


@pytest.fixture(autouse=True)
def _empty_queue():
    yield
    end_jobs()


def project_in(folder):
    folder.mkdir()
    return Project(folder)


def submit(project, sweep, *flags, status=0):
    """With relative paths, which no job can rely on."""
    files = [file.name for file in project.files(sweep)]
    words = ["--out", "out", "--partition", "usual", *flags]
    return eegsweep("submit", *files, *words, status=status, cwd=project.folder)


def gate(folder):
    """A set-up line that slows shards 0 and 1 on their first start, and leaves their process ids."""
    file = shlex.quote(str(folder)) + "/$SLURM_ARRAY_TASK_ID"
    slow = f"export LD_PRELOAD={library(folder, SLOW_WORKERS)}"
    return f"if [[ $1 == 0 && ! -e {file} ]]; then echo $$ >{file}; {slow}; kill -STOP $$; fi"


def stop_part_way(project, gates, index):
    file = gates / str(index)
    pid = int(wait_for(lambda: file.exists() and file.read_text(), 0.1))
    wait_for(lambda: "(stopped)" in Path(f"/proc/{pid}/status").read_text())
    os.kill(pid, signal.SIGCONT)
    stop_once_stored(pid, project.out, index)
    return pid


# Slurm wakes a stopped task before it signals it.
def reach_the_time_warning(job):
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=1")
    wait_for(lambda: "Restarts=1" in slurm("scontrol", "show", "job", job), 0.5)
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=10")


def preempt(_job):
    slurm("sbatch", f"--cpus-per-task={CPUS}", "--output=/dev/null", "--wrap=true")


@pytest.mark.parametrize(
    ("strategy", "requeue", "name"),
    [("", reach_the_time_warning, AWKWARD), (TWO_STAGE, preempt, AWKWARD + "\\")],
    ids=["grid", "two-stage"],
)
def test_a_killed_and_a_requeued_task_leave_the_table_as_a_single_runs(tmp_path, strategy, requeue, name):
    project, sweep = project_in(tmp_path / name), STOPPABLE + strategy
    expected = single_run(project, sweep)
    submit(project, sweep, "--shards", 3, "--cpus", 1, "--memory", "1G", "--setup", gate(tmp_path))
    assert "still has jobs" in submit(project, sweep, "--shards", 3, status=2).stderr
    project.files("an edit that no job may see")

    killed, _ = (stop_part_way(project, tmp_path, index) for index in range(2))
    wait_for(lambda: states(project.out) == ["running", "running", "done"], 0.3)
    os.kill(killed, signal.SIGKILL)
    requeue(status_of(project.out)["shards"][1]["job"])
    wait_for(lambda: not queue(), 0.3)

    status = status_of(project.out)
    logs = [Path(shard["log"]).read_text() for shard in status["shards"]]
    assert states(project.out) == ["failed", "done", "done"]
    assert "with 1 thread and a budget of 512" in logs[2]
    assert "Going back to the queue" in logs[1]
    assert all(stored_rows([file]) > 0 for file in files_of(project.out, 1)[:2])
    assert "1 of 3 shards missing or unfinished: 0." in Path(status["merge_log"]).read_text()
    assert Path(status["shards"][0]["log"]).name in eegsweep("status", project.out).stdout

    again = submit(project, sweep, "--shards", 3, "--throttle", 2, "--wait").stdout
    assert "1 of 3 shards" in again
    assert "The sweep is finished" in again
    assert status_of(project.out)["round"] == (3 if strategy else 2)
    assert tables(project.out) == expected
    assert stored_rows(files_of(project.out)) == len(expected["results"].splitlines()) - 1
    assert (project.out / "report.html").exists()
    assert "nothing to submit" in submit(project, sweep, "--shards", 3).stderr
    assert not list(tmp_path.rglob("made"))


def test_one_submission_runs_every_round_of_a_nested_halving(project):
    sweep = SEARCHED + 'search = { strategy = "halving", budget = 40 }\ncv = { folds = 3, nested = 2 }'
    submit(project, sweep, "--shards", 2, "--no-report", "--wait")
    assert status_of(project.out)["round"] > 2
    assert tables(project.out, 7) == single_run(project, sweep, count=7)


def test_a_cancelled_task_stays_cancelled_and_a_failing_one_shows_its_log(project, tmp_path):
    fails = 'if [[ $SLURM_ARRAY_TASK_ID == 1 ]]; then echo "no such module"; false; fi'
    submit(project, STOPPABLE, "--shards", 2, "--setup", fails, "--setup", gate(tmp_path))
    stop_part_way(project, tmp_path, 0)
    slurm("scancel", status_of(project.out)["shards"][0]["job"])
    wait_for(lambda: not queue(), 0.3)
    assert states(project.out) == ["failed", "failed"]
    logs = [Path(shard["log"]).read_text() for shard in status_of(project.out)["shards"]]
    assert "stopped. What was computed is stored" in logs[0]
    assert "no such module" in logs[1]


def test_a_refused_merge_job_takes_its_array_with_it(project):
    flags = ["--shards", 2, "--sbatch=--hold", "--merge-sbatch=--partition=nowhere"]
    assert "nowhere" in submit(project, "", *flags, status=1).stderr
    wait_for(lambda: not queue(), 0.3)
