"""Running, stopping and reading shards."""

import json
import os
import signal
import subprocess
import time
import zlib

from program import PROGRAM, eegsweep, export

TABLES = [
    *("results", "selected", "predictions", "folds"),
    *("nested", "nested-predictions", "inner-folds", "permutations"),
]
ANOTHER_ROUND = 3

# Many units in each stage, so that a shard can be stopped between them.
STOPPABLE = """
    channels.subsets = ["C", "all"]
    features.pairs = [1, 2, 3]
    windows = { size = 1, increment = 1 }
    classifier = [
        { kind = "svm-rbf", c = { pow2 = [-3, 5] }, scale = [0.5, 2] },
        { kind = "rf", trees = [50, 1000], min_leaf = [1, 2, 4] },
    ]
"""
SEARCHED = """
    channels.subsets = ["C", "all"]
    windows = { size = [0.5, 1], increment = [0.5, 0.25] }
    classifier = [
        { kind = "lda", gamma = [0, 0.5] },
        { kind = "svm-rbf", c = [0.25, 4, 64], scale = [0.5, 2, 8] },
    ]
"""
# Makes seconds of a moment's work, at no cost in CPU time, so that a test can act part-way on any machine.
SLOW_WORKERS = """
    #define _GNU_SOURCE
    #include <errno.h>
    #include <poll.h>
    #include <signal.h>
    #include <sys/time.h>
    #include <unistd.h>
    static void rest(int number) {
        int saved = errno;
        if (gettid() != getpid()) poll(0, 0, 200);
        errno = saved;
    }
    __attribute__((constructor)) static void begin(void) {
        signal(SIGPROF, rest);
        setitimer(ITIMER_PROF, &(struct itimerval){{0, 4000}, {0, 4000}}, 0);
    }
"""
TWO_STAGE = 'search.strategy = "two-stage"\n'


def tables(folder, count=4):
    return {table: export(folder, table) for table in TABLES[:count]}


def single_run(project, sweep, *flags, count=4):
    out = project.folder / "single"
    project.run(sweep, "--no-report", *flags, out=out)
    return tables(out, count)


def shard(project, sweep, index, count, *flags, out=None):
    return project.run(sweep, "--shard", f"{index}/{count}", *flags, out=out)


def merge(*folders, status=0):
    return eegsweep("merge", *folders, "--no-report", status=status)


def run_rounds(project, sweep, folders, *flags):
    """Runs a shard in each folder and merges, until no round is left. Gives the rows that each computed."""
    rounds = []
    while len(rounds) < 200:
        rounds.append(
            [
                shard(project, sweep, i, len(folders), *flags, out=out)["computed"]
                for i, out in enumerate(folders)
            ]
        )
        words = [PROGRAM, "merge", project.out, *folders, "--no-report"]
        done = subprocess.run(words, capture_output=True, text=True)
        if done.returncode == 0:
            return rounds
        assert done.returncode == ANOTHER_ROUND, done.stderr
        assert "another round is needed" in done.stderr
    raise AssertionError("the rounds do not end")


def status_of(folder):
    return json.loads(eegsweep("status", folder, "--json").stdout)


def states(folder):
    return [own["state"] for own in status_of(folder)["shards"]]


def files_of(folder, index="*"):
    return sorted(folder.glob(f"shards/{index}-of-*.shard"))


def records(file):
    """Each whole record's start, end and content, as docs/results.md lays them out."""
    data, start = file.read_bytes(), 0
    while len(data) - start >= 102 and (end := start + 102 + int(data[start + 18 : start + 28], 16)) <= len(
        data
    ):
        yield start, end, zlib.decompress(data[start + 102 : end])
        start = end


def stored_rows(files):
    """The results in the files' whole records."""
    total = 0
    for content in (content for file in files for _, _, content in records(file) if content[0] == 1):
        for place, byte in enumerate(content[1:]):
            total += (byte & 127) << 7 * place
            if byte < 128:
                break
    return total


def wait_for(condition, pause=0.005):
    deadline = time.monotonic() + 120
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return answer


def library(folder, source):
    """For LD_PRELOAD, which cannot take a path with a space."""
    file = folder / f"{zlib.crc32(source.encode())}.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", file], input=source, text=True, check=True)
    return str(file)


def stop_once_stored(pid, folder, index):
    """For a shard with SLOW_WORKERS."""
    wait_for(lambda: stored_rows(files_of(folder, index)))
    os.kill(pid, signal.SIGSTOP)
