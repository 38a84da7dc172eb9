from calibrations.meters import models
from flowlab.api.viewsets import RecordFilter


def _filter(record: type, *names: str) -> type[RecordFilter]:
    meta = type("Meta", (), {"model": record, "fields": names})
    return type(f"{record.__name__}Filter", (RecordFilter,), {"Meta": meta})


CUSTOMERS = _filter(models.Customer)
METERS = _filter(models.Meter, "customer")
JOBS = _filter(models.CalibrationJob, "installation", "stored_procedure")
CAPABILITIES = _filter(models.Capability, "installation")
CALIBRATIONS = _filter(models.MeterCalibration, "job", "meter")
COMPARISONS = _filter(models.Comparison, "calibration")
BENCH_RUNS = _filter(models.BenchRun, "job", "stage")
ZERO_TESTS = _filter(models.ZeroTest, "calibration")
READINGS = _filter(models.MeterReading, "calibration")
