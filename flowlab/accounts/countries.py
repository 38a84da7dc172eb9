"""Countries by their two-letter code of ISO 3166-1, from the tables of the time zone database."""

from functools import cache
from importlib.resources import files

_IN_COMMON_USE = {"UK": "GB", "EL": "GR"}
"""The European Union writes these in place of the ISO codes."""


def iso_code(given: str) -> str:
    """Return the ISO code for what a lab entered, or "" if it names no country."""
    code = _IN_COMMON_USE.get(given, given)
    return code if any(row[0] == code for row in _table("iso3166.tab")) else ""


def of_time_zone(zone: str) -> str:
    """Return the code of the country that a time zone is named after, or "" for one like UTC."""
    return next((row[0] for row in _table("zone.tab") if row[2] == zone), "")


@cache
def _table(name: str) -> list[list[str]]:
    lines = (files("tzdata") / "zoneinfo" / name).read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]
