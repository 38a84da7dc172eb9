import hashlib
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.accounts.models import Lab
from flowlab.files.views import download
from flowlab.formatting.locale import CERTIFICATE_LANGUAGES
from flowlab.refusals import joined
from flowlab.tables.layout import cleaned_options
from flowlab.web.pages import Action, Page, RecordFormPage, VoidPage
from flowlab.web.sheets import Col, Sheet
from reports import languages, numbering
from reports.branding import services, specimen
from reports.branding.forms import BrandingForm, WordingForm
from reports.branding.models import Branding, OwnWording
from reports.certificates.options import OPTIONS

_NAMES = dict(CERTIFICATE_LANGUAGES)


class BrandingView(Page):
    access = access.READ
    template_name = "branding/settings.html"
    title = _("Certificate settings")
    actions = (Action(_("Edit"), "branding-edit"), Action(_("Preview"), "branding-preview"))

    def get_parents(self) -> list[Any]:
        return [Lab.current()]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        branding = Branding.current()
        return super().get_context_data(
            branding=branding,
            next_number=numbering.next_by(services.pattern_of(branding), timezone.now()).text,
            languages=[
                {
                    "code": code,
                    "name": name,
                    "standard_wording": getattr(branding, f"wording_{code}"),
                    "reworded": len(OwnWording.of(code)),
                }
                for code, name in CERTIFICATE_LANGUAGES
            ],
            **kwargs,
        )


class BrandingEditView(RecordFormPage):
    access = access.ADMINISTER
    template_name = "branding/settings_form.html"
    form_class = BrandingForm
    atomic = False
    intro = _(
        "Signed documents never change. If your change affects a draft, a new draft must be made."
    )

    def get_record(self) -> Branding:
        return Branding.current()

    def get_title(self) -> Any:
        return _("Edit the certificate settings")

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        """A preview saves nothing, so it needs no reason."""
        parts = super().get_forms(**bound)
        if self._wants_preview and len(parts) > 1:
            parts[-1].fields["reason"].required = False
        return parts

    @property
    def _wants_preview(self) -> bool:
        return "preview" in self.request.POST

    def save(self, *parts: Any) -> Any:
        branding = parts[0].branding()
        if self._wants_preview:
            return preview_response(specimen.pdf(branding))
        change = parts[-1].cleaned_data if len(parts) > 1 else {}
        return services.save(branding, self.user, **change)


def preview_response(pdf: bytes) -> HttpResponse:
    return download(pdf, "preview.pdf", "application/pdf")


@access.allow(access.READ)
def preview(request: HttpRequest) -> HttpResponse:
    """The address may name a layout and languages, as a draft's options do."""
    asked = {each.key: request.GET[each.key] for each in OPTIONS if request.GET.get(each.key)}
    try:
        return preview_response(specimen.pdf(Branding.current(), cleaned_options(OPTIONS, asked)))
    except ValidationError as error:
        messages.error(request, joined(error.messages))
        return redirect("branding")


@access.allow(access.READ)
def mark(request: HttpRequest) -> HttpResponse:
    if not (picture := Branding.current().mark):
        raise Http404
    return HttpResponse(picture.data, "image/png")


def _key(english: str) -> str:
    """Name a sentence in an address."""
    return hashlib.sha256(english.encode()).hexdigest()[:16]


def _language_in(page: Page) -> str:
    if page.kwargs["code"] not in _NAMES:
        raise Http404
    return str(page.kwargs["code"])


class WordingListView(Page):
    access = access.READ
    template_name = "branding/wording.html"

    def get_title(self) -> Any:
        return _("Sentences of certificates and emails: %s") % _NAMES[_language_in(self)]

    def get_parents(self) -> list[Any]:
        return [Branding.current()]

    def get_actions(self) -> list[Action]:
        query = f"language={_language_in(self)}"
        return [Action(_("Preview"), "branding-preview", query=query, quiet=True)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        code, asked = _language_in(self), self.request.GET.get("q", "").casefold().split()
        own = {each.english: each.text for each in OwnWording.objects.live().filter(language=code)}
        rows = [
            {"english": english, "given": given.get(code, ""), "own": own.get(english, "")}
            for english, given in languages.catalogue().items()
        ]
        rows = [row for row in rows if all(w in " ".join(row.values()).casefold() for w in asked)]
        rows.sort(key=lambda row: not row["own"])
        columns = [Col("english", _("English"))]
        if code != "en":
            columns.append(Col("given", _("Translation by a language model")))
        columns.append(Col("own", _("The lab's own wording")))
        if self.user.can_administer:
            columns.append(
                Col(
                    lambda row: _("Edit"),
                    _("Reword"),
                    link=lambda row: reverse("wording-edit", args=[code, _key(row["english"])]),
                )
            )
        sheet = Sheet("", columns, rows) if rows else None
        return super().get_context_data(sheet=sheet, **kwargs)


class WordingEditView(RecordFormPage):
    access = access.ADMINISTER
    template_name = "branding/wording_form.html"
    form_class = WordingForm

    def get_record(self) -> OwnWording:
        code, sentences = _language_in(self), languages.catalogue()
        english = next((each for each in sentences if _key(each) == self.kwargs["key"]), None)
        if english is None:
            raise Http404
        stored = OwnWording.objects.live().filter(language=code, english=english).first()
        given = sentences[english].get(code, english)
        return stored or OwnWording(language=code, english=english, text=given)

    def get_title(self) -> Any:
        return _("Reword a sentence: %s") % _NAMES[self.record.language]

    def get_parents(self) -> list[Any]:
        return [Branding.current()]

    def get_actions(self) -> list[Action]:
        if not self.record.pk:
            return []
        return [
            Action(_("Go back to Flowlab's wording"), "wording-void", (self.record.pk,), quiet=True)
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        given = languages.catalogue()[self.record.english].get(self.record.language)
        return super().get_context_data(english=self.record.english, given=given, **kwargs)


class WordingVoidView(VoidPage):
    access = access.ADMINISTER
    model = OwnWording
    intro = _("New drafts will have Flowlab's wording again. The history keeps yours.")
