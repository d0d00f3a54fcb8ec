"""Asks parts_probe, which lies beside the program, what one part makes of some arrays."""

import json
import subprocess

from program import PROGRAM


class PartError(Exception):
    pass


def probe(part, **question):
    line = json.dumps({"part": part, **question}, default=lambda value: value.tolist())
    done = subprocess.run([PROGRAM.with_name("parts_probe")], input=line, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    reply = json.loads(done.stdout)
    if "error" in reply:
        raise PartError(reply["error"])
    return reply["answer"]
