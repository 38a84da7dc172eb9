"""Run calculations from a JSON file, with no database.

The file holds {"method", "input"}, or a list of them. If an input is refused, its result is
{"error"}, and the exit status is 1.
"""

import json
from argparse import ArgumentParser, Namespace

from flowlab.boot import CommandError
from flowlab.commands import read_argument
from flowlab.strictjson import loads


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", help="a JSON file, or - for standard input")


def run(args: Namespace) -> int:
    from flowlab.calc import run_cases

    try:
        cases = loads(read_argument(args.file, 50 * 10**6))
    except (ValueError, CommandError) as error:
        print(json.dumps({"error": str(error)}))
        return 1
    results, answered = run_cases(cases)
    print(json.dumps(results, indent=2))
    return 0 if answered else 1
