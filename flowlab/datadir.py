"""The folder that holds a lab's database and secrets."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

DATABASE = "lab.sqlite3"


def path() -> Path:
    return Path(os.environ.get("FLOWLAB_DATA_DIR") or "flowlab-data").expanduser().resolve()


def create() -> Path:
    path().mkdir(mode=0o700, parents=True, exist_ok=True)
    return path()


def secret(name: str, size: int = 48, initial: str = "") -> str:
    """The secret kept under this name, made on first use.

    Without a data folder it lasts for this process only, so that commands which need no lab
    leave nothing behind.
    """
    file, fresh = path() / name, initial or secrets.token_urlsafe(size)
    if not path().is_dir():
        return fresh
    if not file.exists():
        with tempfile.NamedTemporaryFile("w", dir=path()) as draft:
            draft.write(fresh)
            draft.flush()
            os.fsync(draft.fileno())
            # A link appears whole or not at all, and the first of two starting processes wins.
            with suppress(FileExistsError):
                os.link(draft.name, file)
        flush(path())
    return file.read_text().strip()


def flush(folder: Path) -> None:
    """A file's new name survives a power cut only once its folder is on disk."""
    # Windows and some network filesystems cannot do this.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
