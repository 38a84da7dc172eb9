"""The labels that columns and choices had in earlier releases, so that old files are still read."""

import tomllib
from functools import cache
from pathlib import Path

Labels = dict[str, dict[str, list[str]]]


@cache
def _released() -> dict[str, Labels]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def headers(layout_name: str, key: str) -> list[str]:
    return _released()["headers"].get(layout_name, {}).get(key, [])


def choice_labels(key: str, value: str) -> list[str]:
    return _released()["choices"].get(key, {}).get(value, [])
