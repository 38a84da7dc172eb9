"""Certificates for HTTPS, judged by OpenSSL in a handshake that never leaves memory."""

import socket
import ssl
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import psutil
import pytest

from flowlab.errors import CommandError
from flowlab.network import addresses, certificates
from flowlab.network.site import Site

NAMES = ["192.168.1.20", "bench-pc", "bench-pc.local", "localhost", "::1"]


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FLOWLAB_DATA_DIR", str(tmp_path))


def shake_hands(server_context, name, authority):
    trusting = ssl.create_default_context(cadata=authority)
    trusting.verify_flags |= ssl.VERIFY_X509_STRICT
    up, down = ssl.MemoryBIO(), ssl.MemoryBIO()
    client = trusting.wrap_bio(down, up, server_hostname=name)
    for side in (client, server_context.wrap_bio(up, down, server_side=True)):
        with suppress(ssl.SSLWantReadError):
            side.do_handshake()
    client.do_handshake()


def test_one_trust_outlasts_a_renewal_and_a_new_private_address():
    file = certificates.ensure(NAMES, datetime.now(UTC) - timedelta(days=400))
    trusted = certificates.authority_file().read_text()
    with pytest.raises(ssl.SSLCertVerificationError, match="expired"):
        shake_hands(certificates.context(file, None), "bench-pc", trusted)
    renewed = certificates.ensure(NAMES).read_bytes()
    assert certificates.ensure(NAMES).read_bytes() == renewed
    for name in [*NAMES, "10.0.0.7"]:
        shake_hands(certificates.context(certificates.ensure([*NAMES, name]), None), name, trusted)
    assert file.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("other", ["shop.example", "203.0.113.5"])
def test_the_authority_cannot_vouch_for_other_sites(monkeypatch, other):
    certificates.ensure(NAMES)
    trusted = certificates.authority_file().read_text()
    with monkeypatch.context() as patched:
        patched.setattr(certificates, "_may_vouch_for", lambda *_: True)
        with pytest.raises(ssl.SSLCertVerificationError, match="subtree"):
            shake_hands(certificates.context(certificates.ensure([other]), None), other, trusted)
    context = certificates.context(certificates.ensure([other]), None)
    shake_hands(context, other, certificates.authority_file().read_text())


def test_all_networks_means_the_addresses_that_another_device_can_use(monkeypatch):
    texts = ["127.0.0.1", "172.17.0.1", "192.168.1.20", "169.254.3.3", "fe80::1%eth0", "0a:1b:2c"]
    found = {"eth0": [SimpleNamespace(address=text) for text in texts]}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(socket, "gethostname", lambda: "BENCH-PC")
    expected = ["192.168.1.20", "172.17.0.1", "bench-pc", "bench-pc.local"]
    assert addresses.names_of("0.0.0.0", "0.0.0.0") == expected
    monkeypatch.setattr(socket, "gethostname", lambda: "Prüfstand_1")
    assert addresses.names_of("0.0.0.0", "0.0.0.0") == expected[:2]


def test_the_labs_own_certificate_is_checked_and_read_again(tmp_path, settings):
    settings.ALLOWED_HOSTS = []
    own = tmp_path / "own.pem"
    site = Site("127.0.0.1", "127.0.0.1", 8443, own)
    with pytest.raises(CommandError, match="cannot be read"):
        site.refresh()
    own.write_text("not a certificate")
    with pytest.raises(CommandError, match="PEM format"):
        site.refresh()
    long_ago = datetime.now(UTC) - timedelta(days=360)
    own.write_bytes(certificates.ensure(["lab.example"], long_ago).read_bytes())
    with pytest.raises(CommandError, match="does not belong"):
        certificates.context(own, tmp_path / "https" / "authority.pem")
    site.refresh()
    assert (site.urls, "valid only until" in site.warning) == (["https://lab.example:8443"], True)
    own.write_bytes(certificates.ensure(["lab.example"]).read_bytes())
    site.refresh()
    assert (site.warning, "lab.example" in settings.ALLOWED_HOSTS) == ("", True)
    shake_hands(site.context, "lab.example", certificates.authority_file().read_text())


def test_a_port_in_use_is_named():
    with addresses.listen("127.0.0.1", 0) as first:
        first.listen()
        with pytest.raises(CommandError, match="Choose another port with --port"):
            addresses.listen("127.0.0.1", first.getsockname()[1])
