"""Pulls cables, spoils frames and kills processes while a simulated rig fills its tank.

The server and `flowlab capture` are real processes, and the instruments are TCP servers here.
Each filling meets one fault of an instrument and one on its way to the server. At the end, every
filling must be stored once, with the rig's own numbers. Anything else ends the run with an error.
"""

import argparse
import json
import random
import select
import signal
import socket
import socketserver
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from flowlab.capture.simulation.rig import SimulatedRig
from flowlab.metrology.rigs.simulation import FLOWS_M3_S, TrueRig
from tests.system.server import Server, wait_for

ON_THE_WAY = ("server killed", "server frozen", "cable pulled", "answer lost", "capture killed")
HARMLESS = ("unplugged", "silent", "late", "half frame", "error code")
CHANNELS = {
    "scale": ["scale"],
    "timer": ["timer"],
    "thermometer": ["thermometer"],
    "pressure": ["pressure"],
    "controller": ["pulses", "frequency"],
}


class Cable(socketserver.ThreadingTCPServer):
    """The network between the bench and the server. It can be pulled, or can lose an answer."""

    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), Relay)
        self.port, self.fault, self.answers_lost = port, "", 0
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, daemon=True).start()


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        cable, bench, delivering = self.server, self.request, False
        with suppress(OSError), socket.create_connection(("127.0.0.1", cable.port)) as server:
            while True:
                source = select.select([bench, server], [], [])[0][0]
                if not (data := source.recv(65536)) or cable.fault == "cable pulled":
                    return
                delivering = delivering or b"/fillings/" in data
                if source is server and delivering and cable.fault == "answer lost":
                    cable.answers_lost += 1
                    return
                (server if source is bench else bench).sendall(data)


class Scene:
    def __init__(self, stack, folder, seed):
        self.lab = stack.enter_context(Server(folder))
        self.operator = self.lab.small_lab()["operator"]
        self.lab.serve()
        self.server = self.lab.processes[-1]
        self.station = self.operator.create("stations/", installation=1, name="Bench")
        self.cable = stack.enter_context(Cable(self.lab.port))
        stack.callback(self.cable.shutdown)
        self.rig = SimulatedRig(TrueRig.drawn(np.random.default_rng(seed), leaks=False), seed)
        stack.callback(self.rig.start().stop)
        for instrument in self.rig.instruments.values():
            instrument.LATE_S = 2.2
        self.file, self.outbox = folder / "capture.toml", folder / "outbox"
        config = self.rig.config(self.cable.url, self.station["token"], "outbox")
        self.register(config["channels"])
        self.file.write_text(toml(config))
        self.start_capture()

    def register(self, channels):
        """Let the simulated instruments stand for those of the small lab's rig."""
        self.operator.create(
            "instruments/", installation=1, kind="pressure-gauge", code="P-1", resolution_pa=100
        )
        listed = {
            each["code"]: each["id"] for each in self.operator.get("instruments/").json()["results"]
        }
        for name, channel in channels.items():
            if "instrument" in channel:
                channel["instrument"] = channel["instrument"].replace("-2", "-1")
                change = {"serial": self.rig.instruments[name].serial, "reason": "Simulated"}
                answer = self.operator.patch(
                    f"instruments/{listed[channel['instrument']]}/", json=change
                )
                assert answer.ok, answer.text

    def start_capture(self):
        begun = time.time()
        self.capture = self.lab.spawn("capture", "--config", str(self.file))
        self.await_values(begun)

    def live(self):
        values = self.operator.get(f"stations/{self.station['id']}/live/").json()
        return {channel["name"]: channel for channel in values["channels"]}

    def await_values(self, since):
        def fresh():
            assert self.capture.poll() is None, self.lab.log[-3000:]
            channels = self.live().values()
            return channels and all(c["value"] is not None and c["at"] > since for c in channels)

        wait_for(fresh, pause=0.2)

    def fillings_seen(self):
        return self.lab.log.count("A filling has ended") + self.lab.log.count(
            "filling cannot be used"
        )

    def hold_fault(self, name, fault):
        """Keep a fault until the server shows it, which must be without a number."""
        self.rig.instruments[name].fault = fault

        def shown():
            channel = self.live()[CHANNELS[name][0]]
            return channel["state"] == "error" and channel["value"] is None

        wait_for(shown, pause=0.2)
        self.rig.instruments[name].fault = ""
        self.await_values(time.time())

    def fill(self, flow, name, fault, stage, on_the_way):
        instrument, seen = self.rig.instruments[name], self.fillings_seen()

        def strike(now):
            if now == "resting" and stage == now:
                self.hold_fault(name, fault)
            elif now == "filling":
                time.sleep(0.7)
                instrument.fault = fault if stage == now else ""
                self.cut(on_the_way)
                time.sleep(1.0 if fault == "other serial" else 0.6)
                instrument.fault = ""
            elif now == "settling" and stage == now:
                time.sleep(0.2)
                instrument.fault = fault
                time.sleep(5)
                instrument.fault = ""

        shown = self.rig.fill(flow, at_each_stage=strike)
        # An operator waits for the end of a run before the tank is drained.
        wait_for(lambda: self.fillings_seen() > seen, 90)
        assert list(self.outbox.glob("*.json")), "The filling does not wait in the outbox."
        self.mend(on_the_way)
        return shown

    def cut(self, fault):
        if fault == "server killed":
            self.server.kill()
        elif fault == "server frozen":
            self.server.send_signal(signal.SIGSTOP)
        else:
            self.cable.fault = "answer lost" if fault == "capture killed" else fault
        self.lost_before = self.cable.answers_lost

    def mend(self, fault):
        if self.cable.fault == "answer lost":
            wait_for(lambda: self.cable.answers_lost > self.lost_before)
        if fault == "capture killed":
            self.capture.kill()
            self.capture.wait()
        self.cable.fault = ""
        if fault == "capture killed":
            self.start_capture()
        elif fault == "server killed":
            self.server.wait()
            self.server = self.lab.serve().processes[-1]
        elif fault == "server frozen":
            self.server.send_signal(signal.SIGCONT)
        wait_for(lambda: not list(self.outbox.glob("*.json")))
        self.await_values(time.time())

    def stored(self):
        fillings, page = [], self.operator.get("captures/", params={"kind": "filling"}).json()
        while True:
            fillings += page["results"]
            if not page["next"]:
                return sorted(fillings, key=lambda filling: filling["started_at"])
            page = self.operator.get(page["next"].removeprefix(self.operator.base)).json()


