"""The lab's own authority for HTTPS, and the server's certificate that it signs.

A device trusts the authority once. The server's certificate can then be renewed, and follow a new
address, without a visit to each device. The authority can vouch only for this server's names and
for private addresses, so its key is of no use against other web sites.
"""

import ssl
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from ipaddress import ip_network
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from flowlab import datadir
from flowlab.errors import CommandError
from flowlab.network.addresses import as_address

AUTHORITY_LIFE = timedelta(days=20 * 365)
SERVER_LIFE = timedelta(days=365)
"""Apple's devices refuse a certificate that lasts much longer."""
RENEWAL = timedelta(days=60)
"""A certificate is replaced when it has less than this left."""
_PRIVATE_NETWORKS = "10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 100.64.0.0/10 127.0.0.0/8 fc00::/7"

Pair = tuple[x509.Certificate, ec.EllipticCurvePrivateKey]


def authority_file() -> Path:
    """The authority's certificate, without its key."""
    return datadir.path() / "https" / "authority.crt"


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex(" ").upper()


def read(file: Path) -> x509.Certificate:
    return x509.load_pem_x509_certificate(file.read_bytes())


def names_in(certificate: x509.Certificate) -> list[str]:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return []
    return [
        *names.get_values_for_type(x509.DNSName),
        *map(str, names.get_values_for_type(x509.IPAddress)),
    ]


def ensure(names: Sequence[str], now: datetime | None = None) -> Path:
    """Return a file with a valid certificate for these names, and its key. Renew it if need be."""
    now, folder = now or datetime.now(UTC), authority_file().parent
    folder.mkdir(0o700, exist_ok=True)
    with datadir.locked(folder / "lock"):
        authority = _load(folder / "authority.pem")
        if not (authority and _may_vouch_for(authority[0], names) and not _worn(authority[0], now)):
            authority = _save(folder / "authority.pem", _new_authority(names, now))
        public = authority[0].public_bytes(serialization.Encoding.PEM)
        if not authority_file().exists() or authority_file().read_bytes() != public:
            datadir.write(authority_file(), public)
        server = _load(folder / "server.pem")
        if not (server and _serves(server[0], authority[0], names, now)):
            _save(folder / "server.pem", _new_server(authority, names, now))
    return folder / "server.pem"


def context(certificate: Path, key: Path | None) -> ssl.SSLContext:
    """Load a certificate with its chain. Without `key`, the key is in the same file."""

    def refuse_password() -> str:
        raise CommandError(
            f"The key {key or certificate} is encrypted. Save it without a password."
        )

    made = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        made.load_cert_chain(certificate, key, refuse_password)
    except ssl.SSLError as error:
        cause = (
            "the key does not belong to it"
            if error.reason == "KEY_VALUES_MISMATCH"
            else "it and its key must be in the PEM format. Name the key's file with --key"
        )
        raise CommandError(f"The certificate {certificate} cannot be used: {cause}.") from error
    except OSError as error:
        raise CommandError(
            f"The certificate {certificate} or its key cannot be read: {error.strerror}."
        ) from error
    return made


def _worn(certificate: x509.Certificate, now: datetime) -> bool:
    return certificate.not_valid_after_utc - now < RENEWAL


def _serves(
    server: x509.Certificate, authority: x509.Certificate, names: Sequence[str], now: datetime
) -> bool:
    return (
        server.issuer == authority.subject
        and set(names) <= set(names_in(server))
        and server.not_valid_before_utc <= now
        and not _worn(server, now)
    )


def _may_vouch_for(authority: x509.Certificate, names: Sequence[str]) -> bool:
    limits = authority.extensions.get_extension_for_class(x509.NameConstraints).value
    permitted = [each.value for each in limits.permitted_subtrees or ()]
    networks = [each for each in permitted if not isinstance(each, str)]
    return all(
        any(address in network for network in networks)
        if (address := as_address(name))
        else name in permitted
        for name in names
    )


def _new_authority(names: Sequence[str], now: datetime) -> Pair:
    key = ec.generate_private_key(ec.SECP256R1())
    key_id = x509.SubjectKeyIdentifier.from_public_key(key.public_key())
    # Devices tell authorities apart by their names.
    subject = _subject(f"Flowlab HTTPS authority {key_id.digest.hex()[:8]}")
    networks = [*_PRIVATE_NETWORKS.split(), *filter(as_address, names)]
    host_names = {"localhost", *(name for name in names if not as_address(name))}
    permitted: list[x509.GeneralName] = [x509.IPAddress(ip_network(each)) for each in networks]
    permitted += map(x509.DNSName, sorted(host_names))
    certificate = (
        # It is dated well back, in case the server's clock is ahead today.
        _draft(subject, subject, key, now - timedelta(days=2 * 365), now + AUTHORITY_LIFE)
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(_key_usage(authority=True), critical=True)
        .add_extension(x509.NameConstraints(permitted, None), critical=True)
        .sign(key, hashes.SHA256())
    )
    return certificate, key


def _new_server(authority: Pair, names: Sequence[str], now: datetime) -> Pair:
    key, issuer = ec.generate_private_key(ec.SECP256R1()), authority[0].subject
    entries = [
        x509.IPAddress(address) if (address := as_address(name)) else x509.DNSName(name)
        for name in names
    ]
    issuer_id = x509.AuthorityKeyIdentifier.from_issuer_public_key(authority[1].public_key())
    certificate = (
        _draft(_subject("Flowlab server"), issuer, key, now - timedelta(days=2), now + SERVER_LIFE)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(_key_usage(authority=False), critical=True)
        .add_extension(x509.SubjectAlternativeName(entries), critical=False)
        .add_extension(issuer_id, critical=False)
        .sign(authority[1], hashes.SHA256())
    )
    return certificate, key


def _draft(
    subject: x509.Name,
    issuer: x509.Name,
    key: ec.EllipticCurvePrivateKey,
    start: datetime,
    end: datetime,
) -> x509.CertificateBuilder:
    serial = x509.random_serial_number()
    return (
        x509.CertificateBuilder(issuer, subject, key.public_key(), serial, start, end)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
    )


def _subject(name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])


def _key_usage(*, authority: bool) -> x509.KeyUsage:
    return x509.KeyUsage(
        digital_signature=not authority,
        key_cert_sign=authority,
        crl_sign=authority,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )


def _load(file: Path) -> Pair | None:
    """Return None for a file that is missing or damaged, so that it is made again."""
    try:
        key = serialization.load_pem_private_key(file.read_bytes(), None)
        return (read(file), key) if isinstance(key, ec.EllipticCurvePrivateKey) else None
    except (FileNotFoundError, ValueError):
        return None


def _save(file: Path, pair: Pair) -> Pair:
    """The certificate and its key share a file, so that they are replaced together."""
    encoding, unencrypted = serialization.Encoding.PEM, serialization.NoEncryption()
    key = pair[1].private_bytes(encoding, serialization.PrivateFormat.PKCS8, unencrypted)
    datadir.write(file, pair[0].public_bytes(encoding) + key)
    return pair
