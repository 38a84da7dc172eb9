"""Comparing a list with what is on record, to find what importing it would add.

An import only adds. It changes no record, so importing the same list again adds nothing.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.meters.models import Customer, Meter
from calibrations.past import entries, layouts
from calibrations.past.comparing import (
    is_blank,
    keep_what_is_new,
    label_of,
    name_key,
    same,
    stored_calibrations,
)
from calibrations.past.models import PastCalibration
from flowlab.history import text
from flowlab.refusals import Link, Mendable, joined, links_of
from flowlab.tables import Table
from flowlab.tables.layout import Row

MOST_RECORDS = 10_000
"""All are stored in one transaction, during which nobody else can write to SQLite."""
_LARGE_ERROR_REL = 0.2


@dataclass
class Plan:
    """The unsaved records that a list would add, unless it has problems."""

    customers: list[Customer] = field(default_factory=list)
    meters: list[Meter] = field(default_factory=list)
    calibrations: list[PastCalibration] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(self.customers) + len(self.meters) + len(self.calibrations)

    @property
    def summary(self) -> str:
        if not self.size:
            return _("Everything in this list is already in Flowlab.")
        customers, meters, past = len(self.customers), len(self.meters), len(self.calibrations)
        return _("New in this list: %(customers)s, %(meters)s and %(past)s.") % {
            "customers": ngettext("%d customer", "%d customers", customers) % customers,
            "meters": ngettext("%d meter", "%d meters", meters) % meters,
            "past": ngettext("%d past calibration", "%d past calibrations", past) % past,
        }


def plan_import(table: Table) -> Plan:
    plan = _Planner(table).run()
    if plan.size > MOST_RECORDS:
        message = _(
            "The list would add %(count)d records. Split it, to add at most %(most)d at once."
        )
        plan.problems.insert(0, message % {"count": plan.size, "most": MOST_RECORDS})
    return plan


@dataclass
class _Draft:
    """A new record, which several rows may describe."""

    record: Any
    line: int
    listed: Row = field(default_factory=dict)
    """What its rows have said so far."""
    verdicts: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """Of a calibration: the verdicts of its rows, by stage."""


class _Planner:
    def __init__(self, table: Table):
        self.table, self.plan, self.line = table, Plan(), 0
        self.customers: dict[str, list[Customer]] = defaultdict(list)
        self.meters: dict[str, list[Meter]] = defaultdict(list)
        """By serial number without its leading zeros, so that near misses are found too."""
        self.drafts: dict[int, _Draft] = {}
        """By `id()`, as an unsaved record cannot be a key."""
        self.calibrations: dict[tuple[Any, ...], PastCalibration] = {}
        self.problems: dict[str, list[int]] = defaultdict(list)
        self.warnings: dict[str, list[int]] = defaultdict(list)
        owners = Customer.objects.in_bulk()
        for customer in owners.values():
            if not customer.void_reason:
                self.customers[name_key(customer.name)].append(customer)
        for meter in Meter.objects.live():
            meter.customer = owners[meter.customer_id]
            self.meters[name_key(meter.serial).lstrip("0")].append(meter)

    def run(self) -> Plan:
        for line, row in zip(self.table.lines, self.table.rows, strict=True):
            self.line = line
            try:
                self._take(text.all_cleaned(_filled(row)))
            except ValidationError as error:
                self.problems[joined(error.messages)].append(self.line)
        for draft in self.drafts.values():
            self._validate(draft)
        self._compare_with_stored_calibrations()
        self.plan.problems, self.plan.warnings = _by_rows(self.problems), _by_rows(self.warnings)
        return self.plan

    def _warn(self, message: str) -> None:
        self.warnings[message].append(self.line)

    def _draft(self, record: Any) -> None:
        self.drafts[id(record)] = _Draft(record, self.line)

    def _take(self, row: Row) -> None:
        details = {c.key: row[c.key] for c in layouts.CUSTOMER_DETAILS if c.key in row}
        town = " ".join(row[key] for key in ("postcode", "city") if key in row)
        if lines := [part for part in (row.get("address"), town, row.get("country")) if part]:
            details["address"] = "\n".join(lines)
        if self.table.layout is layouts.CUSTOMERS:
            self._customer(_needed(row, "customer", _("The customer's name is missing.")), details)
            return
        meter = self._known_meter(row)
        owner = meter.customer if meter else self._owner_of_new_meter(row, details)
        self._add_details(owner, details)
        meter = meter or self._new_meter(row, owner)
        self._add_details(meter, {c.key: row[c.key] for c in layouts.METER_DETAILS if c.key in row})
        self._calibration(meter, row)

    def _customer(self, name: str, details: Row) -> Customer:
        named = self.customers[name_key(name)]
        if len(named) > 1:
            named = [each for each in named if same(each.address, details.get("address", ""))]
            if len(named) != 1:
                message = _(
                    "Several customers are named “%s”. Give the address as it is in Flowlab."
                )
                raise ValidationError(message % name)
        if not named:
            named.append(Customer(name=name))
            self.plan.customers += named
            self._draft(named[0])
        self._add_details(named[0], details)
        return named[0]

    def _known_meter(self, row: Row) -> Meter | None:
        """Find the row's meter. The maker and model are needed only to tell meters apart."""
        serial = _needed(row, "serial", _("The serial number is missing."))
        given = [name for name in ("serial", "maker", "model") if name in row]
        fitting = [
            meter
            for meter in self.meters[name_key(serial).lstrip("0")]
            if all(same(getattr(meter, name), row[name]) for name in given)
        ]
        owned = [m for m in fitting if same(m.customer.name, row.get("customer", m.customer.name))]
        if len(owned) > 1:
            message = _("Several meters have the serial number %s. Give the maker and the model.")
            raise ValidationError(message % serial)
        if fitting and not owned:
            message = _(
                "The meter %(meter)s belongs to “%(owner)s”, and this row names “%(named)s”. "
                "Correct the row, or edit the meter."
            )
            names = {"meter": fitting[0], "owner": fitting[0].customer, "named": row["customer"]}
            if fitting[0].pk:
                link = Link(_("Open meter %s") % fitting[0].serial, fitting[0].get_absolute_url())
                message = Mendable(message, link)
            raise ValidationError(message % names)
        return owned[0] if owned else None

    def _owner_of_new_meter(self, row: Row, details: Row) -> Customer:
        if not all(name in row for name in ("customer", "maker", "model")):
            raise ValidationError(
                _(
                    "Flowlab has no meter with this serial number, and a new one needs its "
                    "customer, maker and model. Also check that no leading zeros were lost."
                )
            )
        return self._customer(row["customer"], details)

    def _new_meter(self, row: Row, owner: Customer) -> Meter:
        meter = Meter(customer=owner, serial=row["serial"], maker=row["maker"], model=row["model"])
        similar = self.meters[name_key(meter.serial).lstrip("0")]
        if twin := next((each for each in similar if each.customer is owner), None):
            message = _(
                "%(new)s is added as a new meter, although the customer already has %(known)s."
            )
            self._warn(message % {"new": meter, "known": twin})
        similar.append(meter)
        self.plan.meters.append(meter)
        self._draft(meter)
        return meter

    def _add_details(self, record: Any, details: Row) -> None:
        """Fill a new record from each of its rows. One that is stored stays as it is."""
        given = {} if record.pk else self.drafts[id(record)].listed
        for name, value in details.items():
            if not record.pk and name not in given:
                given[name] = value
                setattr(record, name, value)
            if same(first := getattr(record, name), value):
                continue
            facts = {
                "record": record,
                "what": label_of(record, name),
                "value": value,
                "first": first,
            }
            if not record.pk:
                message = _("%(record)s: “%(what)s” is “%(value)s” here, but “%(first)s” above.")
                raise ValidationError(message % facts)
            message = _(
                "%(record)s is already in Flowlab, so “%(what)s” is not changed to “%(value)s”."
            )
            self._warn(message % facts)

    def _calibration(self, meter: Meter, row: Row) -> None:
        if "calibrated_on" not in row:
            if entries.has_results(row):
                raise ValidationError(_("A result needs its date of calibration."))
            for column in layouts.CALIBRATION:
                if column.key in row:
                    message = _("“%s” is not imported, because there is no date of calibration.")
                    self._warn(message % column.label)
            return
        facts, points = entries.facts_of(row), entries.points_of(row)
        has_flow = "flow_m3_s" in row or "flow_kg_s" in row
        if has_flow and not points:
            self._warn(_("There is a flow, but no error or K-factor was read for it."))
        elif points and not has_flow:
            self._warn(
                _("The result has no flow, so it is compared only with others that have none.")
            )
        if any(abs(point.get("error_rel", 0)) > _LARGE_ERROR_REL for point in points):
            self._warn(_("The error is larger than 20 %. Check its unit."))
        day, number = facts.pop("calibrated_on"), facts.pop("certificate_number", "")
        key = (id(meter), day, name_key(number))
        if key not in self.calibrations:
            units = self.table.units
            self.calibrations[key] = PastCalibration(
                meter=meter,
                row=self.line,
                calibrated_on=day,
                certificate_number=number,
                flow_unit=units.get("flow_m3_s") or units.get("flow_kg_s", ""),
            )
            self._draft(self.calibrations[key])
        record = self.calibrations[key]
        record.points += points
        if verdict := facts.pop("verdict", ""):
            verdicts = self.drafts[id(record)].verdicts
            verdicts[points[-1]["stage"] if points else "as-left"].add(verdict)
            # The last stage decides, and in it one failed flow is enough.
            deciding = verdicts["as-left"] or verdicts["as-found"]
            record.verdict = "fail" if "fail" in deciding else "pass"
        if (note := facts.pop("note", "")) and note not in record.note:
            record.note = f"{record.note}\n{note}".strip()
        self._add_details(record, facts)

    def _validate(self, draft: _Draft) -> None:
        """Meters and calibrations skip their model's own checks, which would ask for each row."""
        record = draft.record
        try:
            if isinstance(record, Customer) and not record.address:
                message = _(
                    "A new customer needs an address, for their certificates. Add that column, or "
                    "import the list of customers first."
                )
                raise ValidationError(message)
            record.clean_fields(exclude=[f.name for f in record._meta.fields if f.is_relation])
            if isinstance(record, Customer):
                record.clean()
        except ValidationError as error:
            named = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            for name, messages in named.items():
                label = f"{capfirst(label_of(record, name))}: " if name else ""
                self.problems[label + " ".join(messages)].append(draft.line)

    def _compare_with_stored_calibrations(self) -> None:
        stored = stored_calibrations({each.meter.pk for each in self.calibrations.values()})
        for record in self.calibrations.values():
            try:
                if keep_what_is_new(
                    record, stored.get((record.meter.pk, record.calibrated_on), [])
                ):
                    self.plan.calibrations.append(record)
            except ValidationError as error:
                self.problems[error.messages[0]].append(record.row)


def _filled(row: Row) -> Row:
    trimmed = {
        key: value.strip() if isinstance(value, str) else value for key, value in row.items()
    }
    return {key: value for key, value in trimmed.items() if not is_blank(value)}


def _needed(row: Row, key: str, message: str) -> str:
    if not row.get(key):
        raise ValidationError(message)
    return str(row[key])


def _by_rows(messages: dict[str, list[int]]) -> list[str]:
    """Give each message once, with its rows, in the order of the list."""
    said: list[str] = []
    for message, lines in sorted(messages.items(), key=lambda item: item[1][0]):
        rows = list(dict.fromkeys(lines))
        named = ", ".join(map(str, rows[:10]))
        if len(rows) > 10:
            named = _("%(rows)s and %(count)d more") % {"rows": named, "count": len(rows) - 10}
        place = ngettext("Row %s", "Rows %s", len(rows)) % named
        said.append(Mendable(text.printable(f"{place}: {message}"), *links_of(message)))
    return said
