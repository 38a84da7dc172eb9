"""What a rig needs for a complete uncertainty and verification, and what it may have besides."""

from collections import defaultdict
from typing import NamedTuple

from installations import kinds
from installations.kinds.base import CheckKind
from installations.models import Check, Installation, Tank
from installations.timeline import State

SWITCH_TESTS = {"diverter": "diverter-switching", "standing": "valve-test"}
"""For each way of weighing, the test of the part that starts and stops a filling."""


class CheckRow(NamedTuple):
    ways: list[CheckKind]
    """The kinds of check that do one job. Any one of them is enough."""
    check: Check | None


def needs_timer(tank: Tank) -> bool:
    """With a valve or a volumetric tank, the stated timing error includes the timer's error."""
    by_hand = tank.weighing == Tank.Weighing.STANDING and tank.hand_timing_s
    return not by_hand and tank.weighing not in Tank.VOLUMETRIC


def lacking_instruments(rig: Installation) -> list[str]:
    """Return the kinds of instrument that every run needs, and that the rig does not have yet."""
    tanks, instruments = list(rig.tanks.in_service()), list(rig.instruments.in_service())
    with_scale = {each.tank_id for each in instruments if each.kind == "scale"}
    present = {each.kind for each in instruments}
    lacking = {
        "scale": any(tank.weighs and tank.pk not in with_scale for tank in tanks),
        "timer": "timer" not in present and any(map(needs_timer, tanks)),
        "thermometer": "thermometer" not in present,
    }
    return [kind for kind, is_lacking in lacking.items() if is_lacking]


def needed_jobs(state: State) -> set[str]:
    """Return the jobs of the checks without which this tank's verification is incomplete."""
    tank, done = state.tank, {check.spec.job: check for check in state.checks}
    if not tank.weighs:
        return set()
    jobs = {"inspection", "weighing-device", *tank.installation.required_checks}
    if test := SWITCH_TESTS.get(tank.weighing):
        jobs.add(test)
    given = state.rig["checks"]
    corrected = "diverter_bursts" in given or "diverter_slope" in given
    if corrected and "diverter_repeatability" in given:
        jobs.discard("diverter-switching")
    answers = done["inspection"].rows if "inspection" in done else []
    if any(row["item"] == "diverter-tight" and row.get("met") is False for row in answers):
        jobs.add("diverter-leakage")
    if needs_timer(tank) and "timer" in state.rig and not state.rig["timer"]:
        jobs.add("timer-check")
    return jobs


def check_rows(state: State) -> tuple[list[CheckRow], list[CheckRow]]:
    """Return the checks that the tank needs or has, and then the others that would suit it."""
    done, needed = {check.spec.job: check for check in state.checks}, needed_jobs(state)
    ways = defaultdict(list)
    for kind in kinds.by_slug().values():
        if kind.suits(state.tank):
            ways[kind.job].append(kind)
    main: list[CheckRow] = []
    others: list[CheckRow] = []
    for job, own in ways.items():
        (main if job in needed or job in done else others).append(CheckRow(own, done.get(job)))
    return main, others
