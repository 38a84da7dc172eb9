"""Subcommands of `flowlab`, one module each."""

import sys
from pathlib import Path

from flowlab.boot import CommandError


def read_argument(name: str, limit: int) -> bytes:
    """The bytes of a file named on the command line, or of standard input for `-`."""
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise CommandError(f"{name} cannot be read: {error.strerror}.") from error
    if len(data) > limit:
        raise CommandError(f"{name} is larger than the limit of {limit // 10**6} MB.")
    return data
