from collections.abc import Callable
from datetime import datetime
from operator import itemgetter
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.http import Http404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from typing_extensions import TypedDict

from flowlab import access
from flowlab.history.text import printable
from flowlab.web.forms import ChangeForm
from flowlab.web.pages import Action, FormPage, Page, VoidPage
from flowlab.web.sheets import Col, Sheet
from reports.models import SigningKey
from reports.signing import keys, revocation, services
from reports.signing.forms import CertificateForm, HardwareTokenForm, RevokeKeyForm
from reports.signing.models import OwnCertificate, Revocation


class MadeKey(TypedDict):
    subject: str
    authority: bool
    expires_at: datetime
    fingerprint: str
    status: str


def made_keys() -> list[MadeKey]:
    """Return the keys that Flowlab made, newest first."""
    rows, revoked = [], set(Revocation.objects.values_list("fingerprint", flat=True))
    for key in SigningKey.objects.order_by("-pk"):
        certificate = keys.certificate(key)
        expiry, fingerprint = certificate.not_valid_after_utc, keys.fingerprint(certificate)
        if fingerprint in revoked:
            status = "revoked"
        elif key.retired_at:
            status = "retired"
        else:
            status = "expired" if expiry < timezone.now() else "active"
        rows.append(
            MadeKey(
                subject=printable(certificate.subject.rfc4514_string()),
                authority=key.user_id is None,
                expires_at=expiry,
                fingerprint=fingerprint,
                status=status,
            )
        )
    return rows


def _in_groups(fingerprint: str) -> str:
    return " ".join(fingerprint[start : start + 8] for start in range(0, 64, 8))


class KeyListView(Page):
    access = access.READ
    title = _("Signing keys")
    intro = _(
        "A document still verifies after its key is replaced or retired, or has expired. Revoke "
        "a key only if it was lost or stolen."
    )
    template_name = "signing/keys.html"
    actions = (
        Action(_("Add a signing certificate"), "key-import"),
        Action(_("Use a hardware token"), "key-token"),
        Action(_("Replace Flowlab's keys"), "keys-replace"),
    )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            own=self._brought_sheet(),
            made=self._made_sheet(),
            revoked=self._revoked_sheet(),
            stamp_service=urlsplit(settings.TSA_URL).hostname,
            **kwargs,
        )

    def _brought_sheet(self) -> Sheet | None:
        columns = [
            Col("subject", _("Issued to")),
            Col(lambda own: own.holder or _("All supervisors"), _("Used by")),
            Col("token_label", _("Hardware token")),
            *self._state_columns(lambda own: own.fingerprint),
        ]
        if self.user.can_administer:
            retire = Col(
                lambda own: "" if own.void_reason else _("Retire"),
                _("If no longer used"),
                link=lambda own: "" if own.void_reason else reverse("key-retire", args=[own.pk]),
            )
            columns.append(retire)
        brought = OwnCertificate.objects.select_related("holder").order_by("-pk")
        return Sheet("", columns, brought) if brought else None

    def _made_sheet(self) -> Sheet | None:
        columns = [Col("subject", _("Issued to")), *self._state_columns(itemgetter("fingerprint"))]
        made = made_keys()
        return Sheet("", columns, made) if made else None

    def _revoked_sheet(self) -> Sheet | None:
        columns = [
            Col("subject", _("Issued to")),
            Col("since", _("Revoked from")),
            Col("created_by", _("Revoked by")),
            Col("reason", _("Reason")),
            Col(lambda row: ", ".join(row.documents), _("Documents that no longer verify")),
        ]
        revoked = Revocation.objects.select_related("created_by").defer("signed_before")
        return Sheet("", columns, revoked.order_by("-pk")) if revoked.exists() else None

    def _state_columns(self, fingerprint: Callable[[Any], str]) -> list[Col]:
        columns = [
            Col("expires_at", _("Expires")),
            Col("status", _("Status"), badge=True),
            Col(lambda row: _in_groups(fingerprint(row)), "SHA-256"),
        ]
        revoke = Col(
            lambda row: _("Revoke"),
            _("If lost or stolen"),
            link=lambda row: reverse("key-revoke", args=[fingerprint(row)]),
        )
        return [*columns, revoke] if self.user.can_administer else columns


class CertificateImportView(FormPage):
    access = access.ADMINISTER
    title = _("Add a signing certificate")
    intro = _(
        "New documents will be signed with this certificate. Flowlab stores its key "
        "encrypted, and does not keep the file."
    )
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        return [CertificateForm(**bound)]

    def save(self, *parts: Any) -> OwnCertificate:
        given = parts[0].cleaned_data
        data = given["file"].read(services.MOST_BYTES + 1)
        return services.import_certificate(data, given["passphrase"], given["holder"], self.user)


class CertificateRetireView(VoidPage):
    access = access.ADMINISTER
    model = OwnCertificate
    intro = _(
        "No more documents will be signed with this certificate. Documents that were signed "
        "with it still verify."
    )
    submit = _("Retire")


class KeyReplaceView(FormPage):
    access = access.ADMINISTER
    title = _("Replace Flowlab's keys")
    intro = _(
        "Flowlab makes new keys and a new trust root. To verify new documents, customers must "
        "download the trust root again."
    )
    submit = _("Replace")

    def get_forms(self, **bound: Any) -> list[Any]:
        return [ChangeForm(**bound)]

    def save(self, *parts: Any) -> str:
        keys.replace_authority(self.user, parts[0].cleaned_data["reason"])
        messages.success(self.request, _("The keys are replaced."))
        return reverse("keys")


class TokenImportView(FormPage):
    access = access.ADMINISTER
    title = _("Use a hardware token")
    intro = _(
        "New documents are signed by a key on a PKCS#11 token that is connected to the server. "
        "The key stays on the token. Its PIN is stored encrypted."
    )
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        return [HardwareTokenForm(**bound)]

    def save(self, *parts: Any) -> OwnCertificate:
        given = dict(parts[0].cleaned_data)
        file = given.pop("file")
        certificates = file.read(services.MOST_BYTES + 1) if file else b""
        return services.import_from_token(by=self.user, certificates=certificates, **given)


class KeyRevokeView(FormPage):
    access = access.ADMINISTER
    intro = _(
        "Anything that is signed with this key after the given time will not verify. Documents "
        "that the lab signed earlier still verify. If you revoke the lab's authority, all the "
        "keys that it issued are revoked too. This cannot be undone."
    )
    submit = _("Revoke")
    atomic = False

    def get_title(self) -> Any:
        subjects = {key["fingerprint"]: key["subject"] for key in made_keys()}
        subjects.update(OwnCertificate.objects.values_list("fingerprint", "subject"))
        if self.kwargs["fingerprint"] not in subjects:
            raise Http404
        return _("Revoke the key of %s") % subjects[self.kwargs["fingerprint"]]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [RevokeKeyForm(**bound)]

    def save(self, *parts: Any) -> str:
        revocation.revoke(self.kwargs["fingerprint"], self.user, **parts[0].cleaned_data)
        done = _("The key is revoked. Ask your customers to download the trust root again.")
        messages.success(self.request, done)
        return reverse("keys")
