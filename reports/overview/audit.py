"""One archive with everything that an assessor asks to see of a period."""

import hashlib
import json
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import IO, Any

from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.text import slugify

from calibrations.runs.models import Outcome, Run
from flowlab import __version__
from flowlab.accounts.models import Lab
from flowlab.files.models import StoredFile
from flowlab.formatting.locale import for_documents
from flowlab.history.entries import tracked_models
from flowlab.history.models import Lock, Record
from flowlab.tables.writer import Block, write
from installations.models import Certificate, Check
from reports.models import Report
from reports.signing import revocation
from reports.validation.report import validation_pdf

_TIMES = ("created_at", "modified_at", "measured_at", "performed_at", "signed_at")
_RESULTS = (
    "mass_kg",
    "corrected_time_s",
    "density_kg_m3",
    "mass_flow_kg_s",
    "volume_flow_m3_s",
    "systematic_rel",
    "random_rel",
    "combined_rel",
    "u_rel",
    "dof",
    "k",
    "expanded_rel",
)
_HISTORY = ("history_date", "history_user__username", "history_type", "history_change_reason")


@dataclass(frozen=True)
class Period:
    """Both days included, in the lab's time zone."""

    first: date
    last: date

    @property
    def span(self) -> tuple[datetime, datetime]:
        ends = (datetime.combine(self.first, time.min), datetime.combine(self.last, time.max))
        return timezone.make_aware(ends[0]), timezone.make_aware(ends[1])

    def records(self, model: Any) -> QuerySet:
        """Return the records of the period, and all that these may rest on."""
        if not issubclass(model, Record):
            return model.objects.order_by("pk")
        own = {field.name for field in model._meta.fields}
        wanted = Q(*((f"{n}__range", self.span) for n in _TIMES if n in own), _connector=Q.OR)
        if not own & {"measured_at", "signed_at"}:
            wanted |= Q(created_at__lte=self.span[1])
        signed = Report.objects.filter(signed_at__range=self.span).values("number")
        locked = Lock.objects.filter(model=model._meta.label_lower, holder__in=signed)
        return model.objects.filter(wanted | Q(pk__in=locked.values("key"))).order_by("pk")


class _Archive:
    def __init__(self, target: IO[bytes]):
        self.zip = zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3)
        self.digests: dict[str, str] = {}

    def add(self, name: str, data: bytes) -> None:
        self.zip.writestr(name, data)
        self.digests[name] = hashlib.sha256(data).hexdigest()

    def add_table(self, name: str, header: list[str], rows: Any) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table.csv")
            with path.open("w+b") as table:
                write([Block("", header, (list(map(_cell, row)) for row in rows))], "csv", table)
                table.seek(0)
                self.digests[name] = hashlib.file_digest(table, "sha256").hexdigest()
            self.zip.write(path, name)

    def close(self) -> None:
        sums = "".join(f"{digest}  {name}\n" for name, digest in self.digests.items())
        self.zip.writestr("SHA256SUMS", sums)
        self.zip.close()


def write_archive(period: Period, target: IO[bytes]) -> None:
    archive = _Archive(target)
    with for_documents():
        about = {"period": period, "lab": Lab.current(), "version": __version__}
        archive.add("README.txt", render_to_string("overview/audit.txt", about).encode())
        for model in tracked_models().values():
            _add_records(archive, model, period.records(model))
        _add_readings(archive, period)
        _add_attachments(archive, period)
        archive.add("validation.pdf", validation_pdf(Lab.current().name))
    archive.add("trust-root.pem", revocation.trust_file())
    archive.close()


def _add_records(archive: _Archive, model: Any, records: QuerySet) -> None:
    if not records.exists():
        return
    name = slugify(model._meta.verbose_name_plural)
    # Elsewhere an unlisted field is a bulky reading or result, which belongs here.
    secret = (
        getattr(model, "unlisted", ()) if model._meta.app_label in ("accounts", "signing") else ()
    )
    fields = [f for f in model.history.model.tracked_fields if f.name not in secret]
    columns = [field.attname for field in fields]
    archive.add_table(f"records/{name}.csv", columns, records.values_list(*columns).iterator())
    past = model.history.filter(id__in=records.values("pk")).order_by("id", "history_id")
    header = ["when", "by", "action", "reason", *columns]
    archive.add_table(
        f"history/{name}.csv", header, past.values_list(*_HISTORY, *columns).iterator()
    )
    for field in fields:
        if field.related_model is StoredFile and field.name != "snapshot_file":
            # From the history, so that a file which a correction replaced is there too.
            for file in StoredFile.objects.filter(pk__in=past.values(field.attname)).iterator():
                if (place := _place(model, file)) not in archive.digests:
                    archive.add(place, file.data)


def _place(model: Any, file: StoredFile) -> str:
    if model is Report:
        return f"documents/{file.name}"
    return f"{'standards' if model is Certificate else 'originals'}/{_safe_name(file)}"


def _safe_name(file: StoredFile) -> str:
    stem, _dot, suffix = file.name.rpartition(".")
    name = ".".join(filter(None, (slugify(part, allow_unicode=True) for part in (stem, suffix))))
    return f"{file.pk}-{name}"


def _add_attachments(archive: _Archive, period: Period) -> None:
    """Removed attachments come too, since the history and older documents name them."""
    versions = Check.history.filter(id__in=period.records(Check).values("pk"))
    listed = versions.values_list("id", "attachments")
    for check, pk in sorted({(check, each["id"]) for check, files in listed for each in files}):
        file = StoredFile.objects.get(pk=pk)
        archive.add(f"attachments/check-{check}/{_safe_name(file)}", file.data)


def _add_readings(archive: _Archive, period: Period) -> None:
    """Add readings and results as plain tables, since the records hold them only as JSON."""
    for check in period.records(Check).defer("input", "result").iterator():
        keys = [column.key for column in check.table.layout.columns]
        rows = ([row.get(key) for key in keys] for row in check.rows)
        archive.add_table(f"readings/check-{check.pk}-{check.kind}.csv", keys, rows)
    header = ["run", "run_version", "current", "software", *_RESULTS, "findings", "error"]
    archive.add_table("readings/run-results.csv", header, _results(period))


def _results(period: Period) -> Iterator[list[Any]]:
    outcomes = Outcome.objects.filter(run__in=period.records(Run).values("pk"))
    for outcome in outcomes.order_by("run", "run_version").iterator(500):
        values = outcome.values or {}
        yield [
            *(outcome.run_id, outcome.run_version, bool(outcome.current_for_id), outcome.software),
            *(values.get(key) for key in _RESULTS),
            " ".join(finding["message"] for finding in values.get("findings", [])),
            outcome.error,
        ]


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
