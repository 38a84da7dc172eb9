"""The Digital Calibration Certificate, as PTB's own tools and other software see it."""

import re
import shutil
import subprocess
from decimal import Decimal
from functools import cache

import pytest
from dcclib.validation import SchematronValidator
from dsi_unit import DsiUnit
from lxml import etree

from installations.models import Instrument
from reports import render
from reports.certificates import dcc
from reports.certificates.elements import NAMESPACES
from reports.models import Report
from reports.signing import keys, xades
from reports.signing.errors import Unsound
from tests.meters.conftest import FLOWS, WHY, work  # noqa: F401
from tests.signing.conftest import command  # noqa: F401
from tests.support import need, shared

# ruff: noqa: F811 - fixtures of other folders are imported by name
pytestmark = [
    pytest.mark.filterwarnings("ignore:The dsi string"),
    pytest.mark.usefixtures("blank_pages"),
]

ERRORS = "//dcc:quantity[@refType='basic_measurementError']"
schematron = cache(SchematronValidator.for_dcc)


class Catalogue(etree.Resolver):
    def resolve(self, url, public_id, context):
        return self.resolve_filename(str(shared("dcc/schemas") / url.split("/")[-1]), context)


def accepted(data):
    """Require that the schema, the schematron and D-SI accept it. Return an XPath function."""
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Catalogue())
    root = etree.fromstring(data)
    result = schematron().validate_str(data.decode())
    assert [failure.text for failure in result.failed_assertions] == []
    for report in result.successful_reports:
        # Every XML signature names its algorithms in empty elements, which one rule remarks on.
        about_signature = "xmldsig" in report.location and report.text.startswith("Empty element")
        assert report.role == "information" or about_signature, report.text
    assert all(DsiUnit(unit.text).valid for unit in root.iterfind(".//si:unit", NAMESPACES))
    etree.XMLSchema(etree.parse(shared("dcc/schemas/dcc.xsd"), parser)).assertValid(root)

    def find(path):
        return root.xpath(path, namespaces=NAMESPACES)

    assert find("(//dcc:quantity | //dcc:influenceCondition | //dcc:result)[not(@refType)]") == []
    return find


def issued(work, calibration, **more):
    return work.client.get(f"{work.certify(calibration, **more).path}dcc/").content


def numbers(find, path):
    return [float(text) for text in find(f"{path}/si:real/si:value/text()")]


def statement(find, name):
    return "".join(find(f"//dcc:statement[dcc:name/dcc:content='{name}']/dcc:declaration//text()"))


def test_it_states_the_figures_and_verdicts_of_the_pdf(work):
    meter = work.meter(0.01, adjustment="Trimmed\nby 2 %", rule="guard-band", judged_with="single")
    for stage, error in (("as-found", 0.022), ("as-left", 0.002)):
        for time in FLOWS:
            for scatter in (-1e-4, 1e-4):
                work.run({meter: error + scatter}, time, stage=stage, meter_gauge_pressure_pa=1e3)
    find = accepted(issued(work, meter, remarks="Two lines\n& <markup>"))
    assert numbers(find, ERRORS) == pytest.approx([0.022] * 3 + [0.002] * 3, abs=1e-4)
    flows = numbers(find, "//dcc:quantity[@refType='basic_referenceValue']")
    assert sorted(flows[:3]) == pytest.approx(sorted(FLOWS.values()), rel=0.01)
    assert find(f"{ERRORS}//dcc:conformity/text()") == ["fail"] * 3 + ["pass"] * 3
    assert find("//dcc:statement/dcc:conformity/text()") == ["pass"]
    assert find("//dcc:measurementResult/@refType") == ["flowlab_asFound", "flowlab_asLeft"]
    of_one_run = "//dcc:quantity[@refType='flowlab_measurementErrorOfOneRun']//si:valueExpandedMU"
    decisive = numbers(find, "//dcc:quantity[@refType='flowlab_decisionUncertainty']")
    assert decisive == [float(element.text) for element in find(of_one_run)]
    assert "Accepted by Demo supervisor: The customer agrees." in statement(find, "Deviations")
    report = Report.objects.get()
    cells = re.findall(r">\s*(−?\d+\.\d+)\s*<", render.body(report.snapshot))
    printed = {Decimal(cell.replace("−", "-")) for cell in cells}
    stated = find(f"{ERRORS}/si:real/si:value/text() | //si:valueExpandedMU/text()")
    assert {100 * Decimal(text) for text in stated} <= printed
    assert set(map(Decimal, find("//si:coverageFactor/text()"))) <= printed
    work.api("supervisor").post(f"/api/v1/reports/{report.pk}/amend/", WHY)
    find = accepted(issued(work, meter, changes="The remarks"))
    assert find("//dcc:replacedUniqueIdentifier/text()") == [report.number]


def test_a_k_factor_has_its_unit_and_a_mass_meter_refers_to_mass(work):
    meter = work.meter(output="mass-pulses")
    work.run({meter: {"pulses": 539252}})
    find = accepted(issued(work, meter))
    [k] = find("//dcc:quantity[@refType='basic_measuredValue']/si:real")
    assert (float(k[0].text), k[1].text) == (pytest.approx(100, abs=0.01), r"\kilogram\tothe{-1}")
    reference = numbers(find, "//dcc:quantity[@refType='basic_referenceValue']")
    assert reference == pytest.approx([5392.5 / 40], rel=1e-3)


