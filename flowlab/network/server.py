"""Cheroot, which speaks TLS on every platform, set up for one port that also hears plain HTTP."""

import logging
import socket
from contextlib import suppress
from typing import Any

from cheroot import server, wsgi
from cheroot.makefile import MakeFile

from flowlab.network.site import Site

log = logging.getLogger(__name__)

_TLS_HANDSHAKE = b"\x16"
"""The first byte that a client sends if it speaks TLS."""


class _HeaderReader(server.HeaderReader):
    def _allow_header(self, key_name: bytes) -> bool:
        """In WSGI, a header X_A could pass for X-A. Waitress and gunicorn drop it too."""
        return b"_" not in key_name


class _Request(server.HTTPRequest):
    header_reader = _HeaderReader()


class _Connection(server.HTTPConnection):
    """Starts TLS in a worker thread.

    Cheroot's own adapter does so in the one thread that accepts connections, where a tablet that
    has lost the Wi-Fi would hold up everyone. It also cannot send plain HTTP on to HTTPS.
    """

    RequestHandlerClass = _Request
    server: Any
    greeted = False

    def communicate(self) -> bool:
        """Return whether the connection stays open."""
        if self.greeted:
            return bool(super().communicate())
        self.greeted = True
        # A socket for both IP versions writes an IPv4 address in this longer form.
        self.remote_addr: Any = self.remote_addr.removeprefix("::ffff:")
        try:
            if self.socket.recv(1, socket.MSG_PEEK) != _TLS_HANDSHAKE:
                return bool(super().communicate())
            self.socket: Any = self.server.site.context.wrap_socket(self.socket, server_side=True)
        except OSError:  # Mostly a browser that does not trust the certificate yet.
            return False
        self.rfile = MakeFile(self.socket, "rb", self.rbufsize)
        self.wfile = MakeFile(self.socket, "wb", self.wbufsize)
        self.ssl_env: Any = {"wsgi.url_scheme": "https", "HTTPS": "on"}
        return True

    def close(self) -> None:
        """A failed handshake has closed the socket already. An error here would end the thread."""
        with suppress(OSError):
            super().close()


class HttpsServer(wsgi.Server):
    ConnectionClass = _Connection
    max_request_header_size = 256 * 1024
    keep_alive_conn_limit = 200

    def __init__(self, listener: socket.socket, application: Any, site: Site):
        address = listener.getsockname()[:2]
        super().__init__(
            address,
            application,
            numthreads=16,
            server_name="Flowlab",
            request_queue_size=128,
            timeout=20,
        )
        self.listener, self.site = listener, site

    def bind(self, *_arguments: Any) -> socket.socket:
        """The socket was bound at the very start, so that a port in use is reported at once."""
        self.socket = self.listener
        self.listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self.listener

    def error_log(self, msg: str = "", level: int = logging.INFO, traceback: bool = False) -> None:
        log.log(level, "%s", msg, exc_info=traceback)
