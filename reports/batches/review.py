"""What a supervisor must see of each certificate before signing many at once."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.utils.translation import gettext as _

from calibrations.meters import point_sheets
from calibrations.meters.models import MeterCalibration
from flowlab.accounts.models import Lab, User
from flowlab.formatting import dates, formats
from flowlab.formatting.locale import CERTIFICATE_LANGUAGES
from flowlab.history.text import all_printable
from flowlab.web.sheets import Sheet
from reports import authorship, languages, outdated, services
from reports.batches.services import already_pending
from reports.branding.models import Branding
from reports.certificates import accreditation, conformity, procedure_wording, wording
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import shown
from reports.concerns.services import Examiner
from reports.documents.base import Question
from reports.models import Report
from reports.outdated import Explanation


@dataclass(frozen=True)
class Note:
    text: str
    history_page: str = ""
    """Of a correction: the page with the old and the new values."""


@dataclass(eq=False)
class Review:
    """One draft. What it says comes from its snapshot, which is what would be signed."""

    report: Report
    obstacle: str = ""
    """Why this person cannot sign it now."""
    outdated: Explanation | None = None
    doubts: list[str] = field(default_factory=list)
    """The concerns that it would have as soon as it is signed."""
    notes: list[Note] = field(default_factory=list)
    """Whatever else is out of the ordinary, and needs no answer."""

    @cached_property
    def snapshot(self) -> CertificateSnapshot:
        snapshot: CertificateSnapshot = all_printable(self.report.snapshot)
        return snapshot

    @property
    def serial(self) -> str:
        return self.snapshot["facts"]["meter"]["serial"]

    @property
    def customer(self) -> str:
        return self.snapshot["facts"]["customer"]["name"]

    @property
    def verdict(self) -> str:
        return self.report.conclusion or "not-assessed"

    @property
    def is_unusual(self) -> bool:
        return self.report.conclusion not in ("pass", "")

    @property
    def terms(self) -> str:
        """What the verdict is based on, and how the certificate is printed."""
        facts, style = self.snapshot["facts"], self.snapshot.get("style", {})
        given, names = shown(self.snapshot).given, dict(CERTIFICATE_LANGUAGES)
        terms = {
            _("Procedure"): procedure_wording.named(self.snapshot),
            _("Specification"): facts["calibration"]["specification"],
            _("Decision rule"): given["limits"] and MeterCalibration.Rule(given["rule"]).label,
            _("Layout"): Branding.Layout(style.get("layout", "full")).label,
            _("Language"): ", ".join(str(names[code]) for code in languages.of(self.snapshot)),
        }
        return " · ".join(f"{label}: {value}" for label, value in terms.items() if value)

    @property
    def span(self) -> str:
        """The lowest and the highest error of the last stage, or else its K-factors."""
        view = shown(self.snapshot)
        stated = [view.stated(point) for point in view.result["stages"][-1]["points"]]
        figures = [each.error if view.errors else each.k_factor for each in stated]
        values = sorted(figure.shown for figure in figures if figure)
        if not values:
            return formats.ABSENT
        low, high = formats.decimal(values[0]), formats.decimal(values[-1])
        both = _("%(low)s to %(high)s") % {"low": low, "high": high}
        return formats.with_unit(low if low == high else both, "%" if view.errors else view.unit)

    @property
    def sheets(self) -> list[Sheet]:
        view = shown(self.snapshot)
        tables = []
        for stage in view.result["stages"]:
            table = point_sheets.results(view, stage)
            if view.given["limits"]:
                # The note of the results explains the marks in both tables.
                table = replace(point_sheets.verdicts(view, stage), note=table.note)
            tables.append(table)
        return tables


@dataclass(frozen=True)
class SharedQuestion:
    """A question that has the same words in each of these drafts, so one answer serves them."""

    name: str
    question: Question
    reviews: list[Review]

    @property
    def has_several_customers(self) -> bool:
        return len({each.snapshot["facts"]["customer"]["id"] for each in self.reviews}) > 1


def reviews_of(drafts: Iterable[Report], user: User) -> list[Review]:
    examiner, lab = Examiner(), Lab.current()
    return [_review(draft, user, lab, examiner) for draft in drafts]


def _review(report: Report, user: User, lab: Lab, examiner: Examiner) -> Review:
    review = Review(report)
    review.notes = list(map(Note, [*_stated_exceptions(review), *_earlier_objections(report)]))
    if refusal := already_pending(report):
        review.obstacle = refusal
        return review
    contents = services.current_contents(report)
    if contents is None:
        review.outdated = outdated.explain(report)
        review.obstacle = review.outdated.headline
        return review
    if own_work := authorship.work_of(user, contents):
        if lab.allow_self_signing:
            said = _("The document will say that these are your own measurements.")
            review.notes.append(Note(f"{said} {authorship.described(own_work)}"))
        else:
            review.obstacle = authorship.refusal(own_work)
    review.notes += map(_correction_note, authorship.corrections(contents))
    review.doubts = [dates.dated(flag.text) for flag in examiner.flags(report)]
    return review


def _stated_exceptions(review: Review) -> list[str]:
    report, snapshot, lines = review.report, review.snapshot, []
    if review.is_unusual:
        lines.append(f"{conformity.headline(snapshot)}. {conformity.scope(snapshot)}")
    if adjustment := snapshot["facts"]["calibration"]["adjustment"]:
        lines.append(_("Adjustment or repair: %s") % adjustment)
        lines.append(conformity.verdict_as_found(snapshot))
    if report.amends:
        names = {"original": report.amends, "changes": report.changes}
        lines.append(_("It amends %(original)s: %(changes)s") % names)
    if accreditation.is_left_off(snapshot):
        lines.append(accreditation.statement(snapshot))
    if snapshot["remarks"]:
        lines.append(_("Printed remarks: %s") % snapshot["remarks"])
    lines += [*wording.cautions(snapshot), *wording.findings(snapshot)]
    return [line for line in lines if line]


def _earlier_objections(draft: Report) -> list[str]:
    """Any change gives a new draft, also one that does not meet what a supervisor objected to."""
    own, lines = Report.objects.filter(kind=draft.kind, subject_id=draft.subject_id), []
    for earlier in own.filter(pk__lt=draft.pk).order_by("-pk"):
        if earlier.status == Report.Status.RETURNED:
            names = {"document": earlier, "reason": earlier.comment}
            lines.append(_("%(document)s was sent back: %(reason)s") % names)
        elif earlier.status == Report.Status.WITHDRAWN:
            names = {"document": earlier, "reason": earlier.withdrawal_reason}
            lines.append(_("%(document)s was withdrawn: %(reason)s") % names)
        if earlier.number:
            break
    return lines


def _correction_note(correction: authorship.Correction) -> Note:
    text = _("%(record)s was %(action)s by %(user)s on %(time)s: %(reason)s") % {
        "record": correction.record,
        "action": correction.action,
        "user": correction.by or "Flowlab",
        "time": formats.moment(correction.at),
        "reason": correction.reason,
    }
    return Note(text, correction.get_absolute_url())


def shared_notes(reviews: Sequence[Review]) -> list[Note]:
    """Return the notes that every draft has. Shown once, they do not bury those of one meter."""
    if len(reviews) < 2:
        return []
    first, *others = reviews
    return [note for note in first.notes if all(note in other.notes for other in others)]


def shared_questions(reviews: Iterable[Review]) -> list[SharedQuestion]:
    """Return each distinct question of the drafts that can be signed."""
    found: dict[str, SharedQuestion] = {}
    for review in reviews:
        for question in () if review.obstacle else review.report.questions:
            # The name follows from the words, so an answer can never reach another question.
            words = json.dumps([question.key, question.printed, *map(str, question.lines)])
            name = f"answer-{hashlib.sha256(words.encode()).hexdigest()[:16]}"
            found.setdefault(name, SharedQuestion(name, question, [])).reviews.append(review)
    return list(found.values())
