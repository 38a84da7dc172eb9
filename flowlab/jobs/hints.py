"""Telling the workers that there is work. A hint may be lost: the sweep then sends another."""

import logging
import threading
import time
from typing import Any

from flowlab.celery import app

log = logging.getLogger(__name__)

GAP_S = 0.12
"""Between two hints for small jobs. What arrives meanwhile is done in one pass."""

_lock = threading.Lock()
_last_sent: dict[str, float] = {}
_waiting: set[str] = set()


def send(job_id: int, queue: str) -> bool:
    return _publish("flowlab.run_job", job_id, queue)


def nudge(name: str, queue: str) -> None:
    """Hint at the small jobs of this name, without making the request wait for the broker."""
    with _lock:
        if name in _waiting:
            return
        _waiting.add(name)
        delay = _last_sent.get(name, 0.0) + GAP_S - time.monotonic()
    timer = threading.Timer(max(delay, 0.0), _nudge_now, (name, queue))
    timer.daemon = True
    timer.start()


def _nudge_now(name: str, queue: str) -> None:
    with _lock:
        _waiting.discard(name)
        _last_sent[name] = time.monotonic()
    _publish("flowlab.run_small_jobs", name, queue)


def _publish(task: str, argument: Any, queue: str) -> bool:
    try:
        app.send_task(task, args=[argument], queue=queue, ignore_result=True)
    except Exception as error:
        log.warning("The broker did not take job %s; the sweep will send it: %s", argument, error)
        return False
    return True
