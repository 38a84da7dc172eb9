import re
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab.files.models import StoredFile
from flowlab.formatting.locale import CERTIFICATE_LANGUAGES, DOCUMENT_LANGUAGE
from flowlab.history.models import Record
from reports import languages
from reports.branding import patterns, placeholders

_VERDICTS = (
    "pass",
    "conditional pass",
    "conditional fail",
    "fail",
    "incomplete",
    "not assessed",
    "The meter conforms",
    "The meter conforms conditionally",
    "The meter conditionally does not conform",
    "The meter does not conform",
    "Incomplete: the meter is not shown to conform",
    "As found, it conformed.",
    "As found, it conformed conditionally.",
    "As found, it was not shown to conform.",
    "As found, it conditionally did not conform.",
    "As found, it did not conform.",
)


def _bare_words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def _standard_wording(label: Any) -> "models.TextField[str, str]":
    return models.TextField(label, blank=True, max_length=1000)


class Branding(Record):
    """The lab's one set of choices for its documents. A lab that has made none has no row."""

    class Layout(models.TextChoices):
        SHORT = "short", _("Short, on two pages")
        FULL = "full", _("Full, with every run")

    layout = models.CharField(
        _("default layout"),
        max_length=5,
        choices=Layout,
        default=Layout.FULL,
        help_text=_("It is used when the job's procedure does not choose a layout."),
    )
    language = models.CharField(
        _("default language"),
        max_length=2,
        choices=CERTIFICATE_LANGUAGES,
        default=DOCUMENT_LANGUAGE,
        help_text=_("It is used when no language is set for the customer."),
    )
    second_language = models.CharField(
        _("default second language"),
        max_length=2,
        choices=CERTIFICATE_LANGUAGES,
        blank=True,
        help_text=_("The certificate is printed in both languages, side by side."),
    )
    decimal_mark = models.CharField(
        _("decimal mark"),
        max_length=8,
        default="language",
        choices=[
            ("language", _("As in the first language")),
            ("point", _("Always a point")),
            ("comma", _("Always a comma")),
        ],
    )
    paper = models.CharField(
        _("paper size"), max_length=6, default="A4", choices=[("A4", "A4"), ("letter", "US Letter")]
    )
    number_pattern = models.CharField(
        _("number pattern"),
        max_length=60,
        default=patterns.Pattern.standard("CC").text,
        validators=[patterns.validate],
        help_text=_(
            "{year} is the year, {yy} is its last two digits, and {number:4} is a running number "
            "with at least four digits. If the pattern contains the year, the running number "
            "starts again each year."
        ),
    )
    mark = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("accreditation mark"),
        null=True,
        editable=False,
        related_name="+",
    )
    footer = models.CharField(
        _("footer"),
        max_length=240,
        blank=True,
        help_text=_(
            "Text for the bottom of every page of every document, such as your telephone number."
        ),
    )
    wording_en = _standard_wording(_("standard wording in English"))
    wording_de = _standard_wording(_("standard wording in German"))
    wording_es = _standard_wording(_("standard wording in Spanish"))
    wording_fr = _standard_wording(_("standard wording in French"))

    # Signing holds the set-up, so the pattern cannot change while a number is claimed.
    part_of_setup = True

    class Meta:
        verbose_name = verbose_name_plural = _("certificate settings")

    def __str__(self) -> str:
        return str(_("Certificate settings"))

    def get_absolute_url(self) -> str:
        return reverse("branding")

    def clean(self) -> None:
        if self.second_language == self.language:
            message = _(
                "The second language must be different from the first. Choose another, or none."
            )
            raise ValidationError({"second_language": message})

    @classmethod
    def current(cls) -> "Branding":
        return cls.objects.filter(pk=1).first() or cls()

    def standard_wording(self, codes: list[str]) -> dict[str, str]:
        """Return the lab's wording for each language. It is never dropped for lack of a version."""
        order = [*codes, *(code for code, _name in CERTIFICATE_LANGUAGES)]
        versions = {code: getattr(self, f"wording_{code}") for code in order}
        other = next(filter(None, versions.values()), "")
        return {code: versions[code] or other for code in codes}


class OwnWording(Record):
    """The lab's own words for one of Flowlab's sentences, in one language."""

    language = models.CharField(_("language"), max_length=2, choices=CERTIFICATE_LANGUAGES)
    english = models.TextField(_("Flowlab's sentence in English"), max_length=1000)
    text = models.TextField(_("your wording"), max_length=1000)

    class Meta:
        verbose_name = verbose_name_plural = _("own wording")
        constraints = [
            models.UniqueConstraint(
                fields=["language", "english"],
                condition=models.Q(void_reason=""),
                name="sentence_worded_once",
                violation_error_message=_(
                    "The lab has already reworded this sentence. Edit that wording instead."
                ),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_language_display()}: {self.english[:60]}"

    def get_absolute_url(self) -> str:
        return reverse("wording", args=[self.language])

    @classmethod
    def of(cls, code: str) -> dict[str, str]:
        """Return the lab's wordings in a language, under the English sentences."""
        own = cls.objects.live().filter(language=code).order_by("pk")
        return {each.english: placeholders.ready_to_fill(each.text) for each in own}

    def clean(self) -> None:
        if self.english not in languages.catalogue():
            raise ValidationError({"english": _("Flowlab has no such sentence.")})
        self.text = " ".join(self.text.split())
        needed = placeholders.of(self.english)
        if placeholders.of(self.text) != needed or placeholders.has_stray_brace(self.text):
            keep = _("Keep these placeholders exactly as they are, and add no others: %s")
            none = _("This sentence has no placeholder, so do not use braces, “%s” or “%d” in it.")
            raise ValidationError({"text": keep % ", ".join(needed) if needed else none})
        if self.english in _VERDICTS:
            self._require_a_verdict_of_its_own()

    def _require_a_verdict_of_its_own(self) -> None:
        own = OwnWording.of(self.language)
        for other in _VERDICTS:
            # Flowlab's own words stay taken, as they return when the lab voids its wording.
            taken = (own.get(other), languages.catalogue()[other].get(self.language, other))
            is_taken = _bare_words(self.text) in map(_bare_words, filter(None, taken))
            if other != self.english and is_taken:
                message = _("These words are already used for another verdict: “%s”.")
                raise ValidationError({"text": message % other})
