"""The results in a Digital Calibration Certificate: the figures that the PDF prints, in SI."""

from collections.abc import Iterator
from typing import Any

from calibrations.meters.display import Shown, stage_name
from calibrations.meters.stated import StatedPoint, StatedUncertainty
from flowlab.metrology.core import rounding
from flowlab.metrology.meters.figures import Outcome, PointResult, StageResult
from flowlab.metrology.properties.water import KELVIN
from installations.facts import InstrumentFacts
from installations.models import Instrument
from reports.certificates import elements as xml
from reports.certificates import reference_wording, wording
from reports.certificates.elements import dcc, plain, quantity, text
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import runs, shown

_CONFORMITY = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}
_STAGES = {
    "as-found": ("flowlab_asFound", "beforeAdjustment"),
    "as-left": ("flowlab_asLeft", "afterAdjustment"),
}
_DIGITS = 3
"""The PDF prints conditions and zero tests with so many significant digits."""


def conformity(verdict: Outcome) -> Any:
    """The schema has no word for `incomplete`. With no element, no program reads it as a pass."""
    return dcc.conformity(_CONFORMITY[verdict]) if verdict in _CONFORMITY else None


def measurement_results(document: CertificateSnapshot) -> Any:
    view = shown(document)
    return dcc.measurementResults(*(_stage(document, view, each) for each in view.result["stages"]))


def _stage(document: CertificateSnapshot, view: Shown, stage: StageResult) -> Any:
    tag, status = _STAGES[stage["stage"]]
    adjusted = view.result["stages"][-1]["stage"] == "as-left"
    weighs = reference_wording.weighs(document)
    method = dcc.usedMethod(
        text("name", "Weighing method" if weighs else "Comparison with a reference standard"),
        text("description", wording.method(document)),
        dcc.norm("ISO 4185:1980") if weighs else None,
        dcc.norm("ISO 5168:2005"),
        refType="basic_calibrationMethod",
    )
    return dcc.measurementResult(
        text("name", stage_name(stage)),
        dcc.usedMethods(method),
        xml.software("usedSoftware", document["software"]),
        dcc.measuringEquipments(*map(_equipment, wording.instruments(document))),
        dcc.influenceConditions(*_conditions(document, stage, status if adjusted else None)),
        dcc.results(*_results(view, stage)),
        refType=tag,
    )


def _results(view: Shown, stage: StageResult) -> Iterator[Any]:
    """Each direction has a result of its own, since its flows are positive like the other's."""
    for direction, name in (
        ("forward", "The mean at each flow"),
        ("reverse", "The mean at each flow, in reverse flow"),
    ):
        points = [p for p in stage["points"] if p.get("direction", "forward") == direction]
        if points:
            data = dcc.data(*(_point(view, point) for point in points))
            yield dcc.result(text("name", name), data, refType=f"flowlab_{direction}Flow")
    if tests := list(_zero_tests(view, stage)):
        yield dcc.result(text("name", "Zero tests"), dcc.data(*tests), refType="flowlab_zeroTests")


def _equipment(instrument: InstrumentFacts) -> Any:
    certificate, kind = instrument["certificate"], Instrument.Kind(instrument["kind"]).label
    return dcc.measuringEquipment(
        text("name", f"{kind} {instrument['code']}"),
        certificate
        and dcc.certificate(
            text("referral", f"{certificate['issuer']}, {certificate['calibrated_on']}"),
            plain("referralID", certificate["number"]),
            dcc.procedure("analogue"),
            dcc.value("analogue"),
        ),
        xml.identifications(
            ("calibrationLaboratory", "Code", instrument["code"]),
            ("manufacturer", "Serial number", instrument["serial"]),
        ),
    )


def _conditions(
    document: CertificateSnapshot, stage: StageResult, status: str | None
) -> Iterator[Any]:
    def condition(name: str, tag: str, *data: Any) -> Any:
        adjustment = status and dcc.status(status)
        return dcc.influenceCondition(text("name", name), adjustment, dcc.data(*data), refType=tag)

    def span(name: str, tag: str, values: list[float], unit: str) -> Iterator[Any]:
        if values:
            lowest = quantity("Lowest", round(min(values), 9), unit, "basic_min")
            highest = quantity("Highest", round(max(values), 9), unit, "basic_max")
            yield condition(name, tag, lowest, highest)

    facts, job = document["facts"], document["facts"]["job"]
    own = [run for run in runs(document, counted=True) if run["stage"] == stage["stage"]]
    yield condition("Liquid", "flowlab_liquid", text("text", facts["installation"]["liquid"]))
    liquid = [_rounded(run["temperature_c"]) + KELVIN for run in own]
    yield from span("Temperature at the meter", "flowlab_liquidTemperature", liquid, xml.KELVIN)
    # A pressure that was only assumed is no condition of the measurement.
    pressures = [
        _rounded(run.get("gauge_pressure_pa", run["meter_gauge_pressure_pa"]))
        for run in own
        if "meter_gauge_pressure_pa" in run
    ]
    yield from span("Gauge pressure at the meter", "flowlab_gaugePressure", pressures, xml.PASCAL)
    if (room := job.get("ambient_temperature_c")) is not None:
        yield from span("Room temperature", "basic_temperature", [room + KELVIN], xml.KELVIN)
    if (humidity := job.get("ambient_humidity_rel")) is not None:
        yield from span("Relative humidity", "basic_humidityRelative", [humidity], xml.ONE)
    if job["conditions"]:
        described = text("text", job["conditions"])
        yield condition("Mounting and other conditions", "flowlab_mounting", described)
    if place := reference_wording.place(document):
        yield condition("Location", "flowlab_site", text("text", place))
    for label, found in reference_wording.site_conditions(document):
        yield condition(label, "flowlab_site", text("text", found))


