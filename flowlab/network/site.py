"""The names and the certificate with which this process serves HTTPS, kept up to date."""

import logging
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from ssl import SSLContext
from urllib.parse import urlsplit

from django.conf import settings

from flowlab.errors import CommandError
from flowlab.network import addresses, certificates

log = logging.getLogger(__name__)

REFRESH_S = 60
"""A computer that starts Flowlab at boot may get its address some time later."""


@dataclass
class Site:
    host: str
    """As it was given to --host."""
    bound: str
    port: int
    own_certificate: Path | None = None
    own_key: Path | None = None
    names: list[str] = field(default_factory=list)
    """The best one is first."""
    context: SSLContext = field(init=False)
    valid_until: datetime = field(init=False)

    @property
    def urls(self) -> list[str]:
        port = "" if self.port == 443 else f":{self.port}"
        own = [f"https://{addresses.in_url(name)}{port}" for name in self.names]
        return list(dict.fromkeys(filter(None, [settings.PUBLIC_URL, *own])))

    @property
    def help_url(self) -> str:
        """The page that says how to connect. Over plain HTTP it opens without a warning."""
        if self.own_certificate:
            return f"{self.urls[0]}/connect/"
        return f"http://{addresses.in_url(self.names[0])}:{self.port}/connect/"

    @property
    def warning(self) -> str:
        """Flowlab cannot renew a certificate that the lab brought."""
        if self.own_certificate and (self.valid_until - datetime.now(UTC)).days < 14:
            return f"The certificate for HTTPS is valid only until {self.valid_until:%Y-%m-%d}."
        return ""

    def refresh(self) -> None:
        """Renew or reload the certificate. New connections use it at once."""
        names = addresses.names_of(self.host, self.bound) or ["localhost"]
        if self.own_certificate:
            file, self.context = (
                self.own_certificate,
                certificates.context(self.own_certificate, self.own_key),
            )
            certified = addresses.usable(certificates.names_in(certificates.read(file)))
            allowed, names = [*certified, *names], certified or names
        else:
            public = urlsplit(settings.PUBLIC_URL).hostname or ""
            allowed = addresses.usable([*names, public, *settings.HOSTS, *addresses.LOCAL_NAMES])
            file = certificates.ensure(allowed)
            self.context = certificates.context(file, None)
        self.names, self.valid_until = names, certificates.read(file).not_valid_after_utc
        new = [
            name for name in map(addresses.in_url, allowed) if name not in settings.ALLOWED_HOSTS
        ]
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *new]

    def keep_fresh(self) -> None:
        while True:
            time.sleep(REFRESH_S)
            try:
                self.refresh()
            except (CommandError, OSError, ValueError) as error:
                log.warning("The certificate in use is kept. %s", error)


serving: Site | None = None
"""It is None unless `flowlab serve` speaks HTTPS itself."""


def current() -> Site:
    if serving is None:
        raise RuntimeError("This process does not serve HTTPS.")
    return serving
