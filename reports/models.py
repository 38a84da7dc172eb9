import json
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.refusals import Mendable
from installations.models import Installation
from reports import documents, links
from reports.conventions import as_printed
from reports.documents.base import DocumentKind, Question
from reports.format import Snapshot


class Report(Record):
    """A document of any kind. Its snapshot never changes: a new draft is a new report."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        RETURNED = "returned", _("Returned")
        OUTDATED = "outdated", _("Outdated")
        SIGNED = "signed", _("Signed")
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    kind = models.CharField(_("kind"), max_length=30, choices=documents.choices)
    subject_id = models.BigIntegerField(editable=False)
    """The record that it is about, whose model follows from the kind."""
    subject_name = models.CharField(_("subject"), max_length=300, editable=False)
    installation = models.ForeignKey(
        Installation,
        models.PROTECT,
        verbose_name=_("rig"),
        null=True,
        editable=False,
        related_name="reports",
    )
    options = models.JSONField(_("options"), default=dict, blank=True)
    remarks = models.TextField(
        _("remarks"),
        blank=True,
        max_length=4000,
        help_text=_("They are printed on the first page of the document."),
    )
    snapshot_file = models.ForeignKey(StoredFile, models.PROTECT, editable=False, related_name="+")
    conclusion = models.CharField(_("conclusion"), max_length=30, blank=True, editable=False)

    status = models.CharField(
        _("status"),
        max_length=12,
        choices=Status,
        default=Status.DRAFT,
        editable=False,
        db_index=True,
    )
    comment = models.TextField(_("reviewer's comment"), blank=True, editable=False)
    series = models.CharField(max_length=30, blank=True, editable=False)
    sequence = models.PositiveIntegerField(null=True, editable=False)
    number = models.CharField(_("number"), max_length=40, blank=True, editable=False, db_index=True)
    signed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("signed by"),
        null=True,
        editable=False,
        related_name="+",
    )
    signed_at = models.DateTimeField(_("signed on"), null=True, editable=False)
    pdf = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name="PDF", null=True, editable=False, related_name="+"
    )
    dcc = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name="DCC", null=True, editable=False, related_name="+"
    )
    deviation = models.TextField(_("deviation"), blank=True, editable=False)
    """All that the signer wrote for the customer: the printed answers, each once."""
    answers = models.JSONField(_("answers"), default=list, blank=True, editable=False)
    """The questions that the signer was asked, with the answers, as the PDF carries them."""
    public_key = models.CharField(max_length=40, null=True, unique=True, editable=False)  # noqa: DJ001
    """The part of its public address that cannot be guessed. It is drawn at signing."""

    amendment_reason = models.TextField(_("reason for the amendment"), blank=True, editable=False)
    """Set on a signed document once its amendment is opened."""
    amends = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("amends"),
        null=True,
        editable=False,
        related_name="amendments",
    )
    changes = models.TextField(
        _("what has changed"),
        blank=True,
        max_length=4000,
        help_text=_(
            "This is printed in the amendment, together with the reason for the amendment."
        ),
    )
    withdrawal_reason = models.TextField(_("reason for withdrawal"), blank=True, editable=False)
    ended_at = models.DateTimeField(_("no longer valid since"), null=True, editable=False)

    copied = ("subject_name",)
    unlisted = ("subject_id", "snapshot_file", "series", "sequence", "public_key", "answers")

    class Meta:
        verbose_name = _("document")
        constraints = [
            models.UniqueConstraint(fields=["series", "sequence"], name="one_number_once")
        ]
        indexes = [models.Index(fields=["kind", "subject_id"])]

    def __str__(self) -> str:
        return self.number or str(_("Draft %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def spec(self) -> DocumentKind:
        return documents.by_slug()[self.kind]

    @property
    def subject(self) -> Any:
        return self.spec.subject_model.objects.get(pk=self.subject_id)

    @property
    def validity(self) -> str:
        """`valid`, `superseded` or `withdrawn`; empty before signing."""
        return "valid" if self.status == self.Status.SIGNED else self.status if self.number else ""

    @property
    def successor(self) -> "Report | None":
        if self.status != self.Status.SUPERSEDED:
            return None
        return self.amendments.exclude(number="").first()

    @cached_property
    def questions(self) -> list[Question]:
        """What its signer must answer, worded as the document words it."""
        with as_printed(self.snapshot):
            return self.spec.all_questions(self.snapshot)

    @property
    def departures(self) -> list[str]:
        return [str(line) for question in self.questions for line in question.lines]

    @property
    def why_no_dcc(self) -> str:
        if self.number and self.spec.dcc:
            return str(
                _(
                    "It has no digital calibration certificate (DCC), because the lab's country "
                    "was not set when it was signed."
                )
            )
        return str(_("Only a signed calibration certificate has a DCC."))

    @property
    def why_not_valid(self) -> Mendable:
        """For a document that is not valid, say why, with a link to what took its place."""
        if successor := self.successor:
            message = _("This document is no longer valid. It was replaced by %s.") % successor
            return Mendable(message, links.to_record(successor))
        if self.number:
            withdrawn = _("This document is no longer valid. It was withdrawn.")
            return Mendable(withdrawn, links.to_record(self.subject))
        return Mendable(_("This document has not been signed."), links.to_record(self))

    def other_valid_refusal(self, amended: "Report | None") -> str:
        """Return a refusal if the subject may have only one valid document, and has that."""
        if not self.spec.one_valid or amended or not (valid := self.valid_siblings().first()):
            return ""
        message = _(
            "%s has been signed and is still valid. To replace it, a supervisor must open an "
            "amendment."
        )
        amend = links.to_page(_("Amend %s") % valid, "report-amend", valid.pk)
        return Mendable(message % valid, amend)

    def valid_siblings(self) -> "models.QuerySet[Report]":
        """Return the valid documents of this kind on this subject."""
        same = Report.objects.filter(kind=self.kind, subject_id=self.subject_id)
        return same.filter(status=self.Status.SIGNED).order_by("pk")

    @cached_property
    def snapshot(self) -> Snapshot:
        snapshot: Snapshot = json.loads(self.snapshot_file.data)
        return snapshot


class Decision(Record):
    """A supervisor's decision that a document stays valid despite a concern."""

    report = models.ForeignKey(
        Report, models.PROTECT, verbose_name=_("document"), related_name="decisions"
    )
    key = models.CharField(_("cause"), max_length=200)
    concern = models.TextField(_("concern"))
    """As the supervisor read it."""
    reason = models.TextField(_("why the document stays valid"), max_length=2000)

    class Meta:
        verbose_name = _("decision on a document")
        verbose_name_plural = _("decisions on documents")
        constraints = [models.UniqueConstraint(fields=["report", "key"], name="decided_once")]

    def __str__(self) -> str:
        return str(_("Decision on %s") % self.report)

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.report_id])


class Examination(models.Model):
    """The concerns about a valid document. It only saves time: all of it follows from history."""

    report = models.OneToOneField(
        Report, models.PROTECT, primary_key=True, related_name="examination"
    )
    lab_state = models.CharField(max_length=200)
    """The state of the lab for which it holds."""
    since = models.DateTimeField()
    """When the document was signed."""
    footing = models.JSONField()
    compared = models.JSONField(default=dict)
    """For each later calibration that was tried, whether it moves the document's results."""
    concerns = models.JSONField(default=list)
    concern_count = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Examination of document {self.pk}"


class LabFont(Record):
    """A font that the lab has added, for a script that the installed ones lack."""

    name = models.CharField(_("name"), max_length=200, editable=False)
    scripts = models.CharField(_("scripts"), max_length=300, editable=False)
    file = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("file"), editable=False, related_name="+"
    )

    class Meta:
        verbose_name = _("font")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("fonts")


class SigningKey(models.Model):
    """The lab's authority, or a supervisor's key. Retired ones stay, for their documents."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    """None for an authority."""
    issuer = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    certificate_pem = models.TextField()
    encrypted_key_pem = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    retired_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Key {self.pk}"
