"""The file: a ZIP of `manifest.json`, `secrets.json` and `lab.sqlite3`. No Django is needed."""

import errno
import hashlib
import json
import os
import shutil
import sqlite3
import zipfile
import zlib
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any

from flowlab import __version__, sealing
from flowlab.backup import identity
from flowlab.errors import CommandError

FORMAT = 1
DATABASE = "lab.sqlite3"
SECRETS = ("key-secret", "secret-key", "demo-password")
_DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, TypeError, ValueError)


def write(
    output: IO[bytes],
    database: Path,
    secrets: dict[str, str],
    passphrase: str,
    lab: identity.Identity | None = None,
) -> None:
    manifest = {
        "format": FORMAT,
        "software": __version__,
        "made_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "sha256": _digest(database),
        "sealed": bool(passphrase),
        "lab": lab,
    }
    if passphrase:
        secrets = {name: sealing.seal(value, passphrase) for name, value in secrets.items()}
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr("manifest.json", json.dumps(manifest, indent=1))
        archive.writestr("secrets.json", json.dumps(secrets, indent=1))
        archive.write(database, DATABASE)


def read(source: Path, database: Path, passphrase: str) -> tuple[dict[str, Any], dict[str, str]]:
    """Unpack the database to that path, and give the manifest and the secrets."""
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            if manifest["format"] > FORMAT:
                raise CommandError(
                    f"Flowlab {manifest['software']} made this backup. Upgrade Flowlab "
                    "before you restore it."
                )
            given = json.loads(archive.read("secrets.json"))
            secrets = {name: given[name] for name in SECRETS if name in given or name == SECRETS[0]}
            if manifest["sealed"]:
                secrets = {name: sealing.unseal(text, passphrase) for name, text in secrets.items()}
            with archive.open(DATABASE) as packed, database.open("wb") as unpacked:
                database.chmod(0o600)
                shutil.copyfileobj(packed, unpacked)
                unpacked.flush()
                os.fsync(unpacked.fileno())
        if _digest(database) != manifest["sha256"]:
            raise ValueError("its database does not have the digest that was recorded")
    except sealing.WrongSecret:
        state = "is not the right passphrase" if passphrase else "is not set"
        raise CommandError(
            f"This backup's secrets are encrypted, and FLOWLAB_BACKUP_PASSPHRASE {state}."
        ) from None
    except (OSError, *_DAMAGED) as error:
        # A damaged header makes the reader seek before the start, or take another decompressor.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise CommandError(f"This is not a backup of Flowlab, or it is damaged: {error}") from error
    return manifest, secrets


def is_backup(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return {"manifest.json", DATABASE} <= set(archive.namelist())
    except (OSError, *_DAMAGED):
        return False


def lab_in(source: Path, scratch: Path) -> identity.Identity | None:
    """Return the lab of a backup. An older manifest lacks it, so the database is unpacked."""
    try:
        with zipfile.ZipFile(source) as archive:
            if lab := json.loads(archive.read("manifest.json")).get("lab"):
                return identity.Identity(**lab)  # type: ignore[typeddict-item]
            with archive.open(DATABASE) as packed, scratch.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
        return identity.of_file(scratch)
    except (sqlite3.Error, AttributeError, *_DAMAGED) as error:
        raise CommandError(f"It is damaged, and may belong to another lab: {error}") from error
    finally:
        scratch.unlink(missing_ok=True)


def _digest(file: Path) -> str:
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()
