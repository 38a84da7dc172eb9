"""ISO 4185 and ISO 9368-1."""

from flowlab.calc.registry import Method
from flowlab.metrology.declared import declared_run
from flowlab.metrology.overall import overall_uncertainty
from flowlab.metrology.rig_run import rig_run
from flowlab.metrology.scale_check import weighing_device
from flowlab.metrology.switching import diverter_switching
from flowlab.metrology.verification import verification

METHODS = [
    Method("flow-run", declared_run),
    Method("rig-run", rig_run),
    Method("weighing-device", weighing_device),
    Method("diverter-switching", diverter_switching),
    Method("overall-uncertainty", overall_uncertainty),
    Method("verification", verification),
]
