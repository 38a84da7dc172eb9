"""The demo's simulated instruments, with a capture station and an operator who works the valves.

They run only while a page shows their values, and fill the tank only when a page waits for that.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from threading import Thread
from typing import Any

from django.conf import settings
from django.db import DatabaseError, close_old_connections
from django.urls import reverse

from calibrations.capture.models import LiveState, Station
from calibrations.meters.models import CalibrationJob
from flowlab import datadir
from flowlab.accounts.models import ApiToken
from reports.demo import live_rig
from reports.demo.simulated_rig import TRUTH

USUAL_FLOW_M3_S = 0.012
FILLING_S, RECORDED_FILLING_S = 2.0, 8.0
"""In real time. The simulated timer shows the minutes that such a filling would take."""
ASLEEP_S, AWAKE_S = 1.0, 0.1

log = logging.getLogger(__name__)


def start(authority: Path | None) -> list[str]:
    """Start it beside the server, and return what the console should say of it."""
    station = Station.objects.live().filter(digest=ApiToken.digest_of(live_rig.token())).first()
    if station is None:
        return []
    # What a page asked for before the last stop is no longer wanted.
    LiveState.objects.filter(station=station).update(task=None, watched_until=0)
    Thread(target=_serve, args=(station.pk, authority), name="simulated rig", daemon=True).start()
    job = CalibrationJob.objects.live().filter(order=live_rig.ORDER_NUMBER).first()
    if job is None:
        return []
    bench = settings.SERVED_AT + reverse("bench", args=[job.pk])
    return [f"To watch an automatic calibration, press Hands-free at {bench}"]


def _serve(station_id: int, authority: Path | None) -> None:
    while True:
        time.sleep(ASLEEP_S)
        try:
            if _wanted(station_id) is not None:
                with _instruments(station_id, authority) as rig:
                    _operate(rig, station_id)
        except DatabaseError:
            close_old_connections()
        except Exception:
            log.exception("The simulated rig has stopped.")
            return


def _wanted(station_id: int) -> dict[str, Any] | None:
    """Return the task that a page has set, which may be empty, or None if no page is open."""
    watched = LiveState.objects.filter(station=station_id, watched_until__gt=time.time())
    return next((task or {} for task in watched.values_list("task", flat=True)), None)


@contextmanager
def _instruments(station_id: int, authority: Path | None) -> Iterator[Any]:
    from flowlab.capture import config, station
    from flowlab.capture.simulation.rig import SimulatedRig

    outbox = datadir.path() / "simulated-outbox"
    with ExitStack() as stack:
        # Each start has its own noise, and a new lab always has the same.
        rig = SimulatedRig(TRUTH, seed=LiveState.objects.get(station=station_id).last_filling)
        rig.start()
        stack.callback(rig.stop)
        rig.drain()
        given = rig.config(settings.SERVED_AT, live_rig.token(), outbox, authority)
        reader = station.Station(config.parse(given))
        reader.start()
        stack.callback(reader.stop)
        yield rig


def _operate(rig: Any, station_id: int) -> None:
    done = None
    while (task := _wanted(station_id)) is not None:
        if not task or task["id"] == done:
            time.sleep(AWAKE_S)
            continue
        done = task["id"]
        if task.get("drain"):
            rig.drain()
        elif task["load_kg"] is not None:
            rig.place(task["load_kg"])
        else:
            seconds = RECORDED_FILLING_S if task["long"] else FILLING_S
            rig.fill(task["flow_m3_s"] or USUAL_FLOW_M3_S, seconds)
    LiveState.objects.filter(station=station_id).update(task=None)
