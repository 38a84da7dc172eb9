"""Builds the manual when it is first opened, so that no start of Flowlab waits for it.

The result is kept in memory, and as one file in the data folder for other processes and later
starts. That file names the sources that it was built from, so an upgrade never shows old pages.
"""

import hashlib
import os
import subprocess
import sys
import threading
import zipfile
import zlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings

Site = dict[str, bytes]
"""The content of each file, by its path below /help/."""

CACHE = "manual.zip"
_building = threading.Lock()


def current() -> Site:
    """Return this installation's manual. Requests that come during the build wait for it."""
    with _building:
        return _loaded_once()


@cache
def _loaded_once() -> Site:
    return load(settings.ASSETS, settings.DATA_DIR / CACHE)


def load(project: Path, cache_file: Path) -> Site:
    """Return the manual of the folder that holds `mkdocs.yml`, from the cache if that is fresh."""
    digest = _digest(project)
    site = _read_cache(cache_file, digest)
    if site is None:
        site = build(project)
        # The manual must open on a full disk too, since it says what to do then.
        with suppress(OSError):
            _write_cache(cache_file, digest, site)
    return site


def build(project: Path, strict: bool = False) -> Site:
    """Run MkDocs in a process of its own, which keeps its imports and logging out of the server."""
    with TemporaryDirectory(prefix="flowlab-manual-") as folder:
        command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", folder]
        command += ["--config-file", str(project / "mkdocs.yml"), *(["--strict"] if strict else [])]
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=100)  # noqa: S603
        if done.returncode:
            said = (done.stdout + done.stderr).decode(errors="replace")
            raise RuntimeError(f"MkDocs could not build the manual:\n{said}")
        return _files(Path(folder))


def _files(folder: Path) -> Site:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _digest(project: Path) -> bytes:
    digest = hashlib.sha256(version("mkdocs").encode() + (project / "mkdocs.yml").read_bytes())
    for name, content in _files(project / "docs").items():
        digest.update(f"{name}:{len(content)}:".encode() + content)
    return digest.hexdigest().encode()


def _read_cache(file: Path, digest: bytes) -> Site | None:
    with suppress(OSError, zipfile.BadZipFile, zlib.error), zipfile.ZipFile(file) as archive:
        if archive.comment == digest:
            return {name: archive.read(name) for name in archive.namelist()}
    return None


def _write_cache(file: Path, digest: bytes, site: Site) -> None:
    """Two processes may both build. Each renames a whole file into place, so no lock is needed."""
    draft = file.with_name(f"{file.name}.{os.getpid()}.unfinished")
    try:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.comment = digest
            for name, content in site.items():
                archive.writestr(name, content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
