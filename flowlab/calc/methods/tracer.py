"""ISO 2975-7."""

from flowlab.calc.registry import Method
from flowlab.metrology.tracer.flow import tracer_flow
from flowlab.metrology.tracer.measurement import tracer_measurement
from flowlab.metrology.tracer.plan import tracer_plan
from flowlab.metrology.tracer.transit import tracer_transit

METHODS = [
    Method("tracer-plan", tracer_plan),
    Method("tracer-transit", tracer_transit),
    Method("tracer-flow", tracer_flow),
    Method("tracer-measurement", tracer_measurement),
]
