"""A simulated rig with a turbine meter in its line. Its truth is known, and only its clock is fast.

The scale, diverter, timer and thermometer have the errors of a `TrueRig`. No formula here comes
from the calculation that the readings are later given to.
"""

import math
import struct
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from flowlab.capture.simulation.instruments import Instrument, ModbusDevice, ScpiMeter, SicsScale
from flowlab.metrology.rigs.simulation import EMPTY_KG, SCALE_DIGIT_KG, TIMER_DIGIT_S, TrueRig

K_PER_M3 = 25_000.0
"""The turbine's nominal K-factor."""
_COMPRESSIBILITY_PER_PA, _AIR_KG_M3, _COLLECTED_M3 = 4.6e-10, 1.2, 1.5
_MOVE_S = 0.3


@dataclass(frozen=True)
class Diversion:
    """What the instruments showed for one filling, and the flow that truly passed."""

    flow_m3_s: float
    tare_kg: float
    gross_kg: float
    time_s: float
    pulses: int
    temperature_c: float
    pressure_pa: float


@dataclass(frozen=True)
class _Ramp:
    """A value that moves steadily to `end`, from the moment `began` on."""

    start: float
    end: float
    began: float = 0.0
    takes_s: float = 0.0

    def share(self) -> float:
        return min(1.0, (time.monotonic() - self.began) / self.takes_s) if self.takes_s else 1.0

    def value(self) -> float:
        return self.start + (self.end - self.start) * self.share()


