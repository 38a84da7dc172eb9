"""Read the rig's instruments at the bench, and send the readings to the server.

This computer needs no lab of its own. Without `check` or `read`, it runs until you press Ctrl+C.
"""

import json
import logging
import signal
from argparse import SUPPRESS, ArgumentParser, Namespace
from contextlib import closing, suppress
from pathlib import Path

from flowlab import boot
from flowlab.errors import CommandError

_CONFIG_HELP = "the configuration file (default: capture.toml)"


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", default="capture.toml", help=_CONFIG_HELP)
    actions = parser.add_subparsers(dest="action", metavar="[check | read]")
    check = actions.add_parser(
        "check", prog=f"{parser.prog} check", help="test each instrument, and show its answer"
    )
    check.add_argument("--config", metavar="FILE", default=SUPPRESS, help=_CONFIG_HELP)
    read = actions.add_parser(
        "read", prog=f"{parser.prog} read", help="print one reading of a scale as JSON"
    )
    read.add_argument(
        "protocol", help="mt-sics, kcp, sbi, and, ohaus, toledo-continuous, kern-print"
    )
    read.add_argument("address", help="a serial port, or socket://HOST:PORT")
    read.add_argument(
        "--serial-port", metavar="SETTING", help='the port settings, such as "2400 7E1"'
    )
    read.add_argument("--unit", help="the scale's unit; a reading in another unit is refused")
    read.add_argument(
        "--timeout", type=float, default=3.0, help="seconds to wait for an answer (default: 3)"
    )


def run(args: Namespace) -> int:
    if args.action == "read":
        try:
            print(json.dumps(_read(args)))
        except CommandError as error:
            print(json.dumps({"error": str(error)}))
            return 1
        return 0
    from flowlab.capture import check, config, station

    settings = config.load(Path(args.config))
    if args.action == "check":
        return 0 if check.check(settings) else 1
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    running = station.Station(settings).start()
    print("Flowlab is reading the instruments. Stop it with Ctrl+C.")
    try:
        with boot.stopping_cleanly(signal.SIGTERM), suppress(KeyboardInterrupt):
            # Windows does not let Ctrl+C interrupt a wait without an end.
            while not running.stopped.wait(0.5):
                pass
            return 1
        return 0
    finally:
        running.stop()


def _read(args: Namespace) -> dict[str, object]:
    from flowlab.capture.balance import Balance
    from flowlab.capture.config import make_channel
    from flowlab.capture.drivers import drivers
    from flowlab.capture.polling import Poller
    from flowlab.capture.readings import Fault

    balances = sorted(name for name, driver in drivers().items() if issubclass(driver, Balance))
    if args.protocol not in balances:
        raise CommandError(f"The protocol must be one of {', '.join(balances)}.")
    options = {"serial_port": args.serial_port, "unit": args.unit, "timeout_s": args.timeout}
    settings = {key: value for key, value in options.items() if value is not None}
    settings |= {"protocol": args.protocol, "address": args.address, "ask_serial": False}
    channel = make_channel("balance", settings)
    with closing(Poller([channel])) as poller:
        answer = poller.poll(channel)
    if isinstance(answer, Fault):
        sent = f" It sent {answer.raw!a}." if answer.raw else ""
        raise CommandError(answer.message + sent)
    return {"mass_kg": answer.value, "stable": answer.stable, "raw": answer.raw}
