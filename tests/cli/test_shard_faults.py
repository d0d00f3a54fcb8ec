import os
import random
import resource
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from subprocess import DEVNULL

import pytest

from program import LONG_MODE, PROGRAM, eegsweep, export
from shards import (
    SLOW_WORKERS,
    STOPPABLE,
    TWO_STAGE,
    files_of,
    library,
    merge,
    records,
    run_rounds,
    shard,
    single_run,
    states,
    status_of,
    stop_once_stored,
    stored_rows,
    tables,
    wait_for,
)

LIGHT = STOPPABLE.replace("1000", "100")
MERGE = ["merge", "--no-report"]


@contextmanager
def started(*words, **options):
    with subprocess.Popen([PROGRAM, *words], stdout=DEVNULL, stderr=DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def slowly(project):
    preloaded = [library(project.folder.parent, SLOW_WORKERS), os.environ.get("LD_PRELOAD", "")]
    return {**os.environ, "LD_PRELOAD": " ".join(preloaded)}


def shard_words(project, sweep, index, count):
    return project.command(sweep, "--shard", f"{index}/{count}", "--threads", "1")


def exported_lines(folder):
    done = subprocess.run([PROGRAM, "export", folder], capture_output=True, text=True)
    assert done.returncode == 0 or "holds" in done.stderr, done.stderr
    return set(done.stdout.splitlines()[1:])


def kill_a_shard(project, sweep, moments):
    """True unless it ended first. The pause makes it store what it has, however fast the machine is."""
    earlier = files_of(project.out)
    with started(*shard_words(project, sweep, moments.randrange(3), 3)) as process:
        if moments.random() < 0.8:
            wait_for(lambda: files_of(project.out) != earlier or process.poll() is not None, 0.001)
            time.sleep(moments.uniform(0, 0.15))
            process.send_signal(signal.SIGSTOP)
            time.sleep(0.26)
            process.send_signal(signal.SIGCONT)
        time.sleep(moments.expovariate(50))
        process.kill()
        assert process.wait() in (0, -signal.SIGKILL)
    return process.returncode != 0


def kill_a_merge(project, moments):
    with started(*MERGE, project.out) as process:
        moment = project.out / moments.choice([".holder", "results.sqlite-journal"])
        wait_for(lambda: moment.exists() or process.poll() is not None, 0.0005)
        time.sleep(moments.expovariate(40))
        process.kill()
    return process.returncode == -signal.SIGKILL


@pytest.mark.heavy
@pytest.mark.parametrize("strategy", ["", TWO_STAGE], ids=["grid", "two-stage"])
def test_kills_at_random_moments_lose_no_stored_unit_and_give_no_wrong_row(project, strategy):
    sweep = STOPPABLE + strategy
    expected = single_run(project, sweep)
    right_lines = set(expected["results"].splitlines()[1:])
    moments, kills, shown = random.Random(1), 0, set()
    while kills < (60 if LONG_MODE else 4):
        kills += kill_a_shard(project, sweep, moments)
        if stored_rows(files_of(project.out)) == 0 or moments.random() < 0.5:
            continue
        kills += kill_a_merge(project, moments)
        assert exported_lines(project.out) <= right_lines
        if moments.random() < 0.5:
            continue
        done = subprocess.run([PROGRAM, *MERGE, project.out], capture_output=True, text=True)
        assert done.returncode in (0, 3) or "missing or unfinished" in done.stderr, done.stderr
        lines = exported_lines(project.out)
        assert shown <= lines <= right_lines
        # Every stored row is there, and none was computed twice.
        assert len(lines) == stored_rows(files_of(project.out))
        shown = lines
        if done.returncode == 0:
            assert tables(project.out) == expected
            project.out, shown = project.out.with_name(project.out.name + "+"), set()
    kept = stored_rows(files_of(project.out))
    assert kept + sum(map(sum, run_rounds(project, sweep, [project.out] * 3))) == len(right_lines)
    assert tables(project.out) == expected


@pytest.mark.heavy
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_status_follows_a_shard_that_is_stopped_and_goes_on(project, stop):
    with started(*shard_words(project, STOPPABLE, 1, 2), env=slowly(project)) as process:
        stop_once_stored(process.pid, project.out, 1)
        assert states(project.out) == ["waiting", "running"]
        process.send_signal(stop)
        process.send_signal(signal.SIGCONT)
        assert process.wait() == (1 if stop == signal.SIGTERM else -stop)
    assert states(project.out) == ["waiting", "failed"]
    assert "Shard 1 failed" in eegsweep("status", project.out).stdout
    kept = stored_rows(files_of(project.out))
    again = shard(project, STOPPABLE, 1, 2)
    assert 0 < kept == again["reused"] < again["rows"]
    assert states(project.out) == ["waiting", "done"]


def damaged(data, kind, place):
    if kind == "cut":
        return data[:place]
    if kind == "bit":
        return data[:place] + bytes([data[place] ^ 1 << place % 8]) + data[place + 1 :]
    return data[:place] + bytes(len(data[place : place + 300])) + data[place + 300 :]


@pytest.mark.parametrize("kind", ["bit", "zeros", "cut"])
def test_a_damaged_shard_file_costs_only_the_records_that_it_touches(project, kind):
    sweep = 'classifier = [{ kind = "lda", gamma = { range = [0, 1], step = 0.05 } }]'
    expected = single_run(project, sweep, count=1)
    other = shard(project, sweep, 0, 2)["computed"]
    shard(project, sweep, 1, 2)
    sound, moments, losses = project.out, random.Random(2), 0
    (file,) = files_of(sound, 1)
    spans = [(start, end - 8) for start, end, _ in records(file)]
    for attempt, span in enumerate(spans * (7 if LONG_MODE else 1)):
        project.out = shutil.copytree(sound, project.folder / f"out-{attempt}")
        data = file.read_bytes()
        changed = damaged(data, kind, moments.randrange(*span))
        files_of(project.out, 1)[0].write_bytes(changed)
        os.utime(files_of(project.out, 1)[0], (0, 0))  # a new file without a start may be a running shard's
        assert states(project.out) == ["done", "failed"]
        intact = project.folder / "intact"
        intact.write_bytes(b"".join(data[a:b] for a, b, _ in records(file) if data[a:b] == changed[a:b]))
        lost = stored_rows([file]) - stored_rows([intact])
        losses += lost
        done = merge(project.out, status=1 if lost else 0)
        assert (file.name in done.stderr) == (kind != "cut")
        assert ("missing or unfinished: 1." in done.stderr) == (lost > 0)
        assert len(exported_lines(project.out)) == other + stored_rows([intact])
        if lost:
            assert shard(project, sweep, 1, 2)["computed"] == lost
            merge(project.out)
        assert tables(project.out, 1) == expected
    assert losses > 0


def test_a_file_size_limit_stops_a_shard_and_loses_nothing(project):
    shard(project, LIGHT, 0, 2)
    limit = next(records(files_of(project.out)[0]))[1] + 400
    done = eegsweep(
        *shard_words(project, LIGHT, 1, 2),
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert ".shard: cannot be written" in done.stderr
    assert states(project.out) == ["done", "failed"]
    assert run_rounds(project, LIGHT, [project.out] * 2)[0][0] == 0
    assert tables(project.out, 1) == single_run(project, LIGHT, count=1)


@pytest.mark.heavy
def test_a_full_disk_stops_a_shard_and_a_merge_and_loses_nothing(project):
    project.out.mkdir()
    mount = ["mount", "-t", "tmpfs", "tmpfs", project.out, "-o"]
    if subprocess.run([*mount, "size=16m"], capture_output=True).returncode != 0:
        pytest.skip("this user may not mount a small file system")

    def leave_room(pages):
        size = shutil.disk_usage(project.out).used + pages * resource.getpagesize()
        subprocess.run([*mount, f"remount,size={size}"], check=True)

    try:
        shard(project, LIGHT, 0, 2)
        for pages in (0, 1):
            leave_room(pages)
            assert "free some space" in eegsweep(*shard_words(project, LIGHT, 1, 2), status=1).stderr
        leave_room(100)
        kept = stored_rows(files_of(project.out, 1))
        assert shard(project, LIGHT, 1, 2)["reused"] == kept
        for pages in (0, 8, 32):
            leave_room(pages)
            errors = merge(project.out, status=1).stderr
            assert "disk is full" in errors or "No space" in errors
        leave_room(4000)
        merge(project.out)
        assert tables(project.out) == single_run(project, LIGHT)
    finally:
        subprocess.run(["umount", project.out], check=True)


def test_every_shard_twice_a_run_and_merges_at_once_do_no_damage(project):
    expected = single_run(project, LIGHT)
    shard(project, LIGHT, 0, 3)
    commands = [shard_words(project, LIGHT, index % 2, 2) for index in range(4)]
    commands += [project.command(LIGHT, "--no-report"), [*MERGE, project.out], [*MERGE, project.out]]
    processes = [
        subprocess.Popen([PROGRAM, *words], stdout=DEVNULL, stderr=subprocess.PIPE) for words in commands
    ]
    for process in processes:
        errors = process.communicate()[1].decode()
        assert process.returncode == 0 or "another eegsweep run" in errors or "unfinished" in errors, errors
    merge(project.out)
    assert tables(project.out) == expected


NO_LOCKS = """
    #define _GNU_SOURCE
    #include <errno.h>
    #include <linux/fcntl.h>
    #include <sys/syscall.h>
    #include <unistd.h>
    int flock(int file, int how) { errno = ENOSYS; return -1; }
    int fcntl(int file, int what, long with) {
        if (what != F_GETLK && what != F_SETLK && what != F_SETLKW)
            return syscall(SYS_fcntl, file, what, with);
        errno = ENOSYS;
        return -1;
    }
    int fcntl64(int file, int what, long with) { return fcntl(file, what, with); }
"""


@pytest.mark.heavy
def test_nothing_depends_on_file_locks(project, tmp_path, monkeypatch):
    """As on Lustre without its flock option."""
    sweep = STOPPABLE + TWO_STAGE
    expected = single_run(project, sweep)
    monkeypatch.setenv("LD_PRELOAD", library(tmp_path, NO_LOCKS))
    shard(project, sweep, 0, 2)
    with started(*project.command(sweep, "--threads", "1"), env=slowly(project)) as process:
        wait_for((project.out / "results.sqlite").exists, 0.001)
        process.send_signal(signal.SIGSTOP)
        assert "another eegsweep run" in eegsweep(*project.command(sweep), status=2).stderr
    run_rounds(project, sweep, [project.out] * 2)
    assert tables(project.out) == expected


def test_a_folder_is_kept_by_a_machine_that_goes_on_signing_it(project):
    project.run()
    before = export(project.out)
    with (project.out / ".holder").open("w", buffering=1) as holder:
        holder.write("far-away 12 its-own-boot 34\n")
        process = subprocess.Popen([PROGRAM, *project.command("seed = 2")], stderr=subprocess.PIPE)
        wait_for(lambda: holder.write("still here\n") and process.poll() is not None, 0.05)
    with process:
        assert b"another eegsweep run" in process.stderr.read()
    assert export(project.out) == before


@pytest.mark.heavy
def test_a_silent_machine_loses_the_folder_and_writes_no_more(project):
    holder = project.out / ".holder"
    with started(*project.command(STOPPABLE, "--threads", "1"), env=slowly(project)) as process:
        wait_for((project.out / "results.sqlite").exists, 0.001)
        process.send_signal(signal.SIGSTOP)
        holder.unlink()
        holder.write_text("far-away 12 its-own-boot 34\n")
        process.send_signal(signal.SIGCONT)
        assert process.wait() == 2
    assert holder.exists()
    project.run()
    assert not holder.exists()
    assert status_of(project.out)["finished"]
