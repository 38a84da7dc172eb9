"""Errors that the command line shows to its user."""


class CommandError(Exception):
    """Ends a command with a message, and no traceback."""
