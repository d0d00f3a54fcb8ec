"""`cmake --install` and CPack, from the build that the program is in."""

import os
import re
import shutil
import subprocess

import pytest

from program import CHECKOUT, PROGRAM, Project, eegsweep, export

BUILD = PROGRAM.parent
HAS_CUDA = (BUILD / "libeegsweep-cuda.so").exists()
pytestmark = pytest.mark.skipif(
    not (BUILD / "libeegsweep.so").exists() and "CI" not in os.environ, reason="the library is not built"
)


def call(*words):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def check_program(program, folder):
    """It runs a recipe as the built program does, with nothing from the build."""
    assert str(BUILD) not in call("ldd", program)
    project = Project(folder)
    eegsweep("run", "base.toml", "nested", "--out", "installed", program=program, cwd=folder)
    project.run("cv.nested = 5", "--no-report")
    assert eegsweep("export", folder / "installed", "--table", "selected", program=program).stdout == export(
        project.out, "selected"
    )


def test_the_installed_program_finds_its_recipes_and_its_module(prefix, tmp_path):
    check_program(prefix / "bin/eegsweep", tmp_path)
    assert (prefix / "share/doc/eegsweep/LICENSE").exists()
    devices = eegsweep("devices", program=prefix / "bin/eegsweep").stdout
    assert ("has no CUDA back end" not in devices) == HAS_CUDA


def test_the_library_exports_its_api_alone(prefix):
    symbols = call("nm", "--dynamic", "--defined-only", "--demangle", next(prefix.rglob("libeegsweep.so")))
    public = r"eegsweep::(api|Model|Stream)::|.* for eegsweep::InputError|eegsweep_main"
    assert [line for line in symbols.splitlines() if not re.match(public, line.split(" ", 2)[2])] == []
    for header in prefix.glob("include/eegsweep/*"):
        assert not re.findall(r'#include (?!<\w+>|"eegsweep/).*', header.read_text())


def test_the_cpp_example_builds_against_the_installation(prefix, tmp_path):
    build = tmp_path / "build"
    call(
        "cmake",
        "-S",
        prefix / "share/doc/eegsweep/examples/cpp",
        "-B",
        build,
        f"-DCMAKE_PREFIX_PATH={prefix}",
    )
    call("cmake", "--build", build)
    project = Project(tmp_path)
    sweep, example = project.files()[0], build / "sweep_and_decode"
    lines = call(example, sweep, tmp_path / "study", tmp_path / "A.mat").splitlines()
    subjects = project.run()["subjects"]
    assert lines[0] == "6 rows computed, 0 reused"
    assert lines[1:3] == [
        f"{name}: lda, accuracy {own['best']['accuracy']}" for name, own in subjects.items()
    ]
    assert len(lines[3:]) == 30
    assert set(lines[3:]) == {"at 0 s: left", "at 0 s: right"}
    assert "The recipes are" in eegsweep("msvm", "study", "A.mat", program=example, status=2).stderr


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="this is not Debian or Ubuntu")
def test_the_deb_declares_what_it_needs(tmp_path):
    call(
        "cpack",
        "--config",
        BUILD / "CPackConfig.cmake",
        "-B",
        tmp_path,
        "-D",
        "CPACK_DEBIAN_COMPRESSION_TYPE=gzip",
    )
    packages = {call("dpkg-deb", "--field", file, "Package").strip(): file for file in tmp_path.glob("*.deb")}
    assert packages.keys() == ({"eegsweep", "eegsweep-cuda"} if HAS_CUDA else {"eegsweep"})
    for file in packages.values():
        assert not re.search("cuda|cublas|cusolver|nvidia", call("dpkg-deb", "--field", file, "Depends"))
    needs = call("dpkg-deb", "--field", packages["eegsweep"], "Depends")
    for name in ["libc6", "libstdc++", "libtbb", "libsqlite3", "libmatio", "libhdf5", "libzip", "libhwy"]:
        assert name in needs
    call("dpkg-deb", "--extract", packages["eegsweep"], tmp_path / "root")
    assert (tmp_path / "root/usr/share/doc/eegsweep/copyright").exists()
    assert any(tmp_path.glob("root/usr/**/eegsweep-config.cmake"))
    check_program(tmp_path / "root/usr/bin/eegsweep", tmp_path)


def test_a_missing_dependency_names_its_package(tmp_path):
    for missing, package in [
        ("TBB", "libtbb-dev"),
        ("Python", "python3-dev"),
        ("nanobind", "pip install nanobind"),
    ]:
        command = ["cmake", "-S", CHECKOUT, "-B", tmp_path, "-DEEGSWEEP_CUDA=OFF", "-DEEGSWEEP_PYTHON=ON"]
        command += ["-UCMAKE_DISABLE_*", f"-DCMAKE_DISABLE_FIND_PACKAGE_{missing}=ON"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode != 0
        assert package in " ".join(done.stderr.split())
