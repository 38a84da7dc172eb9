"""Figures that are valid alone, but cannot be right together. Most come from a wrong unit.

The set-up refuses them, since a new user has no earlier results to compare with. The limits are
wide: they catch a factor of 60 or 1000, and judge nothing.
"""

from datetime import date

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from flowlab.formatting import formats
from flowlab.refusals import Link, Mendable
from flowlab.units import MASS, RATIO, TEMPERATURE, TIME, VOLUME_FLOW, Quantity
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.points import CertifiedPoint

LONGEST_FILLING_S = 86_400
LARGEST_SCALE_ERROR_REL = 0.01
"""Of the largest load. A scale that is out by more is broken, or its figures are in grams."""
MOST_SCALE_STEPS = 1e8
LARGEST_THERMOMETER_ERROR_K = 5.0
SWITCHING_S = (0.001, 5.0)
TANK_REFERENCE_C = (0.0, 40.0)
"""Tanks are certified at 4 to 27 °C. This keeps out 60 °F read as °C, and 20 °C read as °F."""
SMALLEST_TANK_EXPANSION_PER_K = 1e-6
SMALLEST_MASTER_EXPANDED_REL = 5e-5
"""No flow lab reaches it, but 0.1 % gives less if it is typed as 0.001 in a column of per cent."""


def read_back(place: float, quantity: Quantity, error: float, difference: Quantity) -> str:
    """Say in words how a table was understood, since no limit can catch a wrong sign."""
    if error > 0:
        sentence = _("At %(place)s it reads %(error)s too high, so Flowlab subtracts that.")
    else:
        sentence = _("At %(place)s it reads %(error)s too low, so Flowlab adds that.")
    names = {
        "place": formats.amount(place, quantity),
        "error": formats.amount(abs(error), difference),
    }
    advice = _("If its certificate says the opposite, edit the table from the rig's page.")
    return f"{sentence % names} {advice}"


def of_tank(tank: Tank) -> None:
    if not tank.weighs:
        return
    rig = tank.installation
    density = rig.liquid_density_kg_m3 or 1000.0
    low, high = (flow * density for flow in tank.flow_range)
    if (full_s := tank.capacity_kg / high) < 0.9 * tank.min_fill_time_s:
        message = _(
            "At %(flow)s, a tank of %(capacity)s is full in %(time)s, but the minimum filling time "
            "is %(least)s. Check both units. If they are right, lower the maximum flow, or lower "
            "the minimum filling time under “More”."
        ) % {
            "flow": formats.amount(rig.max_flow_m3_s, VOLUME_FLOW),
            "capacity": formats.amount(tank.capacity_kg, MASS),
            "time": formats.amount(full_s, TIME, "s", 2),
            "least": formats.amount(tank.min_fill_time_s, TIME, "s"),
        }
        raise ValidationError({"max_flow_m3_s": message})
    if tank.min_mass_kg / max(low, high / 10) > LONGEST_FILLING_S:
        message = _("At these flows, collecting %s takes more than a day. Check the units.")
        raise ValidationError({"min_mass_kg": message % formats.amount(tank.min_mass_kg, MASS)})
    if tank.min_mass_kg < tank.capacity_kg / 500:
        message = _("This is less than 0.2 %% of the tank's capacity, %s. Check the unit.")
        raise ValidationError({"min_mass_kg": message % formats.amount(tank.capacity_kg, MASS)})


def of_due_date(due_on: date) -> None:
    if due_on < timezone.localdate():
        message = _(
            "This certificate expired on %s, so every result would be marked as overdue. Check "
            "the date, or have the instrument calibrated first."
        )
        raise ValidationError({"due_on": message % formats.moment(due_on)})


def of_scale(scale: Instrument, tank: Tank) -> None:
    capacity = tank.capacity_kg
    if not capacity / MOST_SCALE_STEPS <= scale.resolution_kg <= capacity / 100:
        message = _("A resolution of %(step)s does not fit a tank of %(capacity)s. Check the unit.")
        names = {
            "step": formats.amount(scale.resolution_kg, MASS),
            "capacity": formats.amount(capacity, MASS),
        }
        raise ValidationError({"resolution_kg": message % names})


