"""The XAdES signature inside a Digital Calibration Certificate. No Django is needed."""

import asyncio
import base64
import hashlib
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from lxml import etree
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, ValidationError
from signxml import SignatureMethod
from signxml.exceptions import InvalidSignature
from signxml.xades import (
    XAdESDataObjectFormat,
    XAdESSignatureConfiguration,
    XAdESSigner,
    XAdESVerifier,
)

from reports.signing import names, revocation_lists, validation
from reports.signing.errors import Unsound, damage_reported
from reports.signing.revocation_lists import RevocationList

ATTACHMENT = "dcc.xml"
_NAMESPACES = {
    "ds": "http://www.w3.org/2000/09/xmldsig#",
    "xades": "http://uri.etsi.org/01903/v1.3.2#",
}
_PROPERTIES = "ds:Object/xades:QualifyingProperties/xades:SignedProperties"
_CHANGED = "The file was changed after it was signed."


def signed(xml: bytes, chain: list[x509.Certificate], key: Any) -> bytes:
    """Return the XML with an enveloped signature, of baseline B, as its last element."""
    is_ecdsa = isinstance(chain[0].public_key(), ec.EllipticCurvePublicKey)
    signer = XAdESSigner(
        signature_algorithm=SignatureMethod["ECDSA_SHA256" if is_ecdsa else "RSA_SHA256"],
        data_object_format=XAdESDataObjectFormat("Digital Calibration Certificate", "text/xml"),
    )
    root = signer.sign(parse(xml), key=key, cert=chain, always_add_key_value=False)
    written: bytes = etree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return written


def parse(xml: bytes) -> Any:
    return etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True))


def signed_digest(xml: bytes) -> bytes:
    """Return a digest that stays the same when a program saves the file with other line ends."""
    return hashlib.sha256(etree.tostring(parse(xml), method="c14n")).digest()


def check_signature(
    xml: bytes, roots: list[bytes], lists: Iterable[RevocationList] = ()
) -> validation.Signature:
    """Do for a DCC what `validation.check_signature` does for a PDF."""
    with damage_reported("a signed DCC"):
        root = parse(xml)
        element = _only_signature(root)
        encoded = element.iterfind("ds:KeyInfo/ds:X509Data/ds:X509Certificate", _NAMESPACES)
        own, *others = (asn1_x509.Certificate.load(base64.b64decode(e.text)) for e in encoded)
        stated = element.findtext(f"{_PROPERTIES}/*/xades:SigningTime", namespaces=_NAMESPACES)
        at = datetime.fromisoformat(stated)
        validation.require_in_date(own, at)
        _require_intact(xml, own, at)
        path = _path_to_root(own, others, validation.anchors(roots), at)
        validation.require_trusted_signer(own, trusted=bool(path))
        lists = [*lists, *validation.lists_among(roots)]
        key = revocation_lists.judge([own, *others, *path], signed_digest(xml), at, False, lists)
        return validation.Signature(names.name_of(own), at, {ATTACHMENT: xml}, None, {}, key)


def _only_signature(root: Any) -> Any:
    """Return the signature, and refuse everything in the file that it would not cover."""
    found = root.findall(".//ds:Signature", _NAMESPACES)
    if not found:
        raise Unsound(
            "This DCC has no signature of its own. Flowlab 0.1.0 signed only the PDF, which "
            "contains the DCC. Verify the PDF."
        )
    signature = found[0]
    parts = [etree.QName(part).localname for part in signature.iterchildren(etree.Element)]
    # A comment inside a number would make some programs read only its first digits.
    unsigned = root.xpath("//comment() | //processing-instruction()")
    if (
        len(found) > 1
        or signature.getparent() is not root
        or unsigned
        or root.getroottree().docinfo.doctype
        or parts != ["SignedInfo", "SignatureValue", "KeyInfo", "Object"]
        or len(signature.xpath("ds:Object/* | ds:Object/*/*", namespaces=_NAMESPACES)) != 2
        or signature.find("ds:SignedInfo/ds:Reference", _NAMESPACES).get("URI") != ""
    ):
        raise Unsound("Something was added to the file after it was signed.")
    return signature


def _require_intact(xml: bytes, own: asn1_x509.Certificate, at: datetime) -> None:
    expected = XAdESSignatureConfiguration(location="./", verification_time=at)
    certificate = x509.load_der_x509_certificate(own.dump())
    try:
        XAdESVerifier().verify(xml, x509_cert=certificate, expect_config=expected)
    except InvalidSignature as error:
        raise Unsound(_CHANGED) from error


def _path_to_root(
    own: asn1_x509.Certificate,
    others: list[asn1_x509.Certificate],
    roots: list[asn1_x509.Certificate],
    at: datetime,
) -> list[asn1_x509.Certificate]:
    context = ValidationContext(trust_roots=roots, moment=at, allow_fetching=False)
    try:
        path = asyncio.run(CertificateValidator(own, others, context).async_validate_path())
    except (PathError, ValidationError):
        return []
    return list(path.iter_certs(include_root=True))
