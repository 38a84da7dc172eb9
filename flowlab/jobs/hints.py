"""Telling the workers that there is work. A hint may be lost: the sweep then sends another."""

import logging
import math
import threading
import time
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from flowlab.celery import app

log = logging.getLogger(__name__)

LEAST_GAP_S, MOST_GAP_S = 0.12, 1.0
"""The time between two hints for small jobs. Jobs that arrive meanwhile are done in one pass."""
PAUSE_S = 0.04
"""A stream of small jobs has ended when none comes for this long."""
REST_S = 5.0
"""After a failure no hint is sent for this long, so that requests do not wait for the broker."""


@dataclass
class Stream:
    """The small jobs of one name. They are gathered, as a pass costs far more than a job."""

    hinted_at: float = -math.inf
    latest_at: float = -math.inf
    due_at: float = -math.inf
    waiting: bool = False

    def add(self, now: float) -> None:
        """A job that comes alone is due at once, and one of a stream when that pauses."""
        paused = now + PAUSE_S if now - self.latest_at < PAUSE_S else now
        self.due_at = min(max(paused, self.hinted_at + LEAST_GAP_S), self.hinted_at + MOST_GAP_S)
        self.latest_at = now


_lock = threading.Lock()
_failed_at = -math.inf
_streams: dict[str, Stream] = defaultdict(Stream)


def send(job_id: int, queue: str) -> bool:
    return _publish("flowlab.run_job", job_id, queue)


def nudge(name: str, queue: str) -> None:
    """Hint at the small jobs of this name, without making the request wait for the broker."""
    with _lock:
        stream = _streams[name]
        stream.add(time.monotonic())
        if stream.waiting:
            return
        stream.waiting = True
    threading.Thread(target=_hint_when_due, args=(stream, name, queue), daemon=True).start()


def _hint_when_due(stream: Stream, name: str, queue: str) -> None:
    while (delay := stream.due_at - time.monotonic()) > 0:
        time.sleep(delay)
    with _lock:
        stream.hinted_at, stream.waiting = time.monotonic(), False
    _publish("flowlab.run_small_jobs", name, queue)


def _publish(task: str, argument: Any, queue: str) -> bool:
    global _failed_at
    if time.monotonic() - _failed_at < REST_S:
        return False
    try:
        app.send_task(task, args=[argument], queue=queue, ignore_result=True)
    except Exception as error:
        _failed_at = time.monotonic()
        log.warning("The broker did not take task %s. It will be sent again: %s", argument, error)
        return False
    return True