def of_scale_certificate(check: Check, scale: Instrument, tank: Tank) -> None:
    stated = check.input["certificate"]
    loads = [row["load_kg"] for row in stated["rows"]]
    low, high = min(loads), max(loads)
    if high - low < tank.min_mass_kg or high > 100 * tank.capacity_kg:
        message = _(
            "The certificate's loads go from %(low)s to %(high)s, but a run collects %(least)s to "
            "%(most)s. Check the unit of the loads."
        )
        masses = {"low": low, "high": high, "least": tank.min_mass_kg, "most": tank.capacity_kg}
        raise ValidationError(message % {k: formats.amount(v, MASS) for k, v in masses.items()})
    largest = LARGEST_SCALE_ERROR_REL * high
    problems = []
    for number, row in enumerate(stated["rows"], 1):
        names = {
            "row": number,
            "error": formats.amount(row["error_kg"], MASS, digits=4),
            "expanded": formats.amount(row["expanded_kg"], MASS),
            "step": formats.amount(scale.resolution_kg, MASS),
        }
        if abs(row["error_kg"]) > largest:
            message = _(
                "Row %(row)d: an error of %(error)s is too large for this scale. Check the unit, "
                "and choose above the table whether it gives readings, errors or corrections."
            )
        elif row["expanded_kg"] > largest:
            message = _("Row %(row)d: an uncertainty of %(expanded)s is too large. Check the unit.")
        elif row["expanded_kg"] < scale.resolution_kg / 20:
            message = _(
                "Row %(row)d: an uncertainty of %(expanded)s is too small for a scale that reads "
                "in steps of %(step)s. Check the units of both."
            )
        else:
            continue
        problems.append(message % names)
    if problems:
        raise ValidationError(problems)
    if stated["repeatability_kg"] > largest / 5:
        message = _("This is too large for a scale of this size. Check the unit.")
        raise ValidationError({"repeatability_kg": message})


def of_timer(timer: Instrument, certificate: Certificate) -> None:
    for name, value in (
        ("resolution_s", timer.resolution_s),
        ("expanded_s", certificate.expanded_s),
    ):
        if value > 1:
            message = _("This is more than a second. For milliseconds, write for example 2 ms.")
            raise ValidationError({name: message})
    if not certificate.expanded_s and not certificate.expanded_rel:
        raise ValidationError({"expanded_s": _("Enter an uncertainty above zero.")})


def of_thermometer(point: CertifiedPoint) -> None:
    """For a certificate with one point. The certificate's record checks a longer table itself."""
    if not 1 <= point["k"] <= 20:
        raise ValidationError(_("Row 1: k must be from 1 to 20, and is usually 2."))
    if max(abs(point["error"]), point["expanded"]) > LARGEST_THERMOMETER_ERROR_K:
        raise ValidationError(
            _(
                "Row 1: the error or its uncertainty is too large. Choose above the table whether "
                "it gives reference values, errors or corrections."
            )
        )


def of_thermometer_range(readings: list[float], rig: Installation) -> None:
    """A single point holds at every temperature. A table holds only between its ends."""
    low, high = min(readings), max(readings)
    if low == high or (low <= rig.max_temperature_c and high >= rig.min_temperature_c):
        return
    message = _(
        "The table goes from %(low)s to %(high)s, but the rig's liquid is at %(least)s to "
        "%(most)s. Check the unit above each column."
    )
    ends = {"low": low, "high": high, "least": rig.min_temperature_c, "most": rig.max_temperature_c}
    names = {name: formats.amount(value, TEMPERATURE) for name, value in ends.items()}
    link = Link(_("Edit the rig's temperatures"), reverse("installation-edit", args=[rig.pk]))
    raise ValidationError(Mendable(message % names, link))


def of_volumetric_tank(certificate: Certificate) -> None:
    problems = {}
    if not TANK_REFERENCE_C[0] <= certificate.temperature_c <= TANK_REFERENCE_C[1]:
        problems["temperature_c"] = _(
            "No tank is certified at %s. Type the unit after the number, as in 20 °C or 60 °F."
        ) % formats.amount(certificate.temperature_c, TEMPERATURE)
    if certificate.instrument.cubic_expansion_per_k < SMALLEST_TANK_EXPANSION_PER_K:
        problems["cubic_expansion_per_k"] = _(
            "No tank expands this little. Check the unit: 0.000051 /K is 51 ppm/K."
        )
    if problems:
        raise ValidationError(problems)


def of_master(certificate: Certificate) -> None:
    for number, point in enumerate(certificate.points, 1):
        if point["expanded"] < SMALLEST_MASTER_EXPANDED_REL:
            message = _(
                "Row %(row)d: an uncertainty of %(expanded)s is too small for a flow meter. If the "
                "certificate gives fractions, choose that unit above the columns."
            )
            names = {"row": number, "expanded": formats.amount(point["expanded"], RATIO, "%")}
            raise ValidationError(message % names)


def of_switching(check: Check) -> None:
    for number, row in enumerate(check.rows, 1):
        for time in (row["to_tank_s"], row["to_bypass_s"]):
            if not SWITCHING_S[0] <= time <= SWITCHING_S[1]:
                message = _(
                    "Row %(row)d: no diverter switches in %(time)s. Check the unit of the column."
                )
                names = {"row": number, "time": formats.amount(time, TIME, "s")}
                raise ValidationError(message % names)
