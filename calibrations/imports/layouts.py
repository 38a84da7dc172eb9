"""The tables of runs: tare and gross, or a net mass beside one of them."""

from dataclasses import replace
from decimal import Decimal

from django.utils.functional import lazy
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from calibrations.runs.reference_readings import OF_THE_RUN
from flowlab.tables import Column, Layout
from flowlab.tables.layout import Difference, Row
from flowlab.tables.vocabulary import NET as NET_NAMES
from flowlab.units import MASS, TEMPERATURE, TIME
from flowlab.web.fields import Measure

TARE = Column(
    "tare_kg",
    _("Tare"),
    MASS,
    help=_(
        "The tare is the scale's reading before filling. It is needed even with a net mass, "
        "because the scale's correction depends on it. You can give one value for all rows. "
        "Use 0 only if the scale also read 0 with the empty tank during its calibration."
    ),
)
GROSS = Column("gross_kg", _("Gross"), MASS)
NET = Column("net_kg", _("Net mass"), MASS)
FILLING_TIME = Column("time_s", _("Filling time"), TIME)
LIQUID = Column(
    "temperature_c",
    _("Liquid temperature"),
    TEMPERATURE,
    help=_("It is needed for the density. If it was measured once, give one value for all rows."),
)
MEASURED = Column(
    "measured_at",
    _("Time of measurement"),
    type="datetime",
    required=False,
    help=_("Without it, the runs count as measured now, and use the checks that are valid now."),
)
_USUAL = (TARE, GROSS, FILLING_TIME, LIQUID)
_CONDITIONS = tuple(
    Column(field.name, lazy(capfirst, str)(field.verbose_name), field.quantity, required=False)
    for field in Run._meta.fields
    if isinstance(field, Measure) and field.editable and field.name not in OF_THE_RUN
)
READINGS = (*_USUAL, *_CONDITIONS)
"""The numbers that a weighing stores."""

NOTE = Column("note", _("Note"), type="text", required=False)
TANK = Column("tank", _("Tank"), type="text", required=False)
INSTALLATION = Column("installation", _("Rig"), type="text", required=False, in_template=False)
VOID = Column(
    "void_reason", _("Reason for voiding"), type="text", required=False, in_template=False
)
RECORD = Column("record", _("Mass-time record"), type="text", required=False, in_template=False)
"""A dynamic run's record as JSON, which is how a list of runs exports it."""

# A sheet's net mass may hold the correction for buoyancy, which is 0.11 % for water.
_NET_AGREES = Difference(replace(NET, synonyms=tuple(NET_NAMES.split("|"))), GROSS, TARE, 0.002)


def _layouts(tare_beside_net: Column, *rest: Column) -> tuple[Layout, ...]:
    return (
        Layout("gross", _("Tare and gross"), (TARE, GROSS, *rest), _NET_AGREES),
        Layout("net", _("Net mass"), (tare_beside_net, NET, *rest)),
        Layout("gross-net", _("Gross and net"), (GROSS, NET, *rest)),
    )


TO_READ = _layouts(
    replace(TARE, required=False, filled=True),
    FILLING_TIME,
    replace(LIQUID, required=False, filled=True),
    MEASURED,
    *_CONDITIONS,
)
"""For `flowlab read`, which only shows what a file holds."""
TO_IMPORT = _layouts(
    TARE, FILLING_TIME, LIQUID, MEASURED, *_CONDITIONS, NOTE, TANK, INSTALLATION, VOID, RECORD
)


def with_tare_and_gross(row: Row) -> Row:
    if NET.key not in row:
        return row
    # In decimals, so that 0.1 and 0.2 make 0.3.
    given = {c.key: Decimal(repr(row[c.key])) for c in (TARE, GROSS, NET) if c.key in row}
    net = given[NET.key]
    tare = given[GROSS.key] - net if GROSS.key in given else given.get(TARE.key, 0)
    rest = {key: value for key, value in row.items() if key not in given}
    return {TARE.key: float(tare), GROSS.key: float(tare + net), **rest}
