"""What Prometheus may read: counts of requests, and the lab's state at the time of asking."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from flowlab import datadir

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_BUCKETS_S = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_SHARED_FOLDER = "PROMETHEUS_MULTIPROC_DIR"
_FIRST_USE = threading.Lock()


@dataclass(frozen=True)
class Gauge:
    name: str
    meaning: str
    read: Callable[[], Iterable[tuple[Any, ...]]]
    """Gives a row for each series: the values of its labels, and then its number."""
    labels: tuple[str, ...] = ()


GAUGES: list[Gauge] = []
"""An app adds its own from its `hooks` module."""


@dataclass(frozen=True)
class _Counters:
    registry: Any
    requests: Any
    durations: Any


def count_request(method: str, route: str, status: int, seconds: float) -> None:
    with _FIRST_USE:
        counters = _counters()
    counters.requests.labels(method, route, status).inc()
    counters.durations.labels(route).observe(seconds)


def exposition() -> bytes:
    with _FIRST_USE:
        counted = _counters().registry
    from prometheus_client import CollectorRegistry, generate_latest, multiprocess

    if _SHARED_FOLDER in os.environ:
        multiprocess.MultiProcessCollector(counted := CollectorRegistry())
    return generate_latest(counted) + generate_latest(_State())


class _State:
    def collect(self) -> Iterator[Any]:
        from prometheus_client.core import GaugeMetricFamily

        for gauge in GAUGES:
            family = GaugeMetricFamily(f"flowlab_{gauge.name}", gauge.meaning, labels=gauge.labels)
            for *labels, value in gauge.read():
                family.add_metric([str(label) for label in labels], value)
            yield family


@cache
def _counters() -> _Counters:
    # The library decides how it counts when it is first imported.
    if os.environ.get("SERVER_SOFTWARE", "").startswith("gunicorn"):
        _share_between_processes()
    from prometheus_client import CollectorRegistry, Counter, Histogram, disable_created_metrics

    disable_created_metrics()
    registry = CollectorRegistry()
    requests = Counter(
        "flowlab_requests", "Requests answered.", ["method", "route", "status"], registry=registry
    )
    durations = Histogram(
        "flowlab_request_duration_seconds",
        "The time taken to answer a request.",
        ["route"],
        buckets=_BUCKETS_S,
        registry=registry,
    )
    return _Counters(registry, requests, durations)


def _share_between_processes() -> None:
    """Any of gunicorn's processes may be asked, so all count in one folder, new at each start."""
    import shutil

    import psutil

    own = datadir.path() / "metrics" / str(os.getppid())
    own.mkdir(mode=0o700, parents=True, exist_ok=True)
    for folder in own.parent.iterdir():
        if folder.name.isdecimal() and not psutil.pid_exists(int(folder.name)):
            shutil.rmtree(folder, ignore_errors=True)
    os.environ.setdefault(_SHARED_FOLDER, str(own))
