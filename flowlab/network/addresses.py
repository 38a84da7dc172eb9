"""The names under which other computers reach this one, and the sockets that listen there."""

import errno
import re
import socket
import sys
from ipaddress import IPv4Address, IPv6Address, ip_address

from flowlab.errors import CommandError

LOCAL_NAMES = ("localhost", "127.0.0.1", "::1")
_HOST_NAME = re.compile(r"[a-z0-9]([a-z0-9-]{0,62}(\.(?=[a-z0-9]))?)*+")


def as_address(name: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(name.strip("[]"))
    except ValueError:
        return None


def in_url(name: str) -> str:
    return f"[{name}]" if ":" in name else name


def listen(host: str, port: int) -> socket.socket:
    """Return a bound socket. It does not accept connections yet."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), None, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError) as error:
        raise CommandError(
            f"--host {host} is not a known address or name ({error}). Write it without a port "
            "and without https://. For all of this computer's networks, write --host 0.0.0.0"
        ) from error
    family, _kind, _protocol, _name, address = min(found, key=lambda each: each[0])
    listener = socket.socket(family)
    # On Windows, SO_REUSEADDR would share a port that is in use. Elsewhere a restart needs it.
    if sys.platform != "win32":
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    if address[0] == "::":
        listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
    try:
        listener.bind((address[0], port, *address[2:]))
    except (OSError, OverflowError) as error:
        listener.close()
        if getattr(error, "errno", None) == errno.EADDRNOTAVAIL:
            raise CommandError(
                f"{host} is not an address of this computer. For all of its networks, "
                "write --host 0.0.0.0"
            ) from error
        raise CommandError(
            f"Port {port} cannot be used ({error}). Choose another port with --port."
        ) from error
    return listener


def names_of(host: str, bound: str) -> list[str]:
    """Return the names that lead to a socket, the one to give to people first."""
    if not ip_address(bound).is_unspecified:
        return usable([host, bound])
    own = socket.gethostname()
    # Apple's and most other devices find NAME.local without a name server.
    return usable([*_interfaces(with_ipv6=":" in bound), own, f"{own.partition('.')[0]}.local"])


def usable(names: list[str]) -> list[str]:
    """Return those names that a certificate can hold, each once and in its usual spelling."""
    spelled = (str(as_address(name) or name.lower().rstrip(".")) for name in names)
    valid = (name for name in spelled if as_address(name) or _HOST_NAME.fullmatch(name))
    return list(dict.fromkeys(valid))


def _interfaces(*, with_ipv6: bool) -> list[str]:
    import psutil

    found = []
    for interface in psutil.net_if_addrs().values():
        for entry in interface:
            address = as_address(entry.address.partition("%")[0])
            if address is None or address.is_loopback or address.is_link_local:
                continue
            # A public IPv6 address often changes each day.
            if address.version == 4 or (with_ipv6 and address.is_private):
                found.append(str(address))
    # The networks of virtual machines and containers mostly begin with 172.
    return sorted(found, key=lambda text: (":" in text, text.startswith("172."), text))
