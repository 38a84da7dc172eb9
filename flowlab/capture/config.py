"""The configuration file of `flowlab capture`."""

import codecs
import difflib
import os
import re
import ssl
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from ipaddress import ip_address
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import Field, ValidationError, field_validator

from flowlab.capture.channel import Channel, Seconds, Settings
from flowlab.capture.drivers import drivers
from flowlab.errors import CommandError

TOKEN_VARIABLE = "FLOWLAB_CAPTURE_TOKEN"  # noqa: S105
_Table = TypeVar("_Table", bound=Settings)
_SERVER = re.compile(
    r"http(?P<secure>s)?://(?P<host>[\w-]{1,63}(?:\.[\w-]{1,63})*|\[[\da-fA-F:]+\])"
    r"(?::(?P<port>\d{1,5}))?(?:/[\w./~-]*)?",
    re.ASCII,
)
_MISSING = {
    "token": f"Add it, or set {TOKEN_VARIABLE}. Make one on the rig's page.",
    "numbered_from": "Give 1 if the manual calls the first register 1, and 0 if it calls it 0.",
}


class Config(Settings):
    server: str
    token: str = Field(repr=False)
    authority: str = ""
    outbox: str = "outbox"
    least_kg: Annotated[float, Field(gt=0)] | None = None
    wait_s: Seconds = 60.0
    channels: list[Channel]

    @field_validator("server")
    @classmethod
    def _check_server(cls, address: str) -> str:
        found = _SERVER.fullmatch(address)
        if not found or not 0 < int(found["port"] or 1) <= 65535:
            raise ValueError("Write the server's address as in a browser: https://lab-pc:8000")
        if not found["secure"] and not _is_this_computer(found["host"].strip("[]")):
            raise ValueError("Use https:// for another computer, so that the token stays secret.")
        return address

    @field_validator("token")
    @classmethod
    def _check_token(cls, token: str) -> str:
        if not re.fullmatch(r"[!-~]+", token.strip()):
            raise ValueError("This is not a token. Copy it again from the rig's page.")
        return token.strip()

    def trust(self) -> ssl.SSLContext:
        try:
            return ssl.create_default_context(cafile=self.authority or None)
        except OSError as error:
            raise CommandError(
                f"The authority's certificate {self.authority} cannot be used: {error.strerror}."
            ) from error


def _is_this_computer(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host == "localhost"


def load(file: Path) -> Config:
    try:
        data = file.read_bytes()
    except OSError as error:
        raise CommandError(
            f"{file} cannot be read: {error.strerror}. Name the configuration with --config FILE."
        ) from error
    # Notepad and PowerShell write a byte-order mark, or UTF-16.
    wide = data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    try:
        return parse(data.decode("utf-16" if wide else "utf-8-sig"), file.resolve().parent)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise CommandError(f"{file}, line {line}: Save the file as UTF-8.") from error
    except CommandError as error:
        raise CommandError(f"{file} cannot be used.\n{error}") from error


def parse(source: str | Mapping[str, Any], folder: Path | None = None) -> Config:
    """Check a configuration, and name all that is wrong with it. Its paths start at `folder`."""
    table = dict(_from_toml(source) if isinstance(source, str) else source)
    tables, channels, faults = table.pop("channels", None), [], []
    if not isinstance(tables, dict) or not tables:
        faults.append("There is no channel. Add a table such as [channels.scale].")
        tables = {}
    for name, settings in tables.items():
        try:
            channels.append(make_channel(name, settings))
        except CommandError as error:
            faults += [f"[channels.{name}] {line}" for line in str(error).splitlines()]
    if token := os.environ.get(TOKEN_VARIABLE):
        table.setdefault("token", token)
    try:
        config = _validated(Config, table | {"channels": channels})
    except CommandError as error:
        faults.insert(0, str(error))
    if faults := faults + _conflicts(channels):
        raise CommandError("\n".join(faults))
    paths = {"outbox": config.outbox, "authority": config.authority}
    start = folder or Path.cwd()
    return config.model_copy(
        update={key: str(start / Path(path).expanduser()) for key, path in paths.items() if path}
    )


def _from_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise CommandError(
            f"This is not valid TOML: {error}. Text needs straight quotes, and single ones "
            "if it holds a backslash. A number needs a decimal point."
        ) from error


def make_channel(name: str, settings: object) -> Channel:
    if not re.fullmatch(r"[A-Za-z0-9_.-]{1,40}", name):
        raise CommandError(
            "A channel's name may have up to 40 characters: A to Z, digits, and . - _"
        )
    protocol = settings.get("protocol") if isinstance(settings, dict) else None
    if not (isinstance(settings, dict) and isinstance(protocol, str) and protocol in drivers()):
        raise CommandError(f"protocol: Use one of {', '.join(sorted(drivers()))}.")
    return _validated(drivers()[protocol], settings | {"name": name})


def _validated(kind: type[_Table], table: dict[str, Any]) -> _Table:
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        keys = [field.alias or name for name, field in kind.model_fields.items()]
        raise CommandError("\n".join(_worded(each, keys) for each in error.errors())) from None


def _worded(fault: Mapping[str, Any], keys: list[str]) -> str:
    key = str(fault["loc"][0]) if fault["loc"] else ""
    if fault["type"] == "missing":
        text = f"This key is missing. {_MISSING.get(key, '')}".strip()
    elif fault["type"] == "extra_forbidden":
        text = "There is no such key here."
        if key in Config.model_fields:
            text += " Put it at the top of the file, above the first channel."
        elif similar := difflib.get_close_matches(key, keys, 1):
            text += f" Did you mean {similar[0]}?"
    elif fault["type"] == "value_error":
        text = str(fault["ctx"]["error"])
    elif fault["type"] == "string_type":
        text = "Put the value in quotes."
    else:
        text = f"{fault['msg'].replace('Input should', 'The value should')}."
    return f"{key}: {text}" if key else text


def _conflicts(channels: list[Channel]) -> list[str]:
    faults = []
    for one, other in combinations(channels, 2):
        both = f"The channels {one.name} and {other.name}"
        if one.quantity == other.quantity == "gate":
            faults.append(f"{both} are both gates. There can be only one.")
        same_line = (one.protocol, one.serial_port) == (other.protocol, other.serial_port)
        if one.address == other.address and not same_line:
            faults.append(f"{both} share an address, so they need one protocol and serial_port.")
    return faults
