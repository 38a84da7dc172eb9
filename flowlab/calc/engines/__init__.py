"""The engine of every released version of the methods, kept whole so that old documents verify.

An engine is the `metrology` and `calc` of a release, renamed and packed by `engines.build`. It is
an archive so that nobody edits it, and so that searches and linters pass it by.
"""

import hashlib
import os
import pkgutil
import sys
import threading
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any

METHODS_VERSION = 2
"""Today's version. Raise it with the first change of a result after each release."""


@dataclass(frozen=True)
class Release:
    """One released version of the methods."""

    version: int
    commit: str
    sha256: str
    """Of the files in its archive, by `checksum`."""

    @property
    def package(self) -> str:
        return f"flowlab_methods_{self.version}"

    @property
    def archive(self) -> Path:
        return Path(__file__).with_name(f"methods-{self.version}.zip")


RELEASES = {
    1: Release(
        1,
        "41074de74a7cdd79121855b4166183fdae8c34f0",
        "0fa11011f58cf602860a6bf3081a4ac8bd777e8f1ac6df6e029a9b180a38b4be",
    ),
    2: Release(
        2,
        "308493d2438f951f69fc4a1b09502a2ca47adaf3",
        "5f9cbb2c872f87a6c9e096c015b83959c320f604d5c2173e4a3faa88fe89adde",
    ),
}
_LOADING = threading.Lock()


class DamagedEngine(RuntimeError):
    """The installation is at fault, and not the document that was to be verified."""


def checksum(files: Mapping[str, bytes]) -> str:
    """Return the SHA-256 of names and contents, which does not depend on the compression."""
    lines = (f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def require_intact(release: Release) -> dict[str, bytes]:
    """Return the archive's files, or raise `DamagedEngine` if they are not those released."""
    try:
        with zipfile.ZipFile(release.archive) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
    except Exception:  # A damaged archive raises errors of many kinds.
        files = {}
    if checksum(files) != release.sha256:
        raise DamagedEngine(
            f"The engine of methods version {release.version} is missing or damaged "
            f"({release.archive.name}). Install Flowlab again."
        )
    return files


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports an engine from the very bytes whose checksum was checked. It keeps no bytecode."""

    def __init__(self, release: Release):
        self.archive = release.archive
        self.sources = {
            str(release.archive / name): source for name, source in require_intact(release).items()
        }

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        is_here = self.get_filename(fullname) in self.sources
        return spec_from_loader(fullname, self) if is_here else None

    def get_filename(self, fullname: str) -> str:
        place = os.path.join(self.archive, *fullname.split("."))
        package = os.path.join(place, "__init__.py")
        return package if package in self.sources else f"{place}.py"

    def get_data(self, path: str) -> bytes:
        return self.sources[path]


def module(version: int, name: str) -> ModuleType:
    """Import a module of a released engine, such as `calc.registry`."""
    release = RELEASES[version]
    with _LOADING:
        if release.package not in sys.modules:
            sys.meta_path.insert(0, _Importer(release))
            import_module(release.package)
    return import_module(f"{release.package}.{name}")


def method(version: int, name: object) -> Any:
    """Return a released method, and compile as little of its engine as that needs."""
    package: Any = module(version, "calc.methods")
    topics = [each.name for each in pkgutil.iter_modules(package.__path__, f"{package.__name__}.")]
    naming_it = [each for each in topics if f'"{name}"' in package.__loader__.get_source(each)]
    # The method of a check is not named in the source. It comes with `verification`.
    loaded = [each for each in topics if each in sys.modules]
    for topic in (*naming_it, *loaded):
        for found in import_module(topic).METHODS:
            if found.name == name:
                return found
    return module(version, "calc.registry").find(name)
