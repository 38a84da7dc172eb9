"""Serve the lab on this machine, with its data under FLOWLAB_DATA_DIR.

With DATABASE_URL it uses PostgreSQL. With REDIS_URL it leaves the tasks to `flowlab worker`.
"""

import signal
import socket
import sys
from argparse import ArgumentParser, Namespace

from flowlab import boot, datadir


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="load the demo, if the lab is empty")
    parser.add_argument("--port", type=int, default=8000, help="default: 8000")


def run(args: Namespace) -> None:
    listener = _bind(args.port)
    if not boot.has_pango():
        print(f"Warning: {boot.PANGO_HELP}", file=sys.stderr)
    print("Starting. A new lab takes some seconds to prepare.")
    boot.open_lab(create=True)
    from django.conf import settings
    from waitress import create_server

    from flowlab.jobs import QUEUES, workers
    from flowlab.wsgi import application
    from reports.signing.keys import authority

    settings.SERVED_AT = f"http://127.0.0.1:{listener.getsockname()[1]}"
    authority()
    greeting = _prepare(demo=args.demo)
    if settings.REDIS_URL:
        greeting.append("Tasks wait for `flowlab worker`.")
    else:
        workers.start(QUEUES)
    server = create_server(
        application,
        sockets=[listener],
        threads=8,
        ident="Flowlab",
        max_request_body_size=settings.MAX_REQUEST_BYTES,
        # The first start's page needs to see that a request was relayed.
        clear_untrusted_proxy_headers=False,
    )
    print(f"Flowlab is at {settings.SERVED_AT}/")
    print(f"Its data is in {datadir.path()}", *greeting, sep="\n")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()


def _bind(port: int) -> socket.socket:
    """Before anything slow, so that a port in use is the first thing said."""
    listener = socket.socket()
    # On Windows, SO_REUSEADDR would share a port that is in use. Elsewhere a restart needs it.
    if sys.platform != "win32":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        raise boot.CommandError(
            f"Port {port} cannot be used ({error}). Choose one with --port."
        ) from error
    return listener


def _prepare(*, demo: bool) -> list[str]:
    from flowlab.accounts.models import Lab
    from reports import demo as demo_lab

    lab = Lab.current()
    if not demo:
        return [] if lab.pk else ["Open that address to create the lab and its admin."]
    if lab.pk and not lab.demonstration:
        return ["This lab is in real use, so the demo was not loaded."]
    if not lab.pk:
        demo_lab.load(demo_lab.password())
    return demo_lab.logins()
