"""A volumetric tank's weighed fills, as the input of `tank-calibration`."""

from collections.abc import Mapping, Sequence

from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from flowlab import units
from flowlab.calc import evaluate
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.tank_calibration import TankCalibrationResult, tank_calibration
from flowlab.tables import Column, Layout
from installations.facts import Fill
from installations.inputs import figures
from installations.models import Basis, Certificate, Instrument
from installations.points import CertifiedPoint

FILLS = Layout(
    "tank-fills",
    _("Fills"),
    (
        Column(
            "reading_m3", _("Reading of the tank"), units.VOLUME, synonyms=("reading", "volume")
        ),
        Column("temperature_c", _("Temperature"), units.TEMPERATURE),
        Column("tare_kg", _("Tare"), units.MASS),
        Column("gross_kg", _("Gross"), units.MASS),
        Column("time_s", _("Time to empty"), units.TIME, synonyms=("time",)),
    ),
)


def calibrated(
    tank: Instrument, fills: Sequence[Fill], temperature_c: float, rigs: Mapping[int, JsonObject]
) -> TankCalibrationResult:
    """Compute the tank's calibration. `rigs` replaces states of the weighing rig by their ids."""
    runs = Run.objects.in_bulk([fill["run"] for fill in fills])
    bases = list(Basis.objects.filter(pk__in={fill["basis"] for fill in fills}).order_by("pk"))
    places = {basis.pk: place for place, basis in enumerate(bases)}
    given = figures(tank, "cubic_expansion_per_k", "resolution_m3") | {
        "reference_temperature_c": temperature_c,
        "rigs": [rigs.get(basis.pk, basis.rig) for basis in bases],
        "fills": [
            {
                "rig": places[fill["basis"]],
                "run": runs[fill["run"]].readings(),
                "reading_m3": fill["reading_m3"],
            }
            for fill in fills
        ],
    }
    return evaluate(tank_calibration, given)


def points_of(result: TankCalibrationResult) -> list[CertifiedPoint]:
    return [
        {"reading": p["reading"], "error": p["error"], "expanded": p["expanded"], "k": p["k"]}
        for p in result["points"]
    ]


def is_moved(certificate: Certificate, rigs: Mapping[int, JsonObject]) -> bool:
    """Return whether other states of the weighing rig move a mark by more than its uncertainty."""
    fills, celsius = certificate.origin["fills"], certificate.temperature_c
    try:
        points = calibrated(certificate.instrument, fills, celsius, rigs)["points"]
    except Refusal:
        return False
    pairs = zip(certificate.points, points, strict=True)
    return any(abs(new["error"] - old["error"]) > old["expanded"] for old, new in pairs)
