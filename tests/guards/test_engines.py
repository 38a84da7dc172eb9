"""A released engine stays exactly as it was released, and uses nothing of today's."""

import ast
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

from flowlab.calc import calculate, engines
from flowlab.calc.engines import METHODS_VERSION, RELEASES, DamagedEngine, Release, build
from flowlab.metrology.core.refusal import Refusal
from tests.support import ROOT, may_lack

every_release = pytest.mark.parametrize("release", RELEASES.values(), ids=map(str, RELEASES))


def files_in(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def other_archive(monkeypatch, tmp_path):
    """Return the files of version 1, and send every release to an archive that is not yet there."""
    files = files_in(RELEASES[1].archive)
    monkeypatch.setattr(Release, "archive", tmp_path / "methods.zip")
    return files


@pytest.fixture
def git_history(monkeypatch):
    monkeypatch.chdir(ROOT)
    found = subprocess.run(["git", "cat-file", "-e", RELEASES[1].commit], capture_output=True)
    may_lack(found.returncode == 0, "the git history")


def test_every_version_before_todays_has_its_engine():
    assert set(range(1, METHODS_VERSION)) <= set(RELEASES) <= set(range(1, METHODS_VERSION + 1))


@every_release
def test_the_archive_has_its_checksum(release):
    assert engines.checksum(files_in(release.archive)) == release.sha256


@every_release
def test_an_engine_imports_nothing_of_todays(release):
    imported = set()
    for source in files_in(release.archive).values():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.partition(".")[0])
    libraries = {"numpy", "scipy", "pint", "pydantic", "typing_extensions"}
    assert imported - sys.stdlib_module_names - libraries == {release.package}


@pytest.mark.parametrize("damage", ["edited", "added", "removed", "cut", "missing"])
def test_a_damaged_engine_is_refused(other_archive, monkeypatch, damage):
    release, files = RELEASES[1], other_archive
    air = f"{release.package}/metrology/air.py"
    if damage == "edited":
        files[air] = files[air].replace(b"28.96546e-3", b"28.96547e-3")
    elif damage == "added":
        files[f"{release.package}/calc/methods/more.py"] = b""
    elif damage == "removed":
        del files[air]
    if damage != "missing":
        with zipfile.ZipFile(release.archive, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
    if damage == "cut":
        release.archive.write_bytes(release.archive.read_bytes()[:-1000])

    monkeypatch.delitem(sys.modules, release.package, raising=False)
    with pytest.raises(DamagedEngine, match="version 1 is missing or damaged"):
        calculate("rounding", {"value": 1.0, "expanded": 0.1}, 1)


@pytest.mark.parametrize("version", [0, METHODS_VERSION + 1])
def test_an_unknown_version_is_refused(version):
    with pytest.raises(Refusal, match=f"no version {version} of the methods"):
        calculate("rounding", {"value": 1.0, "expanded": 0.1}, version)


@every_release
def test_the_commit_gives_the_archive_again(git_history, monkeypatch, tmp_path, release):
    shipped = files_in(release.archive)
    monkeypatch.setattr(Release, "archive", tmp_path / "methods.zip")
    assert build.build(release) == release.sha256
    assert files_in(release.archive) == shipped


def test_another_engine_never_replaces_a_released_one(git_history, other_archive):
    with pytest.raises(SystemExit, match="does not give the released engine"):
        build.build(replace(RELEASES[1], sha256="0" * 64))
    assert not RELEASES[1].archive.exists()
