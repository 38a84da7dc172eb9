"""What was done to a draft's records after it was made, read from their history."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.history.entries import action_of, changed_fields
from reports.footing import Version
from reports.models import Report
from reports.outdated import scope, values

_NOT_PRINTED = {
    "accounts.lab": {"allow_self_signing"},
    "branding.branding": {"number_pattern", "layout", "language", "second_language"},
    "meters.customer": {"email", "wants_reminders", "language", "second_language"},
}
"""Fields that do not reach a draft once it is made. It keeps its own layout and languages."""
_ADDED_WITH_A_READING = ("runs.run", "meters.benchrun")
"""A new run is three records. The meter's reading speaks for them all."""


@dataclass(frozen=True)
class RecordChange:
    """A record that was added, voided or restored, or one value that was changed in it."""

    record: Any
    action: str
    at: datetime
    by: User | None
    reason: str
    field: str = ""
    label: str = ""
    old: str = ""
    new: str = ""

    @property
    def name(self) -> str:
        kind, own = str(capfirst(self.record._meta.verbose_name)), str(self.record)
        return own if own.casefold().startswith(kind.casefold()) else f"{kind}: {own}"

    @property
    def what(self) -> str:
        actions = {"entered": _("Added"), "voided": _("Voided"), "restored": _("Restored")}
        return self.label or actions.get(self.action, _("Edited"))

    @property
    def sentence(self) -> str:
        names = {"record": self.name, "what": self.what, "user": self.by or "Flowlab"}
        if not self.field:
            return _("%(record)s. %(what)s by %(user)s.") % names
        sentence = _("%(record)s. %(user)s changed “%(what)s” from %(old)s to %(new)s.")
        return sentence % (names | {"old": self.old, "new": self.new})

    def get_absolute_url(self) -> str:
        return str(self.record.get_absolute_url())


def changes_between(draft: Report, until: datetime) -> list[RecordChange]:
    """Return the changes from the making of a draft until that time, the oldest first."""
    found: list[RecordChange] = []
    for records in scope.records_behind(draft):
        later = records.model.history.filter(history_date__gt=draft.created_at)
        for record in records.filter(pk__in=later.values("id")):
            before = None
            versions = record.history.filter(history_date__lte=until).order_by("history_id")
            for version in versions.select_related("history_user"):
                if version.history_date > draft.created_at:
                    found += _changes(record, before, version)
                before = version
    return sorted(found, key=lambda change: change.at)


def _changes(record: Any, before: Version | None, after: Version) -> Iterator[RecordChange]:
    model, action = record._meta.label_lower, action_of(after, before)
    reason = after.history_change_reason or ""
    change = RecordChange(record, action, after.history_date, after.history_user, reason)
    if action != "changed" or before is None:
        if not (action == "entered" and model in _ADDED_WITH_A_READING):
            yield change
        return
    changed = changed_fields(before, after)
    if not changed and before.version != after.version:
        # A draft names the version of a check or certificate, so saving it unchanged counts too.
        yield change
    listed = changed - set(getattr(record, "unlisted", ()))
    if changed and not listed:
        yield change
    for field in record._meta.fields:
        if field.name in listed - _NOT_PRINTED.get(model, set()):
            for each in values.differences(record, field, before, after):
                yield replace(change, **each._asdict())
