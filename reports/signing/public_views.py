"""The trust root and the revocation lists, which need no login."""

from collections.abc import Callable
from typing import Any

from cryptography.hazmat.primitives.serialization import Encoding
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.utils.cache import add_never_cache_headers

from flowlab import access
from flowlab.files.views import download
from reports.models import SigningKey
from reports.signing import keys, revocation

_PEM = "application/x-pem-file"


@access.allow(access.PUBLIC)
def trust_root(request: Any) -> HttpResponse:
    return _download(request, revocation.trust_file, "trust-root.pem", _PEM)


@access.allow(access.PUBLIC)
def revocation_lists(request: Any) -> HttpResponse:
    """Serve all of the lab's revocation lists in one file, for `flowlab verify --crl`."""
    return _download(request, revocation.published_lists, "revocations.pem", _PEM)


@access.allow(access.PUBLIC)
def crl(request: Any, fingerprint: str) -> HttpResponse:
    """Serve one authority's revocation list, at the address that its certificates name."""
    authority = keys.made_key(fingerprint)
    if authority is None or authority.user_id:
        raise Http404

    def as_der() -> bytes:
        return revocation.crl_of(authority).public_bytes(Encoding.DER)

    return _download(request, as_der, f"{fingerprint[:16]}.crl", "application/pkix-crl")


def _download(request: Any, make: Callable[[], bytes], name: str, media_type: str) -> HttpResponse:
    if not request.lab.pk:
        raise Http404
    # Only `flowlab serve` makes the authority as it starts.
    if not SigningKey.objects.exists():
        keys.authority()
    try:
        response = download(make(), name, media_type)
    except ValidationError as error:
        # The key secret is wrong. An answer without the lists would hide a revocation.
        return HttpResponse(" ".join(error.messages), "text/plain", status=503)
    add_never_cache_headers(response)
    return response
