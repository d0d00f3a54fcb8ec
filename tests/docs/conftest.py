import shutil

import pytest

from stand_ins import write_recordings, write_study


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    write_recordings(folder)
    write_study(folder)
    return folder


@pytest.fixture
def readers_folder(prepared, tmp_path, monkeypatch):
    """The working folder of someone who follows the manual."""
    folder = shutil.copytree(prepared, tmp_path / "work")
    monkeypatch.chdir(folder)
    yield folder
    shutil.rmtree(folder)
