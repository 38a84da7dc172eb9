"""Tying captures to the record that holds their values: once, and only if they belong together."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.capture import bindings, reading, stations
from calibrations.capture.channels import Register, shown
from calibrations.capture.models import Capture, CapturedValue, Use
from calibrations.capture.reading import Absent, Device, Reader, Source, Unfit
from calibrations.control.models import Observation
from calibrations.runs.models import Run
from flowlab.accounts.models import User
from flowlab.formatting import formats
from flowlab.history import services as history
from flowlab.history import text
from flowlab.refusals import Link, Mendable

RUN = "runs.run"
WAITING = timedelta(hours=24)
"""How long the pages offer a filling that no record has taken."""


class ReasonNeeded(ValidationError):
    """A captured reading was changed or is in doubt, and no reason was given."""


@dataclass
class Claim:
    """A field of a record, and the captures that it is said to come from."""

    record: Any
    field: str
    captures: list[Capture]
    row: int | None = None
    """In a table, the row of the first value, counted from 0."""
    channel: str = ""
    """A meter's channel, in place of the one that was chosen at the bench."""
    row_of: Callable[[int], int | None] = int
    """Gives the stored row for a row of the page's grid, which may have had empty ones."""


def unused(installation_id: int, model: str) -> QuerySet[Capture]:
    """Return a rig's recent fillings that no record of this model has taken, oldest first."""
    recent = Capture.objects.filter(
        installation=installation_id, kind="filling", ended_at__gt=timezone.now() - WAITING
    )
    free = recent.exclude(Exists(Use.objects.filter(capture=OuterRef("pk"), model=model)))
    if model == RUN:
        # A run whose tare and gross were taken by the key has its filling between the two.
        during = _runs_during(installation_id, OuterRef("started_at"), OuterRef("ended_at"))
        free = free.exclude(Exists(during))
    return free.order_by("ended_at", "pk")


def _runs_during(installation_id: int, start: Any, end: Any) -> QuerySet[Use]:
    return Use.objects.filter(
        model=RUN, capture__installation=installation_id, to_at__gt=start, from_at__lt=end
    )


def typed_already(filling: Capture, readings: dict[str, float]) -> list[str]:
    """Name the runs that someone typed, in whole or in part, from this filling."""
    ends = {key: readings[key] for key in ("tare_kg", "gross_kg") if key in readings}
    # A run that has only its tare from the key carries the time of that tare.
    since = Q(measured_at__gte=filling.started_at) | Q(created_at__gte=filling.started_at)
    alike = Run.objects.live().filter(since, installation=filling.installation_id, **ends)
    of_a_filling = Use.objects.filter(model=RUN, key=OuterRef("pk"), capture__kind="filling")
    typed = alike.exclude(Exists(of_a_filling))[:5] if len(ends) == 2 else ()
    return [_("%s was typed with the same tare and gross.") % run for run in typed]


def user_of(use: Use) -> Any:
    return apps.get_model(use.model).objects.get(pk=use.key)


def require_free(main: Any, captures: Sequence[Capture]) -> None:
    """Refuse captures that another record has. Call it in the transaction that saves `main`."""
    model, installation = main._meta.label_lower, bindings.installation_of(main)
    if any(capture.installation_id != installation.pk for capture in captures):
        raise ValidationError(_("A captured reading is from another rig."))
    # Always the rig's newest station, whichever one the captures came from.
    stations.hold(stations.newest(installation.pk))
    earlier = Use.objects.filter(model=model, capture__in=captures).first()
    if earlier is None and model == RUN:
        earlier = _runs_during(installation.pk, *_span(captures)).first()
    if earlier:
        message = _("These readings are already in %s, so they were not saved a second time.")
        record = user_of(earlier)
        link = Link(_("Open %s") % record, record.get_absolute_url())
        raise history.Conflict(Mendable(message % record, link))


def _span(captures: Sequence[Capture]) -> tuple[Any, Any]:
    return min(c.started_at for c in captures), max(c.ended_at for c in captures)


def captures_of(claims: Sequence[Claim]) -> list[Capture]:
    return list({each.pk: each for claim in claims for each in claim.captures}.values())


