"""Celery workers as threads: inside `flowlab serve`, or on their own in `flowlab worker`."""

import logging
import time
from collections.abc import Iterable
from pathlib import Path
from threading import Thread

from celery.worker import WorkController
from django.conf import settings
from django.db import connection

from flowlab.celery import make_app
from flowlab.jobs.runner import sweep

log = logging.getLogger(__name__)

SWEEP_SECONDS = 5


def start(queues: Iterable[str], heartbeat: Path | None = None) -> list[Thread]:
    threads = [Thread(target=_worker(queue).start, name=queue, daemon=True) for queue in queues]
    threads.append(Thread(target=_keep_sweeping, args=[heartbeat], name="sweep", daemon=True))
    if not settings.REDIS_URL:
        sweep(everything=True)
    for thread in threads:
        thread.start()
    return threads


def watch(threads: list[Thread]) -> None:
    """Return once one of the threads has ended."""
    while all(thread.is_alive() for thread in threads):
        time.sleep(1)


def _worker(queue: str) -> WorkController:
    # Without an event loop, the consumer polls its one connection and needs no signals.
    return make_app().WorkController(
        hostname=f"{queue}@flowlab",
        queues=[queue],
        pool_cls="solo",
        use_eventloop=False,
        prefetch_multiplier=0 if not settings.REDIS_URL else 1,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )


def _keep_sweeping(heartbeat: Path | None) -> None:
    while True:
        try:
            sweep()
            if heartbeat:
                heartbeat.touch()
        except Exception as error:
            log.warning("The sweep failed, and will be tried again: %s", error)
            connection.close()
        time.sleep(SWEEP_SECONDS)
