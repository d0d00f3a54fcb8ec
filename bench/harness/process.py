"""Run a program to its end, and measure it."""

import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass


class ProgramError(Exception):
    """A measured program is missing or failed."""


class MissingPeerError(Exception):
    """An optional peer is not installed."""


@dataclass(frozen=True)
class Finished:
    output: bytes
    seconds: float  # wall time, start-up included
    peak_bytes: int  # resident set
    cpu_seconds: float = 0


def execute(*words: object, environment: Mapping[str, str] | None = None) -> Finished:
    command = [str(word) for word in words]
    with (
        tempfile.TemporaryFile() as output,
        tempfile.TemporaryFile() as errors,
        tempfile.NamedTemporaryFile() as peak,
    ):
        # Linux starts a child's peak memory at its parent's, so the parent has to be small.
        timed = ["time", "--format=%M", f"--output={peak.name}", *command]
        start = time.perf_counter()
        try:
            child = subprocess.Popen(
                timed, stdout=output, stderr=errors, env={**os.environ, **(environment or {})}
            )
        except OSError as error:
            raise ProgramError(f"cannot start GNU time: {error.strerror}") from error
        # Unlike Popen.wait, wait4 gives the CPU time of this child alone.
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            errors.seek(0)
            last_words = errors.read().decode(errors="replace")[-2000:]
            raise ProgramError(f"{shlex.join(command)} ended with status {child.returncode}\n{last_words}")
        output.seek(0)
        return Finished(output.read(), seconds, int(peak.read()) * 1024, usage.ru_utime + usage.ru_stime)
