"""Master meters, volumetric tanks and interpolated pulses."""

from flowlab.calc.registry import Method
from flowlab.metrology.meters.turbine import turbine_figures
from flowlab.metrology.references.any_rig import reference_run
from flowlab.metrology.references.pulses import pulse_interpolation
from flowlab.metrology.references.single import master_meter_volume, tank_volume
from flowlab.metrology.references.tank_calibration import tank_calibration

METHODS = [
    Method("master-meter-volume", master_meter_volume),
    Method("tank-volume", tank_volume),
    Method("tank-calibration", tank_calibration),
    Method("pulse-interpolation", pulse_interpolation),
    Method("reference-run", reference_run),
    Method("turbine-figures", turbine_figures),
]