def test_reverse_flow_a_one_sided_limit_and_a_zero_test_with_runs_missing(work):
    plan = [{"flow_m3_s": FLOWS[40], "repeats": 2, "direction": d} for d in ("forward", "reverse")]
    plan.append({"flow_m3_s": FLOWS[80], "repeats": 2})
    work.job = work.create("calibration-jobs", installation=work.rig.pk, plan=plan)
    gauge = work.create(
        "instruments",
        installation=work.rig.pk,
        kind=Instrument.Kind.PRESSURE_GAUGE,
        code="PG-7",
        resolution_pa=100,
    )
    # 1 % of the reading, and 1.348 kg/s, which is another 1 % at 134.8 kg/s.
    zone = {"from_kg_s": 10, "to_kg_s": 200, "tolerance_rel": 0.01, "constant_kg_s": 1.348}
    limits = {"limits": [zone | {"side": "upper"}], "zero_limit_kg_s": 0.05}
    limits["resolution_kg_s"] = 0.01
    meter = work.meter(
        output="mass-rate", specification="Data sheet", pressure_gauge=gauge, **limits
    )
    for direction in ("forward", "reverse"):
        for flow in (134.9, 134.92):
            values = {"rate_kg_s": flow}
            work.run({meter: values}, direction=direction, meter_gauge_pressure_pa=1e3)
    work.create("zero-tests", calibration=meter, duration_s=60, values={"rate_kg_s": 0.01})
    find = accepted(issued(work, meter))
    kinds = ["flowlab_forwardFlow", "flowlab_reverseFlow", "flowlab_zeroTests"]
    assert find("//dcc:result/@refType") == kinds
    assert numbers(find, f"{ERRORS}//*[@refType='basic_toleranceLimitLower']") == []
    upper = numbers(find, f"{ERRORS}//*[@refType='basic_toleranceLimitUpper']")
    assert upper == pytest.approx([0.02, 0.02], abs=1e-5)
    assert numbers(find, "//*[@refType='flowlab_zeroFlow']") == [0.01]
    assert find("//*[@refType='flowlab_zeroFlow']//dcc:conformity/text()") == ["pass"]
    assert "Pressure gauge PG-7" in find("//dcc:measuringEquipment/dcc:name/dcc:content/text()")
    [verdict] = find("//dcc:statement[@refType='basic_conformity']")
    assert verdict.find("dcc:conformity", NAMESPACES) is None
    assert "Incomplete" in "".join(verdict.itertext())


def test_countries_and_text_that_an_earlier_version_stored(work):
    meter = work.meter()
    work.run({meter: 0.0})
    report = Report.objects.get(pk=work.certify(meter).id)
    issue = {"number": "CC-1", "signed_by": "A", "signed_at": "2026-01-01T00:00:00+00:00"}
    issue |= {"deviation": "Agreed", "address": "x", "own_measurements": False}
    document = report.snapshot | {"demonstration": False, "issue": issue}
    document["facts"]["meter"] |= {"serial": "SN\x1d21", "model": "\u202eW100", "maker": "\u200b"}

    def written(country, time_zone):
        lab = document["lab"] | {"country": country, "time_zone": time_zone}
        return dcc.write(document | {"lab": lab})

    for given, code in ((("UK", "UTC"), "GB"), (("ZZ", "Asia/Dubai"), "AE")):
        find = accepted(written(*given))
        assert find("//dcc:countryCodeISO3166_1/text()") == [code]
    assert "time zone" in statement(find, "Country")
    assert find("//dcc:item/dcc:model/text()") == ["[U+202E]W100"]
    assert find("//dcc:item//dcc:value/text()") == ["SN[U+001D]21"]
    assert written("", "UTC") is None


def test_its_own_signature(work, command, tmp_path):
    meter = work.meter(0.01)
    work.run({meter: 0.02})
    data, roots = issued(work, meter), keys.trust_roots()
    status, lines = command(data.replace(b"\n", b"\r\n"), "--require-valid")
    assert (status, lines[-1]) == (0, "VERIFIED")
    assert lines[0] == f"{Report.objects.get().number}: M X, serial number S-1"
    assert "Verdict: The meter does not conform" in lines
    assert "/d/" in command(data, "--trust", roots[0])[1][-1]
    for old, new in (
        (b">fail<", b">pass<"),
        (b"<si:value>0.0", b"<si:value>0<!---->.0"),
        (b"</ds:Signature>", b"<ds:Object><dcc:conformity/></ds:Object></ds:Signature>"),
        (b"<xades:SigningTime>2", b"<xades:SigningTime> 2"),
        (b"</ds:SignatureValue>", b"<dcc:conformity/></ds:SignatureValue>"),
    ):
        assert old in data
        with pytest.raises(Unsound):
            xades.check_signature(data.replace(old, new, 1), roots)
    chain = keys.credentials(Report.objects.get().signed_by)[0]
    forged = xades.signed(b"<certificate/>", *keys.credentials(Report.objects.get().signed_by))
    body = {"fingerprint": keys.fingerprint(chain[0]), "reason": "Stolen"}
    work.api("admin").post("/api/v1/lab/revocations/", body)
    assert [command(each)[1][-1] for each in (data, forged)] == ["VERIFIED", "FAILED"]

    (tmp_path / "dcc.xml").write_bytes(data)
    (tmp_path / "root.pem").write_bytes(roots[0])
    call = [need(shutil.which("xmlsec1"), "xmlsec1"), "--verify", "--trusted-pem", "root.pem"]
    call += ["--id-attr:Id", "SignedProperties", "--id-attr:Id", "KeyInfo", "dcc.xml"]
    done = subprocess.run(call, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
