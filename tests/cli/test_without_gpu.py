"""What the real program says and does where no GPU can be used."""

import ctypes
import json
import os
import shutil
import subprocess

import pytest

from program import PROGRAM, eegsweep

MODULE = PROGRAM.with_name("libeegsweep-cuda.so")


def test_auto_says_why_it_took_the_cpu_and_cuda_refuses(project):
    cause = json.loads(eegsweep("devices", "--json").stdout)["cuda_absence"]
    assert "driver" in cause or "device" in cause or "no CUDA back end" in cause
    assert cause in eegsweep(*project.command("", "--backend", "cuda"), status=2).stderr
    assert not project.out.exists()
    done = eegsweep(*project.command("", "--json"))
    assert json.loads(done.stdout)["backend"] == "cpu"
    assert "computing on CPU" in done.stderr
    assert cause in done.stderr


def test_the_program_needs_no_cuda_library_and_no_module(tmp_path):
    assert "libcu" not in subprocess.check_output(["ldd", PROGRAM], text=True).replace("libcurl", "")
    alone = shutil.copy(PROGRAM, tmp_path)
    assert "this build has no CUDA back end" in eegsweep("devices", program=alone).stdout


@pytest.mark.skipif(not MODULE.exists(), reason="this build has no module from nvcc")
def test_the_module_from_nvcc_loads():
    entry = ctypes.CDLL(MODULE, os.RTLD_NOW).eegsweep_cuda_module_3
    entry.restype = ctypes.c_void_p
    assert entry()


def test_bench_gives_the_cpu_side_and_says_so(project):
    text = eegsweep("bench", "--quick").stdout
    assert "no GPU was measured" in text
    assert "GPU s" not in text
    report = json.loads(eegsweep("bench", *project.files(), "--quick", "--json").stdout)
    assert report["gpu"] is None
    assert [(sweep["count"], sweep["gpu"], sweep["agrees"]) for sweep in report["sweeps"]] == [
        (6, None, None)
    ]
