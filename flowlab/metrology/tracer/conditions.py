"""The conditions of clauses 3 to 5, for a plan and for a measurement alike."""

import math

from flowlab.metrology.core.criteria import Criterion, CriterionRow, sentence
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.sentences import Parameters, fill
from flowlab.metrology.properties.water import KELVIN, water_density

_OPENINGS = {
    "injection": "Injection {injection}:",
    "left-out": "Injection {injection} is left out of the mean.",
    "kept": "Injection {injection} stays in the mean.",
}
"""How a measurement introduces a finding on one of its injections."""


class InjectionCriterion(Criterion):
    """A requirement on one injection's records, whose finding can name that injection."""

    def sentence(self, value: float, parameters: Parameters, *, with_remedy: bool = True) -> str:
        found = super().sentence(value, parameters, with_remedy=with_remedy)
        if "opening" not in parameters:
            return found
        return f"{fill(_OPENINGS[str(parameters['opening'])], parameters, {})} {found}"


def of_injection(finding: CriterionRow, number: int, opening: str = "injection") -> CriterionRow:
    """Return a finding on an `InjectionCriterion` as a finding of the whole measurement."""
    named = finding.copy()
    named["parameters"] = {**finding["parameters"], "injection": number, "opening": opening}
    named["message"] = sentence(named)
    return named


def _condition(
    key: str, clause: str, requirement: str, failure: str, *, advisory: bool = False
) -> Criterion:
    return Criterion(key, f"ISO 2975-7, {clause}", requirement, advisory=advisory, failure=failure)


def _on_pulses(key: str, requirement: str, failure: str, *, advisory: bool = False) -> Criterion:
    clause = "ISO 2975-7, 5.7"
    return InjectionCriterion(key, clause, requirement, advisory=advisory, failure=failure)


SECTION_CHECKS = (
    _condition(
        "mixed",
        "4.1",
        "The tracer is mixed well enough for the kind of detector",
        "The tracer is not mixed well enough for the kind of detector.",
    ),
    _condition(
        "clear_approach",
        "4.1",
        "There is no valve or header between the injection and the first detector",
        "There is a valve or header between the injection and the first detector.",
        advisory=True,
    ),
    _condition(
        "uniform",
        "4.3",
        "The measuring section is straight, and its cross-section does not change",
        "The measuring section has a bend or a change of cross-section.",
    ),
    _condition(
        "no_dead_water",
        "4.3",
        "The measuring section has no fittings or pockets that hold water back",
        "The measuring section has fittings or pockets that hold water back.",
    ),
    _condition(
        "tight",
        "4.4",
        "The measuring section has no branches and no leaks",
        "The measuring section has a branch or a leak.",
    ),
)
PROCEDURE_CHECKS = (
    _condition(
        "tracer_fit",
        "3.1",
        "The tracer suits the water and the pipe",
        "The tracer does not suit the water or the pipe.",
    ),
    _condition(
        "regulations",
        "5.1",
        "The tracer was handled as the law requires",
        "The tracer was not handled as the law requires.",
    ),
    _condition(
        "symmetric",
        "5.2",
        "The tracer is injected symmetrically, and at all points at the same time",
        "The tracer is not injected symmetrically, or not at all points at the same time.",
        advisory=True,
    ),
    _condition(
        "homogeneous",
        "5.3",
        "The injected solution was uniform",
        "The injected solution was not uniform.",
    ),
    _condition(
        "linear",
        "5.3",
        "The detectors stayed within their linear range",
        "A detector went beyond its linear range.",
    ),
    _condition(
        "rapid",
        "5.4",
        "Each injection was quick and left no trail",
        "An injection was slow, or left a trail of tracer.",
    ),
    _condition(
        "alike",
        "5.5",
        "Both cross-sections have the same kind of detector, placed in the same way",
        "The two cross-sections differ in their detectors, or in how these are placed.",
        advisory=True,
    ),
    _condition(
        "response",
        "5.5",
        "The detectors have nearly the same response time",
        "The detectors' response times differ enough to affect the transit time.",
    ),
    _condition(
        "background",
        "5.5",
        "The background was measured without tracer",
        "The background was not measured without tracer.",
    ),
)

