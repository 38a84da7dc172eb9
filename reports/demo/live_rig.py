"""A turbine on SIM-1 that waits for its runs, which the simulated instruments give."""

from django.utils import timezone
from django.utils.crypto import salted_hmac

from calibrations.capture import stations
from calibrations.capture.bindings import device_of
from calibrations.capture.models import Connection, Station
from calibrations.meters import models
from flowlab.accounts.models import User
from flowlab.history import services as history
from installations.models import Installation

ORDER = 60

FLOWS_M3_H = (20.0, 50.0, 100.0)
ORDER_NUMBER = "Simulated: press Hands-free at the bench"


def token() -> str:
    """Return the simulated station's token. It follows from the lab's secret, and is not stored."""
    return stations.TOKEN_PREFIX + salted_hmac(__name__, "token", algorithm="sha256").hexdigest()


def load(users: dict[str, User]) -> None:
    operator, rig = users["operator"], Installation.objects.get(code="SIM-1")
    station = Station(installation=rig, name="Simulated bench computer", simulated=True)
    stations.register(station, operator, token())
    job = models.CalibrationJob(
        installation=rig,
        order=ORDER_NUMBER,
        ambient_temperature_c=21.0,
        ambient_humidity_rel=0.45,
        conditions="Simulated: horizontal, with ten diameters of straight pipe before the meter.",
        plan=[{"flow_m3_s": flow / 3600, "repeats": 3} for flow in FLOWS_M3_H],
    )
    customer = models.Customer(name="Simulated brewery", address="This customer does not exist")
    meter = models.Meter(
        customer=history.create(customer, operator),
        maker="Simulated",
        model="T100",
        serial="SIM-LIVE-1",
        description="Turbine, DN 100",
    )
    calibration = models.MeterCalibration(
        job=history.create(job, operator),
        meter=history.create(meter, operator),
        received_on=timezone.localdate(),
        condition="Simulated: clean, seals intact",
        output="volume-pulses",
        nominal_k_per_m3=25_000.0,
        pressure_gauge=rig.instruments.get(code="P-2"),
    )
    history.create(calibration, operator)
    Connection.objects.create(device=device_of(calibration).key, channel="pulses")
    Connection.objects.create(device=f"signal-{rig.pk}", channel="frequency")
