import os
from pathlib import Path

import pytest

from program import Project


@pytest.fixture(autouse=True)
def _hide_gpus(request, monkeypatch):
    """Keeps `--backend auto` on the CPU, but for the tests of the GPU."""
    if request.path.name != "test_gpu.py":
        monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")


@pytest.fixture(scope="session")
def shared() -> Path:
    folder = Path(os.environ.get("EEGSWEEP_SHARED", "../shared")).resolve()
    if not (folder / "data").is_dir():
        (pytest.fail if "EEGSWEEP_REQUIRE_SHARED" in os.environ else pytest.skip)(f"{folder} is missing")
    return folder


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my études"
    folder.mkdir()
    return Project(folder)