def toml(config):
    def lines(table):
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())

    channels = config.pop("channels")
    return lines(config) + "".join(f"[channels.{n}]\n{lines(own)}" for n, own in channels.items())


def draw(seeded, fillings):
    """Return for each filling an instrument, its fault, when it strikes, and a fault on the way."""
    plan = []
    for number in range(fillings):
        name = seeded.choice(["scale", "scale", "timer", *CHANNELS])
        faults = [*HARMLESS, "overload"] + ["unit"] * (name == "scale")
        fault = seeded.choice(faults + ["other serial"] * (name != "controller"))
        stage = seeded.choice(["resting", "filling", "settling"])
        if fault == "other serial" or (fault == "overload" and stage == "settling"):
            stage = "filling"
        plan.append((name, fault, stage, ON_THE_WAY[number % len(ON_THE_WAY)]))
    return plan


def judge(filling, shown, name, fault, stage):
    """Return how many channels have no number. Only a fault that leaves a doubt may cause that."""
    doubt = stage == "filling" and fault in ("overload", "other serial")
    expected = {
        "scale": shown.gross_kg - shown.tare_kg,
        "timer": shown.time_s,
        "pulses": shown.pulses,
        "thermometer": shown.temperature_c,
        "pressure": shown.pressure_pa,
        "frequency": shown.pulses / shown.time_s,
    }
    channels = {channel["name"]: channel for channel in filling["channels"]}
    for key, truth in expected.items():
        start, end, mean = (channels[key][part] for part in ("start", "end", "mean"))
        place = (key, name, fault, stage, channels[key]["error"], filling["problem"])
        if channels[key]["error"]:
            assert doubt and key in CHANNELS[name] and (start, end, mean) == (None,) * 3, place  # noqa: PT018
            continue
        value = end["value"] - (start["value"] if start else 0) if end else mean
        assert abs(value / truth - 1) < (1e-3 if key == "frequency" else 1e-9), (
            value,
            truth,
            place,
        )
        assert channels[key]["serial"] != "SIM-OTHER", place
    assert bool(filling["problem"]) == bool(channels["scale"]["error"]), filling["problem"]
    return sum(bool(channel["error"]) for channel in channels.values())


def run(folder, plan, seed=4185, progress=lambda text: None):
    seeded, counts, shown = random.Random(seed), Counter(), []
    with ExitStack() as stack:
        scene = Scene(stack, folder, seed)
        for name, fault, stage, on_the_way in plan:
            progress(f"{len(shown) + 1}: {name} {fault} while {stage}; {on_the_way}")
            shown.append(scene.fill(seeded.choice(FLOWS_M3_S), name, fault, stage, on_the_way))
            counts.update([f"faults: instrument, {fault}", f"faults: {on_the_way}"])
        scene.capture.terminate()
        assert scene.capture.wait(30) == 0
        stored = scene.stored()
        assert len(stored) == len(shown), f"{len(shown)} fillings, but {len(stored)} are stored"
        assert not (scene.outbox / "refused").exists()
        without = [
            judge(filling, own, *step[:3])
            for filling, own, step in zip(stored, shown, plan, strict=True)
        ]
        assert "Traceback" not in scene.lab.log, scene.lab.log[-3000:]
    counts["fillings stored once, with every number"] = without.count(0)
    counts["fillings stored once, with a reason in place of a number"] = sum(map(bool, without))
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=4185)
    parser.add_argument("--faults", type=int, default=200)
    args = parser.parse_args()
    plan = draw(random.Random(args.seed), args.faults // 2)
    with tempfile.TemporaryDirectory() as folder:
        counts = run(Path(folder), plan, args.seed, lambda text: print(text, file=sys.stderr))
    for name, count in sorted(counts.items()):
        print(f"{count:5} {name}")
    print("    0 fillings lost or doubled; wrong numbers")


if __name__ == "__main__":
    main()
