from calibrations.tracer.models.injection import Injection
from calibrations.tracer.models.measurement import POINTS, Measurement, Outcome
from calibrations.tracer.models.section import Section

__all__ = ["POINTS", "Injection", "Measurement", "Outcome", "Section"]
