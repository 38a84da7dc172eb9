"""All that is told of an outdated draft, on its page, in a batch, in a refusal and in the API."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from flowlab.formatting import display_units
from flowlab.history.entries import leaves
from flowlab.history.text import all_printable
from flowlab.refusals import Link, Mendable, joined
from flowlab.web.sheets import Col, Sheet
from reports import links, snapshot
from reports.format import Snapshot
from reports.models import Report
from reports.outdated.records import RecordChange, changes_between
from reports.outdated.results import ResultChange, moved

STATUSES = (Report.Status.DRAFT, Report.Status.OUTDATED)
"""A draft keeps the first until someone tries to sign it, or a newer draft replaces it."""
MOST_IN_A_REFUSAL = 3
MOST_IN_A_TABLE = 50


@dataclass(frozen=True)
class Explanation:
    draft: Report
    newer: Report | None
    """The next draft of the same subject. The changes are then those between the two."""
    records: list[RecordChange]
    results: list[ResultChange]
    notes: list[str]
    """The causes that no record's history shows."""
    obstacle: str
    """Why a new draft cannot be made yet."""

    @property
    def can_redraft(self) -> bool:
        return not (self.newer or self.obstacle)

    @property
    def headline(self) -> Mendable:
        if self.newer:
            message = _("This draft cannot be signed, because %s has replaced it.") % self.newer
            return Mendable(message, links.to_record(self.newer))
        return Mendable(
            _("The records have changed since this draft was made, so it cannot be signed.")
        )

    @property
    def refusal(self) -> Mendable:
        """The first few changes in sentences, for a place that has no room for tables."""
        records = [each.sentence for each in self.records]
        results = [_("%(name)s changes from %(old)s to %(new)s.") % vars(r) for r in self.results]
        sentences = [*self.notes, *records[:MOST_IN_A_REFUSAL], *results[:MOST_IN_A_REFUSAL]]
        if more := len(self.notes) + len(records) + len(results) - len(sentences):
            rest = ngettext("There is %d more change.", "There are %d more changes.", more)
            sentences.append(rest % more)
        if self.can_redraft:
            sentences.append(_("Make a new draft."))
        page = Link(_("See what has changed"), f"{self.draft.get_absolute_url()}#outdated")
        return Mendable(joined(filter(None, [self.headline, *sentences, self.obstacle])), page)

    @property
    def records_sheet(self) -> Sheet:
        columns = (
            Col("name", _("Record"), link=True),
            Col("what", _("Change")),
            Col("old", _("From")),
            Col("new", _("To")),
            Col(lambda change: change.by or "Flowlab", _("By")),
            Col("at", _("When")),
            Col("reason", _("Reason")),
        )
        note = ""
        if len(self.records) > MOST_IN_A_TABLE:
            counts = {"most": MOST_IN_A_TABLE, "all": len(self.records)}
            note = _("These are the first %(most)d of %(all)d changes.") % counts
        return Sheet(_("Changes to the records"), columns, self.records[:MOST_IN_A_TABLE], note)

    @property
    def results_sheet(self) -> Sheet:
        columns = (
            Col("name", _("Result"), symbols=True),
            Col("old", _("In this draft")),
            Col("new", _("In %s") % self.newer if self.newer else _("In a new draft")),
        )
        return Sheet(_("Changes to the main results"), columns, self.results)


def explain(draft: Report) -> Explanation:
    """Compare a draft with the one that replaced it, or else with the records as they are now."""
    same_subject = Report.objects.filter(kind=draft.kind, subject_id=draft.subject_id)
    newer = same_subject.filter(pk__gt=draft.pk).order_by("pk").first()
    present, obstacle = (newer.snapshot, "") if newer else _present(draft)
    stored = all_printable(draft.snapshot)
    with display_units.using(draft.installation):
        records = changes_between(draft, newer.created_at if newer else timezone.now())
        results = moved(stored, all_printable(present)) if present else []
    notes = list(_other_causes(draft, present)) if present else []
    if present and not (records or notes or newer):
        notes = [_unlisted_cause(draft.snapshot, present)]
    return Explanation(draft, newer, records, results, notes, obstacle)


def _present(draft: Report) -> tuple[Snapshot | None, str]:
    """Return the snapshot that a new draft would have, or why none can be made."""
    amended = draft.valid_siblings().exclude(amendment_reason="").first()
    if refusal := draft.other_valid_refusal(amended):
        return None, refusal
    again = Report(kind=draft.kind, subject_id=draft.subject_id, amends=amended)
    again.options, again.remarks, again.changes = draft.options, draft.remarks, draft.changes
    try:
        return json.loads(snapshot.take(again)[0]), ""
    except ValidationError as error:
        return None, joined(error.messages)


def _other_causes(draft: Report, present: Snapshot) -> Iterator[str]:
    stored = draft.snapshot
    if stored["software"] != present["software"]:
        versions = {"old": stored["software"], "new": present["software"]}
        yield _("Flowlab was upgraded from version %(old)s to %(new)s.") % versions
    if (
        "amends" in present
        and stored.get("amends", {}).get("number") != present["amends"]["number"]
    ):
        yield _("An amendment of %s was opened.") % present["amends"]["number"]
    elif "amends" in stored and "amends" not in present:
        yield _("The amendment of %s is no longer open.") % stored["amends"]["number"]
    elif stored.get("amends") != present.get("amends"):
        yield _("The reason for the amendment, or the description of its changes, is different.")
    if stored["remarks"] != present["remarks"]:
        yield _("The remarks were changed.")
    if "style" in stored and _printing(stored) != _printing(present):
        yield _("Another layout or language was chosen.")
    if (cited := _verifications(present)) != _verifications(stored):
        if not cited:
            yield _("The rig no longer has a valid verification report for these runs.")
        for report in Report.objects.filter(pk__in=cited):
            message = _("The rig's verification report for these runs is now %s.") % report
            yield Mendable(message, links.to_record(report))
    if _monte_carlo(stored) != _monte_carlo(present):
        yield Mendable(
            _("The budget's Monte Carlo simulation has changed."), links.to_record(draft.subject)
        )


def _printing(document: Snapshot) -> tuple[object, object]:
    style = document.get("style", {})
    return style.get("layout"), style.get("languages")


def _verifications(document: Snapshot) -> set[int]:
    cited = (basis["verification"] for basis in document["facts"].get("bases", []))
    return {report["id"] for report in cited if report}


def _monte_carlo(document: Snapshot) -> object:
    budget = document["calculations"].get("budget")
    return budget["input"].get("monte_carlo") if budget else None


def _unlisted_cause(stored: Snapshot, present: Snapshot) -> str:
    """Name the place in the snapshot. A user's new name, for one, is in no record of the draft."""
    for path, old, new in leaves(stored, present, ()):
        names = {"place": ", ".join(path), "old": f"{old!s:.80}", "new": f"{new!s:.80}"}
        return _("In the draft's data, “%(place)s” changes from “%(old)s” to “%(new)s”.") % names
    return _("A change made this draft outdated, and has since been undone.")
