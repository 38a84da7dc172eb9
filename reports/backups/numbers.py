"""Keeping a restored lab from using a document number twice."""

from collections.abc import Sequence
from datetime import datetime
from typing import NoReturn

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.accounts.models import Lab, User
from flowlab.backup import identity
from flowlab.history import services as history
from flowlab.history.models import Revision
from flowlab.refusals import Link, Mendable
from reports import documents, numbering
from reports.backups.models import LostNumbers, Restoration
from reports.links import to_page

MOST_IN_A_SERIES = 999_999
"""A higher count is taken for a slip of the keyboard."""


def note_restoration(backup_made_at: str) -> None:
    lab = identity.of_this_lab()
    numbers = lab["numbers"] if lab else {}
    for lost in LostNumbers.objects.live():
        numbers[lost.series] = max(lost.last, numbers.get(lost.series, 0))
    made_at = datetime.fromisoformat(backup_made_at)
    # A lab that is restored twice may still lack what followed the first backup.
    if earlier := unsettled():
        made_at = min(made_at, earlier.backup_made_at)
    Restoration.objects.create(backup_made_at=made_at, numbers=numbers)


def unsettled() -> Restoration | None:
    restoration = Restoration.latest()
    return restoration if restoration and not restoration.settled_at else None


def last_lost(series: str) -> int:
    lost = LostNumbers.objects.live().filter(series=series)
    return lost.aggregate(highest=Max("last"))["highest"] or 0


@transaction.atomic
def record(numbers: Sequence[str], user: User) -> list[LostNumbers]:
    """Record the last numbers that were issued after the backup. An empty list says: none."""
    # Signing holds this too, so no document takes a number meanwhile.
    Revision.hold()
    restoration = Restoration.latest()
    if restoration is None:
        raise history.Conflict(_("This lab was never restored, so no numbers are missing."))
    highest: dict[str, int] = {}
    for number in numbers:
        series, sequence = _read(number, restoration)
        highest[series] = max(sequence, highest.get(series, 0))
    made = []
    for series, last in highest.items():
        first = max(restoration.numbers.get(series, 0), last_lost(series)) + 1
        if last >= first:
            made.append(history.create(LostNumbers(series=series, first=first, last=last), user))
    restoration.settled_at, restoration.settled_by = timezone.now(), user
    restoration.save()
    return made


def _read(number: str, restoration: Restoration) -> tuple[str, int]:
    """Return a number's series and its place in the series."""
    found = numbering.read(number.strip())
    if not found or found[0].sequence > MOST_IN_A_SERIES:
        kinds, now = documents.by_slug().values(), timezone.now()
        examples = sorted(numbering.patterns_of(kind)[0].write(now.year, 42) for kind in kinds)
        hint = _(
            "Write it as it is printed, such as %s. If the number pattern was changed after the "
            "backup, first set that pattern again in the certificate settings."
        )
        settings = to_page(_("Open the certificate settings"), "branding")
        _refuse(number, hint % ", ".join(examples), settings)
    (series, sequence, _text), year = found
    lab = Lab.current()
    first_year = lab.date_of(restoration.backup_made_at).year
    if year is not None and not first_year <= year <= lab.date_of(timezone.now()).year:
        _refuse(number, _("Its year is not between the time of the backup and today."))
    if sequence < (known := restoration.numbers.get(series, 0)):
        _refuse(
            number,
            _("The backup already has the numbers up to %s.") % numbering.text_of(series, known),
        )
    return series, sequence


def _refuse(number: str, why: str, *links: Link) -> NoReturn:
    message = _("“%(number).40s” cannot be saved. %(why)s") % {"number": number, "why": why}
    raise ValidationError({"numbers": Mendable(message, *links)})