class SimulatedRig:
    """It does nothing by itself. `fill` and `place` do what an operator would."""

    def __init__(
        self, truth: TrueRig, seed: int = 4185, filling_s: float = 3.0, rest_s: float = 0.5
    ):
        self.truth, self.filling_s, self.rest_s = truth, filling_s, rest_s
        self._rng, self._stopped = np.random.default_rng(seed), threading.Event()
        self._flow_m3_s, self._celsius = 0.0, 20.0
        empty = truth.read(0.0, self._rng)
        self._scale, self._swing_until = _Ramp(empty, empty), 0.0
        self._timer = self._pulses = _Ramp(0, 0)
        self._drained: tuple[float, float] | None = None
        """What is left in the tank and what the scale shows, while the tank is ready to fill."""
        self.instruments: dict[str, Instrument] = {
            "scale": SicsScale("SIM-W-2", self._weigh),
            "timer": ScpiMeter("SIM-T-2", lambda: round(self._timer.value(), 3)),
            "thermometer": ScpiMeter("SIM-TH-2", self._temperature),
            "pressure": ModbusDevice("SIM-P-2", self._pressure_registers),
            "controller": ModbusDevice("SIM-PLC", self._controller_registers),
        }

    def start(self) -> Self:
        for instrument in self.instruments.values():
            instrument.start()
        return self

    def stop(self) -> None:
        """A `fill` or `place` in another thread returns at once."""
        self._stopped.set()
        for instrument in self.instruments.values():
            instrument.stop()

    @staticmethod
    def true_error(flow_m3_s: float) -> float:
        """Return the share by which the turbine counts too many pulses."""
        return 0.001 + 0.03 / (3600 * flow_m3_s)

    def fill(
        self,
        flow_m3_s: float,
        filling_s: float | None = None,
        at_each_stage: Callable[[str], None] = lambda stage: None,
    ) -> Diversion:
        """Drain the tank if need be, and collect about 1500 kg. Return when the scale has rested.

        `at_each_stage` is called as `resting`, `filling` and `settling` begin.
        """
        truth, rng, takes_s = self.truth, self._rng, filling_s or self.filling_s
        flow = self._flow_m3_s = flow_m3_s * rng.normal(1, 0.001)
        self._celsius += rng.normal(0, 0.02)
        density = truth.density(self._celsius)
        (residue, tare_kg), self._drained = self._drained or self._drain(), None
        gate_s = _COLLECTED_M3 / flow + rng.uniform(0, 0.1)
        # The timer and the counter follow the gate, but the liquid follows the diverter's blade.
        diverted_s = gate_s + truth.bias(flow) + rng.normal(0, truth.jitter_s * math.sqrt(2))
        mass = (flow * density - truth.leak_kg_s) * diverted_s
        ticks = math.floor(gate_s * (1 + truth.timer_error_rel) / TIMER_DIGIT_S + rng.uniform())
        pulses = self._frequency() * gate_s * rng.normal(1, 1e-4)
        shown = Diversion(
            flow_m3_s=flow,
            tare_kg=tare_kg,
            gross_kg=truth.read(residue + truth.apparent(mass, density, _AIR_KG_M3), rng),
            time_s=round(ticks * TIMER_DIGIT_S, 3),
            pulses=math.floor(pulses + rng.uniform()),
            temperature_c=self._temperature(),
            pressure_pa=self._pressure_pa(),
        )
        at_each_stage("resting")
        self._rest()
        now, counted = time.monotonic(), self._pulses.end
        self._scale = _Ramp(shown.tare_kg, shown.gross_kg, now, takes_s)
        self._timer = _Ramp(0, shown.time_s, now, takes_s)
        self._pulses = _Ramp(counted, counted + shown.pulses, now, takes_s)
        self._swing_until = now + takes_s + _MOVE_S
        at_each_stage("filling")
        self._stopped.wait(now + takes_s - time.monotonic())
        at_each_stage("settling")
        self._stopped.wait(_MOVE_S)
        self._rest()
        return shown

    def drain(self) -> None:
        """Empty the tank, so that a tare can be taken before the next filling."""
        self._drained = self._drain()
        self._rest()

    def _drain(self) -> tuple[float, float]:
        residue = self._rng.uniform(5, 25)
        self._move_scale(shown := self.truth.read(residue, self._rng))
        return residue, shown

    def place(self, load_kg: float) -> float:
        """Put standard weights on the empty tank, and return what the scale shows at rest."""
        shown = self.truth.read(load_kg * (1 + self.truth.weights_error_rel), self._rng)
        self._drained = None
        self._move_scale(shown)
        self._rest()
        return shown

    def _move_scale(self, to_kg: float) -> None:
        now = time.monotonic()
        self._scale = _Ramp(self._scale.value(), to_kg, now, _MOVE_S)
        self._swing_until = now + _MOVE_S
        self._stopped.wait(_MOVE_S)

    def _rest(self) -> None:
        self._stopped.wait(self.rest_s + 0.9)

    def _weigh(self) -> tuple[float, bool]:
        scale, left_s = self._scale, self._swing_until - time.monotonic()
        if left_s <= 0:
            return scale.end, True
        # Waves in the tank die away after the filling.
        swing = 0.0 if scale.share() < 1 else EMPTY_KG / 100 * left_s * math.sin(40 * left_s)
        return round((scale.value() + swing) / SCALE_DIGIT_KG) * SCALE_DIGIT_KG, False

    def _temperature(self) -> float:
        return round(self._celsius + self.truth.thermometer_error_k, 2)

    def _pressure_pa(self) -> float:
        return round(2.6e5 - 3.6e6 * self._flow_m3_s, -2)

    def _frequency(self) -> float:
        if not (flow := self._flow_m3_s):
            return 0.0
        at_meter = flow * (1 - _COMPRESSIBILITY_PER_PA * self._pressure_pa())
        return K_PER_M3 * at_meter * (1 + self.true_error(flow))

    def _pressure_registers(self) -> bytes:
        """In kPa, with the low word first."""
        data = struct.pack(">f", self._pressure_pa() / 1000)
        return data[2:] + data[:2]

    def _controller_registers(self) -> bytes:
        gate_open = self._pulses.share() < 1
        ripple = 1 + 3e-4 * math.sin(17 * time.monotonic())
        return struct.pack(">HIf", gate_open, int(self._pulses.value()), self._frequency() * ripple)

    def config(
        self, server: str, token: str, outbox: str | Path, authority: str | Path | None = None
    ) -> dict[str, Any]:
        """Return the configuration of a station that reads this rig."""
        address = {name: instrument.address for name, instrument in self.instruments.items()}
        modbus = {
            "protocol": "modbus-tcp",
            "numbered_from": 0,
            "status_register": ModbusDevice.STATUS,
        }
        controller = modbus | {"address": address["controller"]}
        channels: dict[str, dict[str, Any]] = {
            "scale": {"protocol": "mt-sics", "instrument": "W-2", "unit": "kg", "every_s": 0.08},
            "timer": {
                "protocol": "scpi",
                "instrument": "T-2",
                "quantity": "time",
                "unit": "s",
                "query": "FETC?",
                "resets": True,
            },
            "thermometer": {
                "protocol": "scpi",
                "instrument": "TH-2",
                "quantity": "temperature",
                "unit": "°C",
                "every_s": 0.25,
            },
            "pressure": modbus
            | {
                "instrument": "P-2",
                "quantity": "pressure",
                "unit": "kPa",
                "register": 0,
                "type": "float32",
                "order": "CDAB",
                "serial_register": ModbusDevice.SERIAL,
                "serial_length": 12,
                "every_s": 0.25,
            },
            "gate": controller | {"quantity": "gate", "register": 0, "type": "uint16", "bit": 0},
            "pulses": controller
            | {"quantity": "count", "register": 1, "type": "uint32", "order": "ABCD"},
            "frequency": controller
            | {
                "quantity": "frequency",
                "unit": "Hz",
                "register": 3,
                "type": "float32",
                "order": "ABCD",
            },
        }
        return {
            "server": server,
            "token": token,
            "outbox": str(outbox),
            "authority": str(authority or ""),
            "channels": {
                name: {"address": address.get(name), "rest_s": self.rest_s} | channel
                for name, channel in channels.items()
            },
        }
