"""Validation data: what a PDF carries so that it can be checked when its issuers are gone."""

import asyncio
import logging
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from asn1crypto import crl, ocsp, x509
from pyhanko.sign.validation.dss import DocumentSecurityStore
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, RevokedError, ValidationError
from pyhanko_certvalidator.fetchers.aiohttp_fetchers import AIOHttpFetcherBackend

from reports.signing import names
from reports.signing.errors import Revoked

TIMEOUT_S = 5
KEPT_S = 600
"""An issuer is asked at most once in this time, so that an offline lab seldom has to wait."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Evidence:
    certificates: tuple[x509.Certificate, ...] = ()
    crls: tuple[crl.CertificateList, ...] = ()
    ocsp_answers: tuple[ocsp.OCSPResponse, ...] = ()

    def embed(self, writer: Any) -> None:
        """Add it to the PDF's document security store."""
        DocumentSecurityStore.supply_dss_in_writer(
            writer, None, certs=self.certificates, crls=self.crls, ocsps=self.ocsp_answers
        )


def from_issuers(own: x509.Certificate, others: Iterable[x509.Certificate]) -> Evidence:
    """Ask the addresses in a chain of certificates whether they are revoked.

    Raise `Revoked` if one is. An issuer that cannot be reached does not stop the signing.
    """
    chain = tuple(certificate.dump() for certificate in (own, *others))
    return _fetched(chain, int(time.monotonic() // KEPT_S))


@lru_cache(maxsize=16)
def _fetched(chain: tuple[bytes, ...], period: int) -> Evidence:
    certificates = tuple(x509.Certificate.load(der) for der in chain)
    if not any(each.crl_distribution_points or each.ocsp_urls for each in certificates):
        return Evidence(certificates)
    evidence = asyncio.run(_ask_issuers(certificates))
    if not (evidence.crls or evidence.ocsp_answers):
        name = names.name_of(certificates[0])
        logger.warning("The issuer of %s gave no revocation data. Documents will lack it.", name)
    return evidence


async def _ask_issuers(certificates: tuple[x509.Certificate, ...]) -> Evidence:
    subjects = [each.subject for each in certificates]
    tops = [each for each in certificates if each.self_issued or each.issuer not in subjects]
    async with AIOHttpFetcherBackend(per_request_timeout=TIMEOUT_S) as fetchers:
        context = ValidationContext(trust_roots=tops, allow_fetching=True, fetchers=fetchers)
        try:
            await CertificateValidator(certificates[0], certificates, context).async_validate_path()
        except RevokedError as error:
            name = names.name_of(certificates[0])
            raise Revoked(f"The certificate of {name} was revoked by its issuer.") from error
        except (PathError, ValidationError) as error:
            logger.warning("Revocation data could not be checked: %s", error)
        return Evidence(certificates, tuple(context.crls), tuple(context.ocsps))
