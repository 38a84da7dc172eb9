"""Countries by their two-letter code of ISO 3166-1, from the tables of the time zone database."""

from functools import cache
from importlib.resources import files

_IN_COMMON_USE = {"UK": "GB", "EL": "GR"}
"""The European Union writes these in place of the ISO codes."""


def iso_code(given: str) -> str:
    """Return the ISO code for what a lab entered, or "" if it names no country."""
    code = _IN_COMMON_USE.get(given, given)
    return code if any(row[0] == code for row in _table("iso3166.tab")) else ""


def of_lab(entered: str, time_zone: str) -> str:
    """Return the country that a lab entered, or else the one of its time zone. UTC has none."""
    of_zone = (row[0] for row in _table("zone.tab") if row[2] == time_zone)
    return iso_code(entered) or next(of_zone, "")


@cache
def _table(name: str) -> list[list[str]]:
    lines = (files("tzdata") / "zoneinfo" / name).read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]