@transaction.atomic
def attach(main: Any, claims: Sequence[Claim], user: User, reason: str = "") -> None:
    """Keep, beside a saved record, what its instruments said.

    Each value is read again from its captures. One that the record does not hold needs a reason.
    """
    captures, model = captures_of(claims), main._meta.label_lower
    require_free(main, captures)
    if has_captures(main):
        raise history.Conflict(_("%s already has its captured readings.") % main)
    register = Reader.register_for(captures[0])
    read = [_read(claim, main, register) for claim in claims]
    _require_apart(read)
    doubts = []
    if isinstance(main, Run):
        doubts = _require_one_filling(main, read, register)
        _require_its_time(main, captures)
    if isinstance(main, Observation) and main.run_id:
        _require_the_runs_filling(main, captures)
    units = bindings.installation_of(main).display_units
    changes = [(each, said) for each in read if (said := _change(each, units))]
    if (changes or doubts) and not (reason := text.statement(reason, "reason")):
        advice = _("Give the reason for changing a captured reading, or take it again.")
        if doubts:
            advice = _("Repeat the run, or give the reason why its readings are right.")
        raise ReasonNeeded([*doubts, *(said for _each, said in changes), advice])
    for said in doubts:
        history.remark(main, user, f"{said} {reason}")
    for each, said in changes:
        each.value.reason = reason
        history.remark(each.claim.record, user, f"{said} {reason}")
    CapturedValue.objects.bulk_create(each.value for each in read)
    spans = [_span(captures if model == RUN else [capture]) for capture in captures]
    Use.objects.bulk_create(
        Use(capture=capture, model=model, key=main.pk, from_at=first, to_at=last)
        for capture, (first, last) in zip(captures, spans, strict=True)
    )


@dataclass
class _Read:
    claim: Claim
    source: Source
    value: CapturedValue


def _read(claim: Claim, main: Any, register: Register) -> _Read:
    record = claim.record
    source = bindings.sources_of(record, register, getattr(main, "tank", None)).get(claim.field)
    if source is None or (claim.row is None) == claim.field.startswith(bindings.IN_TABLE):
        raise ValidationError(_("The field %s cannot be captured in this way.") % claim.field)
    reader = Reader(claim.captures, register, claim.channel)
    try:
        values = source.read(reader)
    except Unfit as unfit:
        raise unfit.about(source.label) from unfit
    rows = None if claim.row is None else [claim.row_of(claim.row + i) for i in range(len(values))]
    value = CapturedValue(
        model=record._meta.label_lower,
        key=record.pk,
        field=claim.field,
        rows=rows,
        values=values,
        frames=reader.frames,
    )
    return _Read(claim, source, value)


def differing(value: CapturedValue, record: Any) -> list[tuple[int, float | None]]:
    """Return the place and the present value of each captured value that the record lacks."""
    now = bindings.stored(record, value.field, value.rows)
    return [
        (index, held)
        for index, (captured, held) in enumerate(zip(value.values, now, strict=True))
        # A trip through the page's unit may change the last digits.
        if held is None or not math.isclose(captured, held, rel_tol=1e-12, abs_tol=1e-12)
    ]


def _change(read: _Read, units: dict[str, str]) -> str:
    if not (found := differing(read.value, read.claim.record)):
        return ""
    (index, held), label = found[0], _label(read)
    if read.claim.row is not None:
        label = _("%(label)s, row %(row)d") % {"label": label, "row": read.claim.row + index + 1}
    quantity = read.source.shown_as
    words = {"label": label, "captured": shown(read.value.values[index], quantity, units)}
    if held is None:
        return _("%(label)s was captured as %(captured)s, and removed.") % words
    words["held"] = shown(held, quantity, units)
    return _("%(label)s was captured as %(captured)s, and changed to %(held)s.") % words


def _require_apart(read: Sequence[_Read]) -> None:
    """No field has two origins, no reading fills two cells, and no channel reads two meters."""
    places: set[tuple[Any, ...]] = set()
    readings: set[tuple[Any, ...]] = set()
    devices: dict[str, Device] = {}
    for each in read:
        value, device = each.value, each.source.need.device
        own = {(value.model, value.key, value.field, row) for row in value.rows or [0]}
        own = {place for place in own if place[-1] is not None}
        taken = {(value.model, value.key, value.field, c.pk) for c in each.claim.captures}
        if own & places or taken & readings:
            raise ValidationError(_("%s is given twice.") % each.source.label)
        places, readings = places | own, readings | taken
        if device and value.frames and not each.source.quantity:
            channel = value.frames[0]["channel"]
            if (other := devices.setdefault(channel, device)).key != device.key:
                message = _("The channel “%(channel)s” cannot read both %(one)s and %(other)s.")
                names = {"channel": channel, "one": other.label, "other": device.label}
                raise ValidationError(message % names)


