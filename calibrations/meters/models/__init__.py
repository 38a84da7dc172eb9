from calibrations.meters.models.bench import BenchRun, MeterReading
from calibrations.meters.models.calibrations import Comparison, MeterCalibration
from calibrations.meters.models.capabilities import Capability
from calibrations.meters.models.customers import Customer, Meter
from calibrations.meters.models.dispatches import Dispatch
from calibrations.meters.models.jobs import CalibrationJob
from calibrations.meters.models.zero import ZeroTest

__all__ = [
    "BenchRun",
    "CalibrationJob",
    "Capability",
    "Comparison",
    "Customer",
    "Dispatch",
    "Meter",
    "MeterCalibration",
    "MeterReading",
    "ZeroTest",
]
