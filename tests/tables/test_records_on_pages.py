"""Loggers' records, uploaded through the pages as an operator does it."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calibrations.runs.models import Run
from flowlab.jobs.runner import drain
from tests.support import words

LOSS_KG_S = 100


def upload(client, rig, masses):
    text = "Time (s),Mass (kg)\n" + "".join(f"{t},{mass}\n" for t, mass in enumerate(masses))
    form = {"way": "upload", "upload": SimpleUploadedFile("log.csv", text.encode())}
    return client.post(f"/runs/new/{rig.pk}/record/", form | {"temperature_c": "20"})


def test_a_falling_record_with_a_loggers_mark_is_asked_about_and_then_gives_its_flow(pages, rig):
    client, masses = pages("operator"), [9000 - LOSS_KG_S * t + t % 3 for t in range(51)]
    masses[30] = -7999
    asked = upload(client, rig, masses)
    assert "Row 32 may not be a reading" in words(asked)
    assert not Run.objects.exists()

    hidden = dict(re.findall(r'name="(held|map-for)" value="([^"]+)"', asked.text))
    answer = {"way": "upload", "temperature_c": "20", "map-doubtful_rows": "leave-out"}
    saved = client.post(f"/runs/new/{rig.pk}/record/", hidden | answer)
    assert saved.status_code == 302, words(saved)
    drain()
    # Water's buoyancy adds 0.106 %, and the scale's errors are under 0.1 % of this loss.
    assert Run.objects.get().result["mass_flow_kg_s"] == pytest.approx(LOSS_KG_S * 1.00106, 1e-3)
    assert "Loss of weight" in words(client.get(saved.url))


def test_a_constant_mass_is_refused(pages, rig):
    answer = upload(pages("operator"), rig, [5000] * 51)
    assert "no flow" in words(answer)
    assert not Run.objects.exists()
