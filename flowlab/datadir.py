"""The folder that holds a lab's database and secrets."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

DATABASE = "lab.sqlite3"
SECRETS_LOCK = "secrets.lock"
RESTORING = "restore-unfinished"
"""While this file is in the folder, the lab is incomplete and must not be used."""


def path() -> Path:
    return Path(os.environ.get("FLOWLAB_DATA_DIR") or "flowlab-data").expanduser().resolve()


def create() -> Path:
    path().mkdir(mode=0o700, parents=True, exist_ok=True)
    return path()


def secret(name: str, size: int = 48, initial: str = "") -> str:
    """Return the secret kept under this name, made on first use.

    Without a data folder it lasts for this process only, so that commands which need no lab
    leave nothing behind.
    """
    file, fresh = path() / name, initial or secrets.token_urlsafe(size)
    if not path().is_dir():
        return fresh
    if not file.exists():
        # The first of two starting processes makes the secret, and the second reads it.
        with locked(path() / SECRETS_LOCK):
            if not file.exists():
                write(file, fresh.encode())
    return file.read_text(encoding="utf-8").strip()


def write(file: Path, content: bytes) -> None:
    """Write a file that only this user can read. It appears whole or not at all."""
    draft = file.with_name(f"{file.name}.unfinished")
    with open(draft, "wb", opener=private) as output:
        output.write(content)
        output.flush()
        os.fsync(output.fileno())
    draft.replace(file)
    flush(file.parent)


def private(name: str, flags: int) -> int:
    """Open a file for `open(opener=...)`. If it is new, only this user can read it."""
    return os.open(name, flags, 0o600)


class Busy(OSError):
    """Another process or thread holds the lock."""


@contextmanager
def locked(file: Path, wait_s: float = 86400) -> Iterator[None]:
    """Hold a lock that ends with its process, however that ends. SQLite has one on every system."""
    with suppress(FileExistsError):
        file.touch(0o600, exist_ok=False)
    try:
        lock = sqlite3.connect(file, timeout=wait_s)
    except sqlite3.Error as error:
        raise OSError(f"{file} cannot be opened: {error}") from error
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode=OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            kind = Busy if error.sqlite_errorcode == sqlite3.SQLITE_BUSY else OSError
            raise kind(f"{file} cannot be locked: {error}") from error
        yield


def flush(folder: Path) -> None:
    """A file's new name survives a power cut only once its folder is on disk."""
    # Windows and some network filesystems cannot do this.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
