"""`flowlab capture check`: what each instrument and the server answer, and what to try."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

from serial.tools import list_ports

from flowlab.capture.channel import Channel
from flowlab.capture.config import Config
from flowlab.capture.history import History
from flowlab.capture.outbox import Outbox
from flowlab.capture.polling import OUT_OF_STEP, Poller, pollers
from flowlab.capture.readings import Fault, NoReading, Sample
from flowlab.capture.server import Rejected, Server, Unavailable
from flowlab.capture.station import live_json

_ADVICE = {
    "overload": "Reduce the load, or choose a larger range on the instrument.",
    "underload": "Check that the pan or tank is in place, and that nothing touches it.",
    "not zeroed": "Empty the tank, and zero the scale on its terminal.",
    "not a mass": "Set the scale to plain weighing.",
    "busy": "Wait until the instrument has finished, or leave its menu.",
    "no result": "Let the instrument measure once, and check its input and trigger.",
    "unit": "Set the same unit on the instrument and in the channel's `unit`.",
    "implausible": "Check the channel's quantity, and for Modbus its register, type and order.",
    "device fault": "Look at the instrument's display, and look the fault up in its manual.",
}


@dataclass
class _Finding:
    channel: Channel
    answer: Sample | Fault
    remarks: list[str] = field(default_factory=list)


def check(config: Config) -> bool:
    """Print the report, and tell whether everything works."""
    with ThreadPoolExecutor(len(config.channels)) as pool:
        groups = pool.map(_examine, pollers(config.channels))
        found = {finding.channel.name: finding for group in groups for finding in group}
    findings = [found[channel.name] for channel in config.channels]
    connected, said, refused = _ask_server(config, findings)
    for finding in findings:
        channel = finding.channel
        works = isinstance(finding.answer, Sample) and channel.name not in refused
        print(f"{channel.name} ({channel.protocol} at {channel.address}): {_verdict(works)}")
        for line in _lines(finding, refused.get(channel.name)):
            print(f"  {line}")
    print(f"server ({config.server}): {_verdict(connected)}\n  {said}")
    if waiting := len(Outbox(Path(config.outbox)).waiting()):
        print(f"  Fillings that wait in {config.outbox}: {waiting}")
    return connected and not refused and all(isinstance(f.answer, Sample) for f in findings)


def _verdict(works: bool) -> str:
    return "OK" if works else "FAILED"


def _examine(poller: Poller) -> list[_Finding]:
    findings = []
    with closing(poller):
        for channel in poller.channels:
            finding = _Finding(channel, poller.poll(channel))
            if poller.link:
                with suppress(NoReading):
                    finding.remarks += channel.remarks(poller.link)
            if isinstance(finding.answer, Fault) and finding.answer.reason != "no connection":
                finding.remarks += _optional_questions(poller, channel, finding.answer)
            findings.append(finding)
    return findings


def _optional_questions(poller: Poller, channel: Channel, fault: Fault) -> list[str]:
    """Some instruments give readings, but stay silent when they are asked anything else."""
    keys = [key for key in ("ask_serial", "ask_errors") if getattr(channel, key, False)]
    if fault.reason in (*OUT_OF_STEP, "no serial number"):
        for key in keys:
            if isinstance(poller.poll(channel.model_copy(update={key: False})), Sample):
                return [f"It gives readings with `{key} = false`."]
    return []


def _lines(finding: _Finding, refusal: str | None) -> Iterator[str]:
    channel, answer = finding.channel, finding.answer
    if answer.raw:
        yield f"It answered {answer.raw!a}"
    if isinstance(answer, Sample):
        unit = f" {channel.units.si}" if channel.units else ""
        rest = {True: ", at rest", False: ", moving", None: ""}[answer.stable]
        yield f"That is {answer.value:.10g}{unit}{rest}. Compare it with the instrument's display."
        if answer.serial:
            yield f"Its serial number is {answer.serial}."
        elif channel.instrument:
            yield f"It gives no serial number. Make sure that it is {channel.instrument}."
    else:
        yield answer.message
    yield from finding.remarks
    if isinstance(answer, Fault):
        yield from (f"Try: {advice}" for advice in _advice(channel, answer) if advice)
    if refusal:
        yield f"The server refuses it: {refusal}"


def _advice(channel: Channel, fault: Fault) -> Iterator[str]:
    on_network = channel.address.startswith("socket://")
    if fault.reason in _ADVICE:
        yield _ADVICE[fault.reason]
        if fault.reason == "device fault" and "Modbus exception" in fault.message:
            yield channel.ADVICE
    elif fault.reason in ("no connection", "disconnected"):
        yield "Stop any other program that reads the instrument, including `flowlab capture`."
        if on_network:
            yield "Check that it is switched on, and compare its IP address and port."
        else:
            ports = ", ".join(sorted(port.device for port in list_ports.comports()))
            yield f"Use one of this computer's ports: {ports}." if ports else "Plug the adapter in."
            if os.path.exists(channel.address) and not os.access(channel.address, os.W_OK):
                yield "Add this user to the port's group, which is dialout on most Linux systems."
    else:
        if not on_network:
            yield f"Compare the instrument's baud rate and parity with {channel.serial_port}."
        if not fault.raw and not on_network:
            yield "Check the cable. Many instruments need a crossed (null modem) one."
        elif not fault.raw.isascii() and on_network:
            yield "If you use a serial adapter, set it to the instrument's baud rate and parity."
        yield channel.ADVICE


def _ask_server(config: Config, findings: list[_Finding]) -> tuple[bool, str, dict[str, str]]:
    """Return whether the server answered, what to say of it, and the channels that it refuses."""
    offset, channels = time.time() - time.monotonic(), []
    for finding in findings:
        history = History(finding.channel)
        history.add(finding.answer)
        channels.append(live_json(history, finding.answer.at, lambda at: at + offset))
    message = {"check": True, "state": "waiting", "outbox": 0, "channels": channels}
    try:
        with closing(Server(config, timeout_s=10)) as server:
            answer = server.post("live", message)
    except (Unavailable, Rejected) as error:
        return False, str(error), {}
    if "installation" not in answer:
        return (
            False,
            "The answer does not come from Flowlab. Check `server` in the configuration.",
            {},
        )
    return True, f"The token is for the rig {answer['installation']}.", answer.get("refused") or {}
