"""Run the lab's background tasks. This is needed only if the lab uses Redis."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from flowlab import boot


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--queue",
        action="append",
        choices=["default", "long"],
        help="serve only this queue (default: both, each in its own thread)",
    )
    parser.add_argument(
        "--heartbeat",
        metavar="FILE",
        type=Path,
        help="update this file's time every few seconds, for a health check",
    )


def run(args: Namespace) -> None:
    if not os.environ.get("REDIS_URL"):
        raise boot.CommandError(
            "REDIS_URL is not set. Without it, `flowlab serve` runs the background tasks itself."
        )
    boot.open_lab(create=True)
    from flowlab.jobs import QUEUES, workers
    from flowlab.monitoring import log

    log.start()
    queues = args.queue or QUEUES
    threads = workers.start(queues, args.heartbeat)
    print(f"Flowlab's worker is serving: {', '.join(queues)}")
    workers.watch(threads)
    raise boot.CommandError("A worker thread has stopped. The log above says why.")