INJECTIONS = Criterion(
    "injections", "ISO 2975-7, 5.6", "The number of injections", "at least", 5, advisory=True
)
VOLUME_MEASURED = _condition(
    "volume-measured",
    "5.8",
    "The volume was measured, not taken from drawings",
    "The volume was taken from drawings. It must be measured.",
)
PULSES_SOUND = _on_pulses(
    "pulses-sound", "Every pulse is fit for use", "A pulse is not fit for use.", advisory=True
)
PULSES_SINGLE = _on_pulses(
    "pulses-single",
    "No pulse that is used is double or saturated",
    "A pulse that is used in the mean may be double or saturated.",
)
PULSES_CLEAN = _on_pulses(
    "pulses-clean", "The records have no small flaws", "A record has a small flaw.", advisory=True
)
_REYNOLDS = Criterion("reynolds", "ISO 2975-7, 3.2", "The Reynolds number", "above", 5000)
_SEPARATION = InjectionCriterion(
    "separation",
    "ISO 2975-7, 4.2",
    "The pulse separation p",
    "at least",
    0.5,
    remedy="Put the detectors further apart.",
)
_ONE_CHANNEL = InjectionCriterion(
    "separation",
    "ISO 2975-7, 4.2",
    "The pulse separation p on one channel",
    "above",
    1,
    remedy="Put the detectors further apart, or give each its own channel.",
    variant="one-channel",
)


def said(criterion: Criterion, message: str) -> CriterionRow:
    """Return the finding that a condition is not met, with a cause given as free text."""
    return {**criterion.broken(note=message), "message": message}


def reynolds(value: float | None) -> CriterionRow:
    """Judge the Reynolds number, which must show that the flow is turbulent (3.2)."""
    note = "It needs the flow, the diameter and the viscosity." if value is None else ""
    return _REYNOLDS.judge(value, note)


def separation(value: float | None, one_channel: bool) -> CriterionRow:
    """Judge the pulse separation p. Pulses on one channel must lie further apart (4.2)."""
    return (_ONE_CHANNEL if one_channel else _SEPARATION).judge(value)


def reynolds_number(flow: float, diameter: float, viscosity: float) -> float:
    """Return the Reynolds number of a full round pipe (ISO 2975-7, 3.2).

        Re = 4 q / (pi D nu)

    The arguments are the volume flow q in m3/s, the diameter D in m and the kinematic viscosity
    nu in m2/s. All must be above zero. Water at 1 m/s in a pipe of 0.1 m gives:

    >>> round(reynolds_number(math.pi * 0.05**2, 0.1, 1e-6))
    100000
    """
    return 4 * flow / (math.pi * diameter * viscosity)


def water_viscosity(temperature_c: float) -> float:
    """Return the kinematic viscosity of water at 0.1 MPa, in m2/s (IAPWS SR6-08).

        nu = 1e-6 Pa s * sum(a_i (T / 300 K)^b_i) / rho

    T is the temperature in K, and rho the density. The argument is in °C, from 0 to 95 °C.
    ISO/TR 3666 gives 1.0034 mm2/s at 20 °C:

    >>> round(water_viscosity(20.0) * 1e6, 3)
    1.003
    """
    if not 0 <= temperature_c <= 95:
        raise Refusal(
            "Flowlab knows the viscosity of water only from 0 to 95 °C. Enter the viscosity.",
            "temperature_c",
        )
    reduced = (temperature_c + KELVIN) / 300
    terms = ((280.68, -1.9), (511.45, -7.7), (61.131, -19.6), (0.45903, -40.0))
    dynamic = 1e-6 * sum(factor * reduced**power for factor, power in terms)
    return float(dynamic / water_density(temperature_c).item())
