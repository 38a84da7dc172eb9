"""The folder of automatic backups: where it is, how its files are named, and which are kept."""

import hashlib
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from flowlab import datadir
from flowlab.backup import identity, writing
from flowlab.errors import CommandError

BEFORE_UPGRADE = "upgrade"
LATEST_KEPT = 5
"""This many of the newest backups are always kept, and as many of those made before upgrades."""
_NAME = re.compile(r"flowlab-(?P<lab>\w{8})-(?P<time>\d{8}T\d{6})Z-(?P<cause>[a-z]+)\.backup")


def default_folder() -> Path:
    from django.conf import settings

    return Path(settings.BACKUP_DIR).expanduser() if settings.BACKUP_DIR else _in_data_folder()


def write(chosen_folder: str, cause: str) -> Path:
    """Write a backup into the folder that the admin chose, or else into the default one."""
    folder = Path(chosen_folder) if chosen_folder else default_folder()
    with writing.failures_explained(folder):
        # Another folder is never made: it may be missing because its drive is not connected.
        if folder == _in_data_folder():
            folder.mkdir(0o700, exist_ok=True)
        elif not folder.is_dir():
            raise OSError("the folder does not exist. Is its drive connected?")
        target = folder / f"flowlab-{_lab_mark()}-{datetime.now(UTC):%Y%m%dT%H%M%S}Z-{cause}.backup"
        writing.to_file(target)
    return target


def before_upgrade() -> Path:
    """If the usual folder fails, use the data folder, so that the lab can still start."""
    from django.db import connection

    chosen = None
    if "backups_plan" in connection.introspection.table_names():
        with connection.cursor() as cursor:
            cursor.execute("SELECT folder FROM backups_plan ORDER BY id")
            chosen = cursor.fetchone()
    try:
        return write(chosen[0] if chosen else "", BEFORE_UPGRADE)
    except CommandError:
        return write(str(_in_data_folder()), BEFORE_UPGRADE)


def rotate(newest: Path, days: int, months: int) -> None:
    """Delete this lab's surplus backups beside a new one. No other file is touched."""
    mark = _lab_mark()
    matches = (_NAME.fullmatch(file.name) for file in newest.parent.iterdir())
    own = [match.string for match in matches if match and match["lab"] == mark]
    for name in surplus(own, days, months) - {newest.name}:
        newest.with_name(name).unlink(missing_ok=True)


def surplus(names: Iterable[str], days: int, months: int) -> set[str]:
    """Return the backups that need not be kept.

    The last backup of a day, and of a month, is kept for the latest days and months that have one.
    Their age does not count, so a long holiday or a wrong clock deletes nothing.
    """
    found = [match for name in sorted(names) if (match := _NAME.fullmatch(name))]
    kept = found[-LATEST_KEPT:]
    kept += [match for match in found if match["cause"] == BEFORE_UPGRADE][-LATEST_KEPT:]
    for digits, count in ((len("20260131"), days), (len("202601"), months)):
        last_of_each = {match["time"][:digits]: match for match in found}
        kept += list(reversed(last_of_each.values()))[:count]
    return {match.string for match in found} - {match.string for match in kept}


def _in_data_folder() -> Path:
    return datadir.path() / "backups"


def _lab_mark() -> str:
    """A restored copy has a mark of its own, so that it never deletes the original's backups."""
    lab = identity.of_this_lab()
    if lab is None:
        raise CommandError("This lab is not set up, so there is nothing to back up.")
    return hashlib.sha256(f"{lab['founded_at']} {lab['restored_at']}".encode()).hexdigest()[:8]
