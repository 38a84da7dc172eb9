from calibrations.meters.models.bench import BenchRun, MeterReading
from calibrations.meters.models.calibrations import Comparison, MeterCalibration
from calibrations.meters.models.customers import Customer, Meter
from calibrations.meters.models.jobs import CalibrationJob, Capability

__all__ = [
    "BenchRun",
    "CalibrationJob",
    "Capability",
    "Comparison",
    "Customer",
    "Meter",
    "MeterCalibration",
    "MeterReading",
]
