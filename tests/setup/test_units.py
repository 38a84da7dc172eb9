"""Slips of unit and sign that would otherwise reach a certificate unnoticed."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from installations.models import Certificate, Instrument
from tests.setup import small_rig as rig
from tests.setup.small_rig import NEXT
from tests.setup.test_kinds import PAPER, RANGE
from tests.setup.test_slips import ERRORS, refuses


def plain(text):
    return " ".join(text.split())


def test_a_tank_at_60_fahrenheit_is_not_taken_as_celsius(visitor):
    rig.choose_kind(visitor, "A volumetric tank that")
    visitor.fill(RANGE | {"hand_timing_s": "0.3"}).press(NEXT)
    tank = {"resolution_m3": "0.05", "cubic_expansion_per_k": "51", "stated_drain_s": "30"}
    tank |= {"wetting_rel": "0.005"} | PAPER
    slips = [
        ({"temperature_c": "60"}, "No tank is certified at 60 °C"),
        ({"cubic_expansion_per_k": "0.000051"}, "51 ppm/K"),
    ]
    refuses(visitor, tank, slips, [(500, 0.2, 0.1, 2)])
    visitor.fill(tank | {"temperature_c": "60 °F"}).press(NEXT)
    assert Certificate.objects.get().temperature_c == pytest.approx(15.556, abs=0.001)


def test_fractions_of_a_master_meter_are_not_taken_as_per_cent(visitor):
    rig.choose_kind(visitor, "Master meters").fill(RANGE).press(NEXT)
    master = {"resolution_m3": "0.01", "installation_rel": "0", "synchronising_s": "0"} | PAPER
    rows = [(3, 0.002, 0.001, 2), (40, 0.002, 0.001, 2)]
    refuses(visitor, master, [({}, "gives fractions")], rows)


def test_the_sign_of_an_error_is_read_back_in_words(visitor):
    rig.walk(visitor, until="scale").fill(rig.SCALE).choose("Corrections")
    assert "At 600 kg it reads 0.24 kg too low" in plain(
        visitor.type_rows(ERRORS).press(NEXT).words
    )

    rig.walk(visitor, "timer", "thermometer")
    in_fahrenheit = [(50.9, 50, 0.2, 2), (86.9, 86, 0.2, 2)]
    refuses(visitor, rig.THERMOMETER, [({}, "liquid is at 15 °C to 25 °C")], in_fahrenheit)
    assert "it reads 0.3 K too high" in plain(rig.enter_thermometer(visitor).words)


def test_a_rig_in_fahrenheit_keeps_its_differences_in_fahrenheit(visitor):
    rig.choose_kind(visitor.fill({"temperature": "°F"}))
    rig.walk(visitor, "rig", "thermometer")
    visitor.fill(rig.THERMOMETER).type_rows([(51.8, 50, 0.2, 2), (91.8, 90, 0.2, 2)]).press(NEXT)
    points = Certificate.objects.get(instrument__kind="thermometer").points
    assert [point["error"] for point in points] == pytest.approx([1, 1])

    thermometer = Instrument.objects.get(kind="thermometer")
    page = plain(visitor.open(thermometer.installation.get_absolute_url()).words)
    assert "resolution 0.1 °F, 2 points over 51.8 °F – 91.8 °F, U up to 0.2 °F" in page

    visitor.open(thermometer.get_absolute_url()).follow("Add a certificate")
    units = [each for each in visitor.main.all("select") if each.attrs["name"].endswith("unit")]
    chosen = {o.text for each in units for o in each.all("option") if "selected" in o.attrs}
    assert chosen == {"°F"}


def test_a_step_back_shows_the_units_that_were_chosen(visitor):
    assert "open" not in next(visitor.main.all("details")).attrs
    rig.choose_kind(visitor.fill({"mass": "lb"})).follow(
        "Choose another kind of rig, or other units"
    )
    assert "open" in next(visitor.main.all("details")).attrs


def test_a_refusal_says_that_the_copy_must_be_chosen_again(visitor):
    rig.walk(visitor, until="scale")
    page = visitor.client.post(visitor.url, {"copy": SimpleUploadedFile("s.pdf", b"%PDF-1.4")})
    assert "The file was not kept" in page.content.decode()
