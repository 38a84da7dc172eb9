"""Asking an OpenID Connect provider who someone is: the authorization code flow, with PKCE."""

import logging
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypedDict
from urllib.parse import quote

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from flowlab.environment import is_private_channel

log = logging.getLogger(__name__)

TIMEOUT_S = 10
CLOCK_TOLERANCE_S = 120
_ROUNDING_S = 2
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
"""Only signatures by a private key count, even if the provider also offers unsigned tokens."""
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")


class Attempt(TypedDict):
    """What the session keeps while the browser is at the provider."""

    url: str
    redirect_uri: str
    state: str
    nonce: str
    code_verifier: str
    started: float
    fresh: bool


class Failed(ValidationError):
    """The provider did not say who this is. The message is fit to show."""


def begin(redirect_uri: str, *, fresh: bool) -> Attempt:
    """With `fresh`, the person must prove who they are again, even if they are logged in there."""
    demands = {"prompt": "login", "max_age": "0"} if fresh else {}
    with _explaining_failures():
        made = _client().create_authorization_url(redirect_uri, **demands)
    return Attempt(
        url=made["url"],
        redirect_uri=redirect_uri,
        state=made["state"],
        nonce=made["nonce"],
        code_verifier=made["code_verifier"],
        started=time.time(),
        fresh=fresh,
    )


def subject_of(attempt: Attempt, answer: Mapping[str, Any]) -> str:
    """Return the provider's lasting identifier of the person. The caller has matched `state`."""
    if "error" in answer or not answer.get("code"):
        log.warning("The provider refused a login: %.60r", answer.get("error"))
        raise Failed(_("The login at %s was cancelled or refused.") % settings.OIDC_NAME)
    with _explaining_failures():
        if answer.get("iss", settings.OIDC_ISSUER) != settings.OIDC_ISSUER:
            raise ValueError("The answer names another issuer.")
        client = _client()
        tokens = client.fetch_access_token(
            attempt["redirect_uri"], code=answer["code"], code_verifier=attempt["code_verifier"]
        )
        waited_s = time.time() - attempt["started"]
        # Without these options, the library accepts a token that was meant for another client.
        expected = {
            "iss": {"essential": True, "values": [settings.OIDC_ISSUER]},
            "aud": {"essential": True, "values": [settings.OIDC_CLIENT_ID]},
        }
        claims = client.parse_id_token(tokens, attempt["nonce"], expected, leeway=CLOCK_TOLERANCE_S)
        subject = claims and claims["sub"]
        if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
            raise ValueError("The answer has no ID token with a usable subject.")
    if attempt["fresh"] and not _is_fresh(claims, attempt["started"], waited_s):
        stale = _("%s did not confirm that you have just logged in there again.")
        raise Failed(stale % settings.OIDC_NAME)
    return subject


def _is_fresh(claims: Mapping[str, Any], started: float, waited_s: float) -> bool:
    """Whoever sits at the browser can take `prompt` out of the address, so the time is checked.

    The age of the login is taken from the provider's own two times, so that a difference between
    the clocks lets no earlier login pass.
    """
    if not (logged_in := claims.get("auth_time")):
        return False
    young = claims["iat"] - logged_in <= waited_s + _ROUNDING_S
    return bool(young and logged_in >= started - CLOCK_TOLERANCE_S)


def _client() -> Any:
    """Nothing is cached, so the provider's new keys and addresses hold at once."""
    from authlib.integrations.django_client import OAuth

    client = OAuth().register(
        "provider",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET or None,
        server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid",
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_S,
        },
    )
    metadata = client.load_server_metadata()
    if metadata.get("issuer") != settings.OIDC_ISSUER:
        raise ValueError("The issuer that it states is not exactly FLOWLAB_OIDC_ISSUER.")
    if not all(is_private_channel(metadata.get(name, "")) for name in _ENDPOINTS):
        raise ValueError("One of its endpoints is missing, or does not use HTTPS.")
    metadata["id_token_signing_alg_values_supported"] = _ALGORITHMS
    if client.client_secret:
        basic = "client_secret_basic"
        if basic in metadata.get("token_endpoint_auth_methods_supported", [basic]):
            # RFC 6749, 2.3.1, asks for this encoding, which the library leaves out.
            client.client_secret = quote(client.client_secret, safe="")
        else:
            client.client_kwargs.update(token_endpoint_auth_method="client_secret_post")  # noqa: S106
    return client


@contextmanager
def _explaining_failures() -> Iterator[None]:
    from requests import ConnectionError, Timeout

    try:
        yield
    except (ConnectionError, Timeout) as error:
        log.warning("The provider cannot be reached: %s", error)
        raise Failed(_("%s cannot be reached. Try again later.") % settings.OIDC_NAME) from error
    except Exception as error:  # A malformed answer raises errors of many kinds in the libraries.
        log.warning("The provider's answer was refused: %s: %s", type(error).__name__, error)
        refused = _("The answer from %s cannot be accepted. The server's log shows why.")
        raise Failed(refused % settings.OIDC_NAME) from error
