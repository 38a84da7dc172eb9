"""Links from a refusal to the page where its cause is mended."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from flowlab.refusals import Link


def to_record(record: Any) -> Link:
    return Link(_("Open %s") % record, record.get_absolute_url())


def to_page(label: Any, route: str, *args: object) -> Link:
    return Link(label, reverse(route, args=args))


def to_amendment_draft(report: Any) -> Link:
    return to_page(_("Draft the amendment"), "report-new", report.kind, report.subject_id)
