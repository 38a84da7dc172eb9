"""Subcommands of `flowlab`, one module each."""

import os
import sys
from getpass import getpass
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


def new_password(variable: str) -> str:
    """Return the password in this environment variable, or else ask for it twice."""
    if given := os.environ.get(variable):
        return given
    if not sys.stdin.isatty():
        raise CommandError(f"There is no terminal to ask for a password. Set {variable}.")
    try:
        typed, again = getpass("The new password: "), getpass("Repeat the password: ")
    except EOFError:
        typed = again = ""
    if not typed or typed != again:
        raise CommandError("The two passwords differ." if typed else "The password is empty.")
    return typed
