"""The numbers of documents. Each series counts without a gap, whatever pattern writes it."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import NamedTuple

from django.db.models import Max
from django.utils.translation import gettext as _

from flowlab.accounts.models import Lab
from flowlab.history.services import Conflict
from flowlab.refusals import Mendable
from reports import documents, links
from reports.branding.models import Branding
from reports.branding.patterns import Pattern
from reports.documents.base import DocumentKind
from reports.models import Report

LAST_NUMBERS_ELSEWHERE: list[Callable[[str], int]] = []
"""Each gives the last number that a series has issued, though its document is not in this lab."""


class Number(NamedTuple):
    series: str
    sequence: int
    text: str


def patterns_of(kind: DocumentKind) -> list[Pattern]:
    """Return the pattern in force, and then the earlier ones. A lab sets only a certificate's."""
    own = []
    if kind.slug == "certificate":
        texts = Branding.history.order_by("-history_id").values_list("number_pattern", flat=True)
        own = [Pattern(kind.prefix, text) for text in texts]
    return list(dict.fromkeys([*own, Pattern.standard(kind.prefix)]))


def next_by(pattern: Pattern, now: datetime) -> Number:
    year = Lab.current().date_of(now).year
    series = pattern.series(year)
    stored: int = Report.objects.filter(series=series).aggregate(last=Max("sequence"))["last"] or 0
    sequence = max([stored, *(last_of(series) for last_of in LAST_NUMBERS_ELSEWHERE)]) + 1
    return Number(series, sequence, pattern.write(year, sequence))


def next_number(kind: DocumentKind, now: datetime) -> Number:
    """Return the number that a document would get. Only storing the document claims it."""
    number = next_by(patterns_of(kind)[0], now)
    # Another server may just have claimed it, which is no fault of the pattern.
    others = Report.objects.exclude(series=number.series, sequence=number.sequence)
    if others.filter(number=number.text).exists():
        message = _(
            "The next number, %s, was used before. An admin must change the number pattern."
        )
        settings = links.to_page(_("Edit the certificate settings"), "branding-edit")
        raise Conflict(Mendable(message % number.text, settings))
    return number


def writers_of(series: str) -> list[Callable[[int], str]]:
    """Return a way to write a series' counts for each pattern that it has had, the newest first."""
    prefix, _dash, year = series.partition("-")
    kinds = (kind for kind in documents.by_slug().values() if kind.prefix == prefix)
    patterns = [
        each for kind in kinds for each in patterns_of(kind) if each.is_yearly == bool(year)
    ]
    return [partial(each.write, int(year or 0)) for each in patterns or [Pattern.standard(prefix)]]


def text_of(series: str, sequence: int) -> str:
    """Return a number as its document has it. If the lab lacks that, the newest pattern serves."""
    issued = Report.objects.filter(series=series, sequence=sequence).values_list(
        "number", flat=True
    )
    return issued.first() or writers_of(series)[0](sequence)


def read(text: str) -> tuple[Number, int | None] | None:
    """Return a printed number with its year, if its pattern has one."""
    for kind in documents.by_slug().values():
        for pattern in patterns_of(kind):
            if found := pattern.read(text):
                year, sequence = found
                return Number(
                    pattern.series(year), sequence, text
                ), year if pattern.is_yearly else None
    return None
