"""The two files of the log. They rotate apart, so that many requests push out no error."""

import atexit
import logging
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings

from flowlab.monitoring import redaction

FILE_BYTES = 5 * 10**6
OLD_FILES = 9
WINDOW_S = 60
MOST_ALIKE = 5
"""So many equal requests in a minute get a line each. Further ones are counted."""

_requests = logging.getLogger("flowlab.requests")


def start() -> None:
    """Write the log to files from now on. Servers and workers call this; other commands do not."""
    try:
        settings.LOG_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        errors = file_handler(settings.LOG_DIR / "errors.log", redaction.Formatter())
        requests = file_handler(settings.LOG_DIR / "requests.log", redaction.RequestFormatter())
    except OSError as error:
        # A lab that cannot keep a log can still take readings.
        logging.getLogger(__name__).warning("No log is written to files: %s", error)
        return
    logging.getLogger().addHandler(errors)
    _requests.addHandler(requests)
    atexit.register(request_log.write_counts)


def file_handler(file: Path, formatter: logging.Formatter) -> logging.Handler:
    """Python's own rotation loses lines between processes, and fails on Windows while one is open.

    This handler takes a lock that all processes share, and closes the file after each entry.
    """
    from concurrent_log_handler import ConcurrentRotatingFileHandler

    file.touch(0o600)
    handler = ConcurrentRotatingFileHandler(
        file, maxBytes=FILE_BYTES, backupCount=OLD_FILES, encoding="utf-8", keep_file_open=False
    )
    handler.setFormatter(formatter)
    return handler


@dataclass
class _Alike:
    lines_left: int
    unwritten: int = 0
    longest_s: float = 0


class RequestLog:
    """Writes a line for each request, but only one a minute for a page or program that polls."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._since = time.time()
        self._seen: dict[str, _Alike] = {}

    def add(self, description: str, seconds: float) -> None:
        if not 0 <= time.time() - self._since < WINDOW_S:
            self.write_counts()
        with self._lock:
            alike = self._seen.setdefault(description, _Alike(MOST_ALIKE))
            if not alike.lines_left:
                alike.unwritten += 1
                alike.longest_s = max(alike.longest_s, seconds)
                return
            alike.lines_left -= 1
        _requests.info("%s %.0f ms", description, seconds * 1000)

    def write_counts(self) -> None:
        """Sum up the requests that got no line, and begin the next minute."""
        with self._lock:
            since, self._since = self._since, time.time()
            counted = {text: alike for text, alike in self._seen.items() if alike.unwritten}
            still_polling = self._since - since < 2 * WINDOW_S
            self._seen = {text: _Alike(0) for text in counted if still_polling}
        for description, alike in counted.items():
            _requests.info(
                "%s %.0f ms at most, %d more in the minute from %s",
                description,
                alike.longest_s * 1000,
                alike.unwritten,
                redaction.timestamp(since),
            )


request_log = RequestLog()
