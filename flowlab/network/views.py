from typing import Any

import segno
from cryptography.hazmat.primitives.serialization import Encoding
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.network import certificates, site
from flowlab.web.pages import Page


class ConnectView(Page):
    """Anyone may read it, since a device needs it before its first login."""

    access = access.PUBLIC
    title = _("Connect a device")
    template_name = "network/connect.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        serving = site.serving
        urls = serving.urls if serving else list(filter(None, [settings.PUBLIC_URL]))
        if urls:
            kwargs |= {"url": urls[0], "other_urls": urls[1:], "code": _qr_code(f"{urls[0]}/")}
        if serving and not serving.own_certificate:
            authority = certificates.read(certificates.authority_file())
            kwargs |= {
                "authority": authority.subject.rfc4514_string().removeprefix("CN="),
                "fingerprint": certificates.fingerprint(authority),
                "help_url": serving.help_url,
                "help_code": _qr_code(serving.help_url, scale=4),
            }
        return super().get_context_data(serving=serving, **kwargs)


@access.allow(access.PUBLIC)
def authority_certificate(request: HttpRequest) -> HttpResponse:
    if site.serving is None or site.serving.own_certificate:
        raise Http404
    content = certificates.read(certificates.authority_file()).public_bytes(Encoding.PEM)
    return HttpResponse(content, content_type="application/x-x509-ca-cert")


def _qr_code(text: str, scale: int = 7) -> SafeString:
    code = segno.make_qr(text, error="m")
    return SafeString(code.svg_inline(scale=scale, border=2, title="QR code"))
