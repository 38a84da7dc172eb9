"""The engine of every released version of the methods, kept whole so that old documents verify.

An engine is the `metrology` and `calc` of a release, renamed and packed by `engines.build`. It is
an archive so that nobody edits it, and so that searches and linters pass it by.
"""

import hashlib
import sys
import threading
import zipfile
import zipimport
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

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
}
_LOADING = threading.Lock()


class DamagedEngine(RuntimeError):
    """The installation is at fault, and not the document that was to be verified."""


def checksum(files: Mapping[str, bytes]) -> str:
    """Return the SHA-256 of names and contents, which does not depend on the compression."""
    lines = (f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def require_intact(release: Release) -> None:
    """Raise `DamagedEngine` unless the archive holds exactly what was released."""
    try:
        with zipfile.ZipFile(release.archive) as archive:
            found = checksum({name: archive.read(name) for name in archive.namelist()})
    except Exception:  # A damaged archive raises errors of many kinds.
        found = ""
    if found != release.sha256:
        raise DamagedEngine(
            f"The engine of methods version {release.version} is missing or damaged "
            f"({release.archive.name}). Install Flowlab again."
        )


def module(version: int, name: str) -> ModuleType:
    """Import a module of a released engine, such as `calc.registry`."""
    release = RELEASES[version]
    with _LOADING:
        if release.package not in sys.modules:
            require_intact(release)
            spec = zipimport.zipimporter(str(release.archive)).find_spec(release.package)
            assert spec is not None  # noqa: S101 - the checksum has shown that it is there
            sys.modules[release.package] = module_from_spec(spec)
    return import_module(f"{release.package}.{name}")
