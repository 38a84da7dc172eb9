"""Saving the lab's choices. The pages and the API share this."""

from collections.abc import Iterator

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from flowlab.accounts.models import User
from flowlab.accounts.services import redrawn_picture
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.history.models import Revision
from reports import documents, numbering
from reports.backups.models import LostNumbers
from reports.branding.models import Branding
from reports.branding.patterns import Pattern
from reports.models import Report


def pattern_of(branding: Branding) -> Pattern:
    return Pattern(documents.by_slug()["certificate"].prefix, branding.number_pattern)


def mark_from(upload: StoredFile) -> StoredFile:
    """Return the picture as an unsaved PNG."""
    try:
        return StoredFile.of("mark.png", redrawn_picture(upload))
    except ValidationError as error:
        raise ValidationError({"mark_file": error.messages}) from error


def check(branding: Branding) -> None:
    """Refuse what could not be saved."""
    history.validate(branding)
    if branding.number_pattern != Branding.current().number_pattern:
        _require_unused(pattern_of(branding))


@transaction.atomic
def save(branding: Branding, user: User, reason: str = "", version: int | None = None) -> Branding:
    """The first saving needs no reason. `branding.mark` may be an unsaved file."""
    # Signing holds this too, so no number is issued between the check and the change.
    Revision.hold()
    if branding.mark:
        branding.mark = branding.mark.keep()
    check(branding)
    if branding.pk:
        return history.correct(branding, user, reason, version)
    branding.pk = 1
    return history.create(branding, user)


def _require_unused(pattern: Pattern) -> None:
    """Refuse a pattern that would one day write a number which another document has."""
    start = pattern.text.upper()
    for kind in documents.by_slug().values():
        if kind.prefix != pattern.prefix and start.startswith(f"{kind.prefix}-"):
            message = _(
                "Numbers that begin with %(prefix)s- are reserved for another kind of document: "
                "%(kind)s."
            )
            names = {"prefix": kind.prefix, "kind": kind.title}
            raise ValidationError({"number_pattern": message % names})
    for used in _used_numbers():
        year, sequence = pattern.read(used.text) or (0, 0)
        if sequence and (pattern.series(year), sequence) != (used.series, used.sequence):
            message = _("This pattern could give the number %s a second time. Choose another.")
            raise ValidationError({"number_pattern": message % used.text})


def _used_numbers() -> Iterator[numbering.Number]:
    issued = Report.objects.exclude(sequence=None).values_list("series", "sequence", "number")
    for series, sequence, text in issued.iterator():
        yield numbering.Number(series, sequence or 0, text)
    # Nobody knows by which of the lab's patterns a lost document was numbered.
    for lost in LostNumbers.objects.live():
        for write in numbering.writers_of(lost.series):
            for sequence in range(lost.first, lost.last + 1):
                yield numbering.Number(lost.series, sequence, write(sequence))
