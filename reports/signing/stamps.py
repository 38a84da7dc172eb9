"""RFC 3161 time stamps: asking for one, and checking one. No Django is needed.

A stamp is made after the signature, so the signature cannot cover it. The stamp's own signature
covers its time and its attributes. All the rest, its frame, is the same in every stamp of one
service: a trial stamp shows it beforehand, and its digest goes into the signed bytes.
"""

import asyncio
import base64
import hashlib
import urllib.request
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from urllib.parse import unquote, urlsplit

from asn1crypto import cms, core, tsp, x509
from pyhanko.sign.general import extract_certificate_info
from pyhanko.sign.timestamps import TimeStamper
from pyhanko.sign.validation.generic_cms import validate_sig_integrity
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, ValidationError

from reports.signing import evidence
from reports.signing.names import name_of

TIMEOUT_S = 10
MOST_BYTES = 100_000
_DATA_FRAME = ("version", "digest_algorithms", "certificates", "crls")
_SIGNER_FRAME = ("version", "sid", "digest_algorithm", "signature_algorithm", "unsigned_attrs")


@dataclass(frozen=True)
class Stamp:
    service: str
    at: datetime


class Service(TimeStamper):
    def __init__(self, url: str):
        super().__init__()
        self.url = urlsplit(url)

    def frame(self) -> str:
        return frame(asyncio.run(self.async_dummy_response("sha256")))

    def evidence(self) -> evidence.Evidence:
        """Return the validation data for the service's own certificates."""
        trial = asyncio.run(self.async_dummy_response("sha256"))
        certificates = extract_certificate_info(trial["content"])
        return evidence.from_issuers(certificates.signer_cert, certificates.other_certs)

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        try:
            return rebuilt(await super().async_timestamp(message_digest, md_algorithm))
        except OSError:
            raise
        except Exception as error:
            # An answer that is not a stamp can raise nearly anything inside the parser.
            raise ValueError("its answer is not a time stamp for this request.") from error

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        login, _, host = self.url.netloc.rpartition("@")
        headers = {"Content-Type": "application/timestamp-query"}
        address = self.url._replace(netloc=host).geturl()
        request = urllib.request.Request(address, req.dump(), headers)  # noqa: S310 - only HTTP(S)
        if login:
            # A redirect must not carry the login to another host.
            basic = base64.b64encode(unquote(login).encode()).decode()
            request.add_unredirected_header("Authorization", f"Basic {basic}")
        with urllib.request.urlopen(request, timeout=TIMEOUT_S) as answer:  # noqa: S310
            return tsp.TimeStampResp.load(answer.read(MOST_BYTES))


def frame(token: cms.ContentInfo) -> str:
    data = token["content"]
    parts = [
        *_parts(data, _DATA_FRAME).items(),
        *_parts(data["signer_infos"][0], _SIGNER_FRAME).items(),
    ]
    return hashlib.sha256(b"".join(name.encode() + part.dump() for name, part in parts)).hexdigest()


def rebuilt(token: cms.ContentInfo) -> cms.ContentInfo:
    """Build the token again from nothing but its frame and what its signature covers."""
    data = token["content"]
    [signer] = data["signer_infos"]
    info = core.ParsableOctetString(bytes(data["encap_content_info"]["content"]))
    signed = {"signed_attrs": signer["signed_attrs"], "signature": signer["signature"].native}
    content = _parts(data, _DATA_FRAME) | {
        "encap_content_info": {"content_type": "tst_info", "content": info},
        "signer_infos": [_parts(signer, _SIGNER_FRAME) | signed],
    }
    made = cms.ContentInfo({"content_type": "signed_data", "content": content})
    return cms.ContentInfo.load(made.dump())


def check(token: cms.ContentInfo, signature: bytes, roots: list[x509.Certificate]) -> Stamp:
    """Raise a `ValueError` unless the token stamps this signature. `roots` judge the service."""
    return check_content(token["content"], signature, roots)


def check_content(data: cms.SignedData, stamped: bytes, roots: list[x509.Certificate]) -> Stamp:
    """Raise a `ValueError` unless the content of a token stamps these bytes."""
    [signer], certificates = data["signer_infos"], extract_certificate_info(data)
    own, content = certificates.signer_cert, bytes(data["encap_content_info"]["content"])
    digest = hashlib.new(signer["digest_algorithm"]["algorithm"].native, content).digest()
    if not all(validate_sig_integrity(signer, own, "tst_info", digest)):
        raise ValueError("its signature is broken")
    info = tsp.TSTInfo.load(content)
    imprint = info["message_imprint"]
    algorithm = imprint["hash_algorithm"]["algorithm"].native
    if imprint["hashed_message"].native != hashlib.new(algorithm, stamped).digest():
        raise ValueError("it was made for other contents")
    at, uses = info["gen_time"].native, own.extended_key_usage_value
    if not (uses and "time_stamping" in uses.native):
        raise ValueError("its certificate is not meant for time stamps")
    if not own.not_valid_before <= at <= own.not_valid_after:
        raise ValueError("its certificate was not valid at that time")
    if roots:
        context = ValidationContext(trust_roots=roots, moment=at, allow_fetching=False)
        try:
            asyncio.run(
                CertificateValidator(own, certificates.other_certs, context).async_validate_path()
            )
        except (PathError, ValidationError) as error:
            raise ValueError("its service does not come from a trusted authority") from error
    return Stamp(name_of(own), at)


def _parts(whole: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: whole[name] for name in names if not isinstance(whole[name], core.Void)}