def _point(view: Shown, point: PointResult) -> Any:
    stated, measures = view.stated(point), view.output.measures
    tags = {"volume": "flowlab_volumeFlow", "mass": "flowlab_massFlow"}
    tags[measures] = "basic_referenceValue"
    rows = [
        quantity("Volume flow", stated.volume_flow.si, xml.FLOW["volume"], tags["volume"]),
        quantity("Mass flow", stated.mass_flow.si, xml.FLOW["mass"], tags["mass"]),
        quantity("Number of runs", point["n"], xml.ONE, "flowlab_runCount"),
    ]
    if stated.k_factor:
        for symbol, tag, own in (
            ("U_CM", "basic_measuredValue", stated.mean),
            ("U_CS", "flowlab_measuredValueOfOneRun", stated.single),
        ):
            name, unit = f"K-factor, with {symbol}", xml.K_FACTOR[measures]
            uncertainty = xml.expanded(own.of_k_factor or 0.0, own.k)
            rows.append(quantity(name, stated.k_factor.si, unit, tag, uncertainty))
    if stated.error:
        judged_with = stated.single if view.given["judged_with"] == "single" else stated.mean
        verdict = _verdict(point, stated, judged_with)
        for symbol, tag, own, more in (
            ("U_CM", "basic_measurementError", stated.mean, verdict),
            ("U_CS", "flowlab_measurementErrorOfOneRun", stated.single, None),
        ):
            name, uncertainty = (
                f"Relative error, with {symbol}",
                xml.expanded(own.expanded.si, own.k),
            )
            rows.append(quantity(name, stated.error.si, xml.ONE, tag, uncertainty, more))
    note = None
    if point["repeatability"] == "not-included":
        note = text("description", "One run: the meter's repeatability is not included.")
    return dcc.list(text("name", view.point_name(point)), note, *rows, refType="flowlab_point")


def _verdict(point: PointResult, stated: StatedPoint, judged_with: StatedUncertainty) -> Any:
    if not point["verdict"]:
        return None
    lower, upper = (each.si if each else None for each in (stated.lower_limit, stated.upper_limit))
    decisive = judged_with.expanded.si
    figures = [
        *_limits(lower, upper, xml.ONE),
        quantity("U in the decision rule", decisive, xml.ONE, "flowlab_decisionUncertainty"),
    ]
    if stated.probability is not None:
        name, probability = "Probability of conformity", float(stated.probability / 100)
        figures.append(quantity(name, probability, xml.ONE, "flowlab_conformityProbability"))
    return _judged(point["verdict"], figures)


def _zero_tests(view: Shown, stage: StageResult) -> Iterator[Any]:
    flow, shown_in, unit = view.output.flow, view.own_flow_unit, xml.FLOW[view.output.measures]
    limit = view.given.get("zero_limit")
    tests = zip(view.given.get("zero_tests", []), view.result.get("zero_tests", []), strict=True)
    for given, test in tests:
        if test["stage"] != stage["stage"]:
            continue
        if test["flow"] is None:
            rate = _rounded(test["indicated"])
            at_rest = quantity("Pulse rate at rest", rate, xml.PER_SECOND, "flowlab_zeroPulseRate")
        else:
            value = flow.to_si(_rounded(flow.from_si(test["flow"], shown_in)), shown_in)
            verdict = None
            if test["verdict"] and limit is not None:
                verdict = _judged(test["verdict"], _limits(-limit, limit, unit))
            name, value = "Flow shown at rest", float(f"{value:.12g}")
            at_rest = quantity(name, value, unit, "flowlab_zeroFlow", None, verdict)
        duration = quantity("Duration", given["duration_s"], xml.SECOND, "flowlab_duration")
        yield dcc.list(text("name", given["name"]), duration, at_rest, refType="flowlab_zeroTest")


def _limits(lower: float | None, upper: float | None, unit: str) -> list[Any]:
    """A one-sided limit leaves the other side out."""
    return [
        quantity(f"{side} limit", limit, unit, f"basic_toleranceLimit{side}")
        for side, limit in (("Lower", lower), ("Upper", upper))
        if limit is not None
    ]


def _judged(verdict: Outcome, figures: list[Any]) -> Any:
    note = None
    if verdict == "incomplete":
        note = text("declaration", "Incomplete: conformity is not shown.")
    judged = dcc.metaData(note, conformity(verdict), dcc.data(*figures), refType="basic_conformity")
    return dcc.measurementMetaData(judged)


def _rounded(value: float) -> float:
    return float(rounding.significant(value, _DIGITS))
