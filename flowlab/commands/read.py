"""Print the rows of a table as a JSON list in SI, with no database.

The file is CSV, text, XLSX, XLS or ODS. If something in it is unclear, such as a unit, the command
says which option to add, and its exit status is 1.
"""

import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from flowlab import boot
from flowlab.commands import read_argument

if TYPE_CHECKING:
    from flowlab.tables import Question

_OPTIONS = {"columns": "--column", "units": "--unit", "values": "--value"}
_COLUMN_HELP = (
    "the file's column for a key. Give a heading or a part of it; #N for the Nth column; #3+#4 "
    "for minutes and seconds; #4-#3 for a stop time minus a start time; #2,#3,#4 for repeats; "
    "or nothing, to leave the key out"
)


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", help="runs, weighing, diverter-switching, or another kind of table")
    parser.add_argument("file", help="a file, or - for standard input")
    for option, metavar, text in (
        ("--column", "KEY=HEADING", _COLUMN_HELP),
        ("--unit", "KEY=UNIT", "the unit of a column, in place of the unit in the header"),
        ("--value", "KEY=VALUE", "one value for every row, as in temperature_c=20C"),
    ):
        parser.add_argument(
            option, metavar=metavar, help=text, type=_pair, action="append", default=[]
        )
    parser.add_argument(
        "--layout", default="", help="the layout, if this kind of table has several"
    )
    parser.add_argument("--sheet", default="", help="the name of the workbook's sheet")
    parser.add_argument(
        "--header-row",
        type=int,
        metavar="N",
        help="the last row of the header, or 0 if there is no header",
    )
    parser.add_argument(
        "--skip-rows", default="", metavar="ROWS", help="rows to leave out, as in 7,20-25,90-"
    )
    parser.add_argument(
        "--keep-rows",
        default="",
        metavar="ROWS",
        help="rows that look like totals or means, but are readings",
    )
    parser.add_argument(
        "--doubtful-rows",
        default="",
        choices=["keep", "leave-out"],
        help="what to do with rows that may not be readings",
    )
    parser.add_argument(
        "--decimal", default="", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,"
    )
    parser.add_argument(
        "--date-order", default="", choices=["dmy", "mdy", "ymd"], help="the order in a date"
    )
    parser.add_argument(
        "--separator",
        default="",
        help="what separates the columns: comma, semicolon, tab, bar or spaces",
    )
    parser.add_argument("--encoding", default="", help="the file's encoding, such as cp1251")


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"“{text}” is not KEY=VALUE")
    return key.strip(), value


def _heading(text: str) -> int | str | None:
    return int(text[1:]) if text[:1] == "#" and text[1:].isdecimal() else text or None


def run(args: Namespace) -> int:
    boot.setup()
    from flowlab.tables import Hints, catalogue, examine
    from flowlab.tables.grid import MAX_BYTES
    from flowlab.tables.hints import PLAIN

    if args.kind not in catalogue.KINDS:
        kinds = ", ".join(sorted(catalogue.KINDS))
        raise boot.CommandError(f"“{args.kind}” is not a kind of table. The kinds are {kinds}.")
    hints = Hints(
        header_row=args.header_row,
        columns={key: _heading(text) for key, text in args.column},
        units=dict(args.unit),
        values=dict(args.value),
        **{name: getattr(args, name) for name in PLAIN},
    )
    reading = examine(read_argument(args.file, MAX_BYTES), catalogue.KINDS[args.kind], hints)
    errors = [*map(_with_option, reading.questions), *reading.problems]
    for text in (*errors, *reading.notes, *reading.warnings):
        print(f"flowlab: {text}", file=sys.stderr)
    if errors:
        return 1
    rows = catalogue.finished(args.kind, reading.table.rows)
    print("[\n  " + ",\n  ".join(map(json.dumps, rows)) + "\n]")
    return 0


def _with_option(question: "Question") -> str:
    option = _OPTIONS.get(question.hint, f"--{question.hint.replace('_', '-')}")
    choices = ", ".join(f"“{choice}”" for choice in question.choices[:30])
    answer = f"{option} {question.key}=..." if question.key else option
    return f"{question.text} Use {answer}" + (f" with one of {choices}." if choices else "")
