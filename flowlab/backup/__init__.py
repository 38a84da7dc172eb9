"""The whole lab in one file, and back.

Whichever database it came from, a backup holds a SQLite database with its migration state. So
every later version can open it, by the same migrations that upgrade a lab in place.
"""

from collections.abc import Callable

AFTER_RESTORING: list[Callable[[str], None]] = []
"""Each is called with the time of the backup, in ISO 8601, once the restored lab is upgraded."""
