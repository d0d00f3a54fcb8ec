import pytest

from program import Project


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my études"
    folder.mkdir()
    return Project(folder)
