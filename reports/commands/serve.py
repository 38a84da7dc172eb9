"""Start the lab's server. Its data is in the folder FLOWLAB_DATA_DIR.

Without --host, only this computer can open it. If DATABASE_URL is set, it uses PostgreSQL. If
REDIS_URL is set, `flowlab worker` must run the background tasks.
"""

import gc
import signal
import socket
import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module
from ipaddress import ip_address
from pathlib import Path
from threading import Thread

from flowlab import boot, datadir
from flowlab.network import addresses
from flowlab.second_core import second_core


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="load the demo, if the lab is empty")
    parser.add_argument(
        "--port", type=int, default=8000, help="the port to listen on (default: 8000)"
    )
    parser.add_argument(
        "--host",
        metavar="ADDRESS",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 means all networks. If other computers can reach "
        "it, Flowlab uses HTTPS",
    )
    parser.add_argument(
        "--https", action="store_true", help="use HTTPS even on this computer alone"
    )
    parser.add_argument(
        "--certificate",
        metavar="FILE",
        type=Path,
        help="the lab's own certificate for HTTPS, with its chain, in PEM (default: make one)",
    )
    parser.add_argument(
        "--key",
        metavar="FILE",
        type=Path,
        help="the certificate's key, if it is in a separate file",
    )


def run(args: Namespace) -> None:
    # A program written for an earlier version passes only the options that it knows.
    arguments(parser := ArgumentParser())
    args = parser.parse_args([], Namespace(**vars(args)))
    if args.key and not args.certificate:
        raise boot.CommandError("--key needs --certificate.")
    # Before anything slow, so that a port in use is the first thing said.
    listeners = [addresses.listen(args.host, args.port)]
    bound, port = listeners[0].getsockname()[:2]
    if not boot.has_pango():
        print(f"Warning: {boot.PANGO_HELP}", file=sys.stderr)
    boot.hardly_collect_garbage()
    print("Starting. A new lab takes some seconds to prepare.")
    boot.open_lab(create=True)
    from django.conf import settings

    from flowlab.accounts.models import Lab
    from flowlab.jobs import QUEUES, workers
    from reports.signing.keys import authority

    https = args.https or args.certificate or not ip_address(bound).is_loopback
    greeting = _start_https(args, bound, port) if https else _start_http(args.host, bound, port)
    authority()
    if args.demo:
        greeting += _load_demo()
    if not Lab.current().pk:
        # The first set-up is open only on loopback, so that no other computer can become the admin.
        if bound != "127.0.0.1" and not ip_address(bound).is_unspecified:
            listeners.append(addresses.listen("127.0.0.1", port))
        local = f"{'https' if https else 'http'}://127.0.0.1:{port}/"
        greeting.append(f"On this computer, open {local} to create the lab and its admin.")
    if settings.REDIS_URL:
        greeting.append("Background tasks run only while `flowlab worker` is running.")
    else:
        workers.start(QUEUES)
    if args.demo:
        greeting += _start_simulated_bench(own_authority=bool(https and not args.certificate))
    greeting[:0] = [f"Flowlab is at {settings.SERVED_AT}/", f"Its data is in {datadir.path()}"]
    gc.freeze()  # Later searches for garbage pass over all that was loaded.
    boot.collect_garbage_less_often()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    (_serve_https if https else _serve_http)(listeners, "\n".join(greeting))


def _start_http(host: str, bound: str, port: int) -> list[str]:
    from django.conf import settings

    settings.SERVED_AT = f"http://{addresses.in_url(bound)}:{port}"
    settings.ALLOWED_HOSTS += [addresses.in_url(name) for name in addresses.names_of(host, bound)]
    return []


def _start_https(args: Namespace, bound: str, port: int) -> list[str]:
    """Load or make the certificate, and return what the console should say of it."""
    from django.conf import settings

    from flowlab.network import certificates, site

    trusted = certificates.authority_file()
    before = trusted.read_bytes() if trusted.exists() else None
    site.serving = serving = site.Site(args.host, bound, port, args.certificate, args.key)
    try:
        serving.refresh()
    except OSError as error:
        raise boot.CommandError(f"The certificate for HTTPS cannot be stored: {error}") from error
    settings.SERVED_AT = serving.urls[0]
    settings.SESSION_COOKIE_SECURE = settings.CSRF_COOKIE_SECURE = True
    lines = [f"To connect a tablet or another computer, open {serving.help_url}"]
    if args.certificate:
        return [*lines, f"Warning: {serving.warning}"] if serving.warning else lines
    if before not in (None, trusted.read_bytes()):
        lines.append("The server has a new certificate authority. Each device must trust it again.")
    fingerprint = certificates.fingerprint(certificates.read(trusted))
    return [
        *lines,
        "The SHA-256 fingerprint of the server's certificate authority is",
        f"  {fingerprint}",
    ]


def _serve_http(listeners: list[socket.socket], greeting: str) -> None:
    from django.conf import settings
    from waitress import create_server

    from flowlab.wsgi import application

    server = create_server(
        application,
        sockets=listeners,
        threads=8,
        ident="Flowlab",
        max_request_body_size=settings.MAX_REQUEST_BYTES,
        # The first start's page needs to see that a request was relayed.
        clear_untrusted_proxy_headers=False,
    )
    print(greeting)
    server.run()


def _serve_https(listeners: list[socket.socket], greeting: str) -> None:
    from flowlab.network import site
    from flowlab.network.server import HttpsServer
    from flowlab.wsgi import application

    serving = site.current()
    servers = [HttpsServer(listener, application, serving) for listener in listeners]
    try:
        for server in servers:
            server.prepare()
        for work in (serving.keep_fresh, *(server.serve for server in servers[1:])):
            Thread(target=work, daemon=True).start()
        print(greeting)
        servers[0].serve()
    finally:
        for server in servers:
            server.stop()


def _start_simulated_bench(*, own_authority: bool) -> list[str]:
    from flowlab.network import certificates
    from reports import simulated_bench

    return simulated_bench.start(certificates.authority_file() if own_authority else None)


def _load_demo() -> list[str]:
    from flowlab.accounts.models import Lab
    from reports import demo, typesetting

    lab = Lab.current()
    if lab.pk and not lab.demonstration:
        return ["This lab is in real use, so the demo was not loaded."]
    if not lab.pk:
        with second_core(demo.prepare_typesetting) as core:
            demo.load(demo.password(), core, meanwhile=_import_what_comes_next)
            core.start(typesetting.forget_fonts)()
    return demo.logins(just_loaded=not lab.pk)


def _import_what_comes_next() -> None:
    """Use the wait for the demo's first PDF to load what signs it, and what the server needs."""
    for name in ("reports.signing.xades", "flowlab.jobs.workers", "concurrent_log_handler"):
        import_module(name)
    gc.collect()
