"""Compute the built-in examples, and compare the results with the expected values.

It needs no lab. The exit status is 1 if any result differs.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from flowlab import boot

if TYPE_CHECKING:
    from reports.validation.suite import ValidationResult


def arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--pdf", type=Path, metavar="FILE", help="also write the report as a PDF")


def run(args: Namespace) -> int:
    from reports.validation.suite import text_of, validate

    outcome = validate()
    print(f"Flowlab {outcome['software']}, methods {outcome['methods']}; {outcome['platform']}")
    for case in outcome["cases"]:
        print(f"\n{'pass' if case['passed'] else 'FAIL'}  {case['suite']}: {case['name']}")
        if case["printed"]:
            print(f"      printed: {case['printed']}")
        for figure in case["figures"]:
            within = f" +/- {figure['tolerance']:g}" if figure["tolerance"] else ""
            print(
                f"{'' if figure['met'] else 'MISS':6}{figure['key']:34} "
                f"expected {text_of(figure['expected']) + within:30} "
                f"obtained {text_of(figure['obtained'])}"
            )
    passed = outcome["case_count"] - outcome["failed_count"]
    print(f"\n{passed} of {outcome['case_count']} cases pass ({outcome['figure_count']} figures).")
    if args.pdf:
        _write(args.pdf, outcome)
    return 0 if outcome["passed"] else 1


def _write(file: Path, outcome: "ValidationResult") -> None:
    if not boot.has_pango():
        raise boot.CommandError(boot.PANGO_HELP)
    boot.setup()
    from reports.validation.report import validation_pdf

    try:
        file.write_bytes(validation_pdf(outcome=outcome))
    except OSError as error:
        raise boot.CommandError(f"{file} cannot be written: {error.strerror}.") from error
