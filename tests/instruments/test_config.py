"""The configuration file, and what is said about its mistakes."""

import re
import tomllib

import pytest

from flowlab.capture import config
from flowlab.errors import CommandError
from tests.support import ROOT

TOP = 'server = "https://lab.example:8000"\ntoken = "flc_1"\n'
SCALE = '[channels.scale]\nprotocol = "mt-sics"\naddress = "COM3"\n'
TIMER = '[channels.timer]\nprotocol = "scpi"\naddress = "COM4"\nquantity = "time"\nunit = "s"\n'
COUNT = (
    '[channels.n]\nprotocol = "modbus-rtu"\naddress = "COM5"\nquantity = "count"\n'
    'register = 1\nnumbered_from = 1\ntype = "uint32"\norder = "ABCD"\n'
)


def test_the_examples_in_the_manual_are_valid(tmp_path):
    page = (ROOT / "docs/reference/instruments.md").read_text()
    whole = "\n".join(re.findall(r"^```toml\n(.*?)^```", page, re.S | re.M))
    names = [channel.name for channel in config.parse(whole, tmp_path).channels]
    assert names == list(tomllib.loads(whole)["channels"])
    assert len(names) >= 6


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_from_windows_is_read_and_its_paths_start_beside_it(tmp_path, encoding):
    file = tmp_path / "capture.toml"
    file.write_text(f"# 20 °C\n{TOP}authority = 'lab.crt'\n{SCALE}", encoding, newline="\r\n")
    read = config.load(file)
    assert (read.outbox, read.authority) == (str(tmp_path / "outbox"), str(tmp_path / "lab.crt"))
    assert "flc_1" not in repr(read)
    with pytest.raises(CommandError, match=r"lab\.crt cannot be used: No such file"):
        read.trust()


def test_a_missing_file_or_a_code_page_is_named(tmp_path):
    file = tmp_path / "capture.toml"
    with pytest.raises(CommandError, match="--config FILE"):
        config.load(file)
    file.write_text(f"{TOP}# 20 °C\n{SCALE}", "cp1252")
    with pytest.raises(CommandError, match="line 3: Save the file as UTF-8"):
        config.load(file)


def test_the_token_may_come_from_the_environment(monkeypatch):
    monkeypatch.setenv("FLOWLAB_CAPTURE_TOKEN", "flc_2")
    assert config.parse(f'server = "http://localhost:8000"\n{SCALE}').token == "flc_2"


def test_each_mistake_is_named_with_its_place():
    for text, said in [
        (TOP, "There is no channel"),
        (TOP + SCALE + "address = COM3", "line 6"),
        (SCALE + TOP, "[channels.scale] server: There is no such key here. Put it at the top"),
        (TOP.replace("https", "http") + SCALE, "server: Use https://"),
        (TOP.replace("https://", "") + SCALE, "server: Write the server's address"),
        (TOP.replace("8000", "80000") + SCALE, "server: Write the server's address"),
        (TOP.replace("flc_1", "flc 1") + SCALE, "token: This is not a token"),
        (TOP + SCALE.replace("mt-sics", "mettler"), "protocol: Use one of and, kcp"),
        (
            TOP + SCALE + "timeout = 3",
            "timeout: There is no such key here. Did you mean timeout_s?",
        ),
        (TOP + SCALE + "instrument = 7", "instrument: Put the value in quotes"),
        (TOP + SCALE + "rest_s = nan", "rest_s: The value should be a finite number"),
        (TOP + SCALE + "rest_band = 2", "Add the `unit` in which"),
        (TOP + SCALE + "resets = true", "Only a timer"),
        (TOP + SCALE + 'unit = "l"', "“l” is not a unit of mass"),
        (TOP + SCALE + TIMER.replace("COM4", "COM3"), "scale and timer share an address"),
        (TOP + TIMER.replace('unit = "s"', ""), "[channels.timer] Add the `unit`"),
        (TOP + TIMER.replace("scpi", "line") + "pattern = '(x'", "not a regular expression"),
        (TOP + TIMER.replace("scpi", "line") + "pattern = '(.*)'", "group named value"),
        (TOP + COUNT.replace('order = "ABCD"', ""), "Give the `order` of the 4 bytes"),
        (TOP + COUNT.replace("uint32", "float64"), "Give the `order` of the 8 bytes"),
        (TOP + COUNT.replace("numbered_from = 1", ""), "numbered_from: This key is missing. Give"),
        (TOP + COUNT.replace("register = 1", "register = 0"), "there is no register 0"),
        (TOP + COUNT.replace("register = 1", "register = 40001"), "40001 may be"),
        (TOP + COUNT + "function = 6", "function: The value should be 3 or 4"),
        (TOP + COUNT + "device = 0", "from 1 to 247"),
        (TOP + COUNT + "status_good = 1", "needs a `status_register`"),
    ]:
        with pytest.raises(CommandError) as caught:
            config.parse(text)
        assert said in str(caught.value)