def _require_one_filling(run: Run, read: Sequence[_Read], register: Register) -> list[str]:
    """A tare that was taken for an earlier filling must not meet the gross of a later one.

    Return the faults that the station saw between the readings that a key took.
    """
    captures = captures_of([each.claim for each in read])
    first, last = _span(captures)
    own = [capture for capture in captures if capture.is_filling]
    between = Capture.objects.filter(
        installation=run.installation_id, kind="filling", ended_at__gt=first, started_at__lt=last
    )
    # A station that was started twice reports a filling twice, so overlapping ones count as one.
    fillings = own or list(between.order_by("ended_at")[:1])
    if len(own) > 1 or (fillings and _has_others(between, fillings[0])):
        raise ValidationError(_("These readings are from more than one filling. Take them again."))
    singles = [each for each in read if not each.claim.captures[0].is_filling]
    starts = [each for each in singles if each.source.part is reading.start]
    ends = [each for each in singles if each.source.part is reading.end]
    start_times = [each.claim.captures[0].ended_at for each in starts]
    end_times = [each.claim.captures[0].ended_at for each in ends]
    if fillings:
        middle = fillings[0].started_at + (fillings[0].ended_at - fillings[0].started_at) / 2
        start_times, end_times = [*start_times, middle], [*end_times, middle]
    if start_times and end_times and max(start_times) > min(end_times):
        message = _("Take the first readings before the filling, and the last ones after it.")
        raise ValidationError(message)
    taken = [*starts, *ends] if fillings else []
    doubts = [_require_as_followed(each, fillings[0], run, register) for each in taken]
    return [doubt for doubt in dict.fromkeys(doubts) if doubt]


def _require_its_time(run: Run, captures: Sequence[Capture]) -> None:
    """The time of a run decides which checks and certificates it is based on."""
    last = max(captures, key=lambda capture: capture.ended_at)
    if abs(run.measured_at - last.ended_at) > timedelta(hours=1) and not last.own_clock:
        message = _("The readings were captured at %s. Enter that as the time of the run.")
        raise ValidationError({"measured_at": message % formats.moment(last.ended_at)})


def _has_others(fillings: QuerySet[Capture], filling: Capture) -> bool:
    same = {"ended_at__gt": filling.started_at, "started_at__lt": filling.ended_at}
    return fillings.exclude(pk=filling.pk).exclude(**same).exists()


def _require_as_followed(read: _Read, filling: Capture, run: Run, register: Register) -> str:
    """Between the key and the filling, the tank may have been drained, or a meter may have run.

    If the filling has no such reading to compare with, return why.
    """
    try:
        (followed,) = read.source.read(Reader([filling], register, read.claim.channel))
    except Absent:
        return ""
    except Unfit as unfit:
        return _("The filling between these readings has a fault. %s") % unfit.message
    (taken,), (held,) = read.value.values, bindings.stored(read.claim.record, read.value.field)
    # The operator may have waited longer for the last drops, or for the waves to die down.
    instrument, quantity = read.source.need.instrument, read.source.shown_as
    if instrument and instrument.kind == "scale":
        allowed = max(5 * instrument.resolution_kg, 2e-4 * abs(run.gross_kg - run.tare_kg))
    elif instrument and instrument.kind == "volumetric-tank":
        allowed = max(5 * instrument.resolution_m3, 2e-4 * followed)
    else:
        allowed = 2e-4 * _counted(read, filling, register)
    if abs(taken - followed) > allowed and abs((held or 0.0) - followed) > allowed:
        units = run.installation.display_units
        message = _(
            "%(label)s: the reading that you took is %(taken)s, but the reading in the filling "
            "is %(followed)s. Use the filling's own readings, or repeat the run."
        )
        values = {"taken": taken, "followed": followed}
        words = {key: shown(value, quantity, units) for key, value in values.items()}
        raise ValidationError(message % (words | {"label": _label(read)}))
    return ""


def _counted(read: _Read, filling: Capture, register: Register) -> float:
    """Return what a meter's total added in a filling."""
    try:
        return reading.change(Reader([filling], register, read.claim.channel), read.source.need)[0]
    except Unfit:
        return 0.0


def _label(read: _Read) -> str:
    device = read.source.need.device
    return f"{device.label}, {read.source.label}" if device else str(read.source.label)


def _require_the_runs_filling(observation: Observation, captures: Sequence[Capture]) -> None:
    if run_of(captures[0]) != observation.run_id:
        raise ValidationError(_("The captured volume is not from the filling of this run."))


def run_of(filling: Capture) -> int | None:
    """Return the id of the run that was made from a filling."""
    during = _runs_during(filling.installation_id, filling.started_at, filling.ended_at)
    use = filling.uses.filter(model=RUN).first() or during.first()
    return use.key if use else None


def has_captures(main: Any) -> bool:
    return Use.objects.filter(model=main._meta.label_lower, key=main.pk).exists()
