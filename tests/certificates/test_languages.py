import re
from datetime import timedelta

import pytest
from django.utils import timezone, translation
from lxml import html

from flowlab.history import services as history
from installations.models import Certificate
from reports import languages, render
from reports.branding import placeholders
from reports.branding.models import OwnWording
from reports.languages import side_by_side
from tests.certificates import sentences
from tests.certificates.conftest import latest, shown
from tests.meters.conftest import FLOWS, WHY
from tests.support import words

CODES = ("de", "es", "fr")
ENGLISH = re.compile(r"\b(the|is|of|and|not|with|at|run|due|found|left)\b", re.IGNORECASE)


@pytest.fixture
def meter(work, users):
    """Adjusted, with an overdue thermometer, a run that is too short, and one that is excluded."""
    late = Certificate.objects.get(instrument__kind="thermometer")
    late.due_on = timezone.localdate() - timedelta(days=20)
    history.correct(late, users["operator"], "Overdue")
    own = work.meter(0.01, adjustment="Trim")
    work.client.patch(f"/api/v1/meter-calibrations/{own}/", WHY | {"specification": "DS-1"})
    for stage, error in (("as-found", 0.022), ("as-left", 0.002)):
        for time in FLOWS:
            work.run({own: error}, time, stage=stage)
    fast = work.body({own: 0.0}, stage="as-left")
    fast["weighing"]["time_s"] = 15
    work.create("bench-runs", **fast)
    bad = work.run({own: 0.2}, stage="as-left")
    work.client.post(f"/api/v1/bench-runs/{bad['id']}/exclude/", {"reason": "Splash"})
    return own


def restyled(**style):
    snapshot = latest().snapshot
    codes = style["languages"]
    return snapshot | {"style": snapshot["style"] | style | {"own_wording": {c: {} for c in codes}}}


def test_no_sentence_lacks_a_translation():
    """If this fails, `python -m tests.certificates.sentences` lists what to add."""
    assert [each for each in sentences.every() if each not in languages.catalogue()] == []
    assert sentences.unused() == []
    for english, translations in languages.catalogue().items():
        assert tuple(translations) == CODES, english
        for text in translations.values():
            assert placeholders.of(text) == placeholders.of(english), text
            assert placeholders.ready_to_fill(text) == text
            assert sorted(re.findall(r"\d+", text)) == sorted(re.findall(r"\d+", english)), text


def test_no_english_is_left_and_every_language_has_the_same_figures(work, meter):
    work.draft(meter)
    snapshot = latest().snapshot
    rig, lab = snapshot["facts"]["installation"], snapshot["lab"]
    typed = [rig["name"], rig["location"], lab["name"], lab["address"], "Waterworks <b>"]
    for basis in snapshot["facts"]["bases"]:
        typed += [each["description"] for each in basis["instruments"]]
    checks = snapshot["calculations"]["calibration"]["input"]["rigs"][0]["checks"].values()
    typed += [each["source"] for each in checks if each and "source" in each]

    def text_and_cells(layout, code, mark):
        page = html.fromstring(
            render.body(restyled(layout=layout, languages=[code], decimal_mark=mark))
        )
        cells = [
            cell.text or ""
            for cell in page.xpath("//td[@class='num'] | //*[contains(@class, 'results')]//td")
        ]
        text = " ".join(page.itertext())
        for each in sorted(filter(None, typed), key=len, reverse=True):
            text = text.replace(each, "")
        return text, re.findall(r"[\d.,]+", " ".join(cells))

    for layout in ("short", "full"):
        _english, figures = text_and_cells(layout, "en", ".")
        assert len(figures) > 40
        for code in CODES:
            text, own = text_and_cells(layout, code, ",")
            assert [text[m.start() - 30 : m.end() + 30] for m in ENGLISH.finditer(text)] == []
            assert own == [each.replace(".", ",") for each in figures]
            # A clause, such as 6.2.1.3, and a version are no decimal numbers.
            assert re.findall(r"\d\.\d+\s*(?:%|m³|°C|kg|s\b)", text) == []
            assert (
                languages.catalogue()["The translation from English was made by a language model."][
                    code
                ]
                in text
            )
            assert (
                languages.catalogue()[
                    "The comma is the decimal mark. Digits are grouped only by spaces."
                ][code]
                in text
            )
    assert translation.gettext("Customer") == "Customer"


def test_two_languages_share_the_figures_and_lose_no_word(work, meter):
    work.draft(meter)
    for layout in ("short", "full"):
        alone = [
            render.body(restyled(layout=layout, languages=[code], decimal_mark=","))
            for code in ("fr", "de")
        ]
        both = render.body(restyled(layout=layout, languages=["fr", "de"], decimal_mark=","))
        found = [
            set(re.findall(r"\w+", " ".join(html.fromstring(each).itertext())))
            for each in (*alone, both)
        ]
        assert found[0] | found[1] == found[2]
        assert both.count("Splash") == both.count("Trim") == 1
        assert both.count("<tr") == alone[0].count("<tr")


def test_lists_of_unequal_length_are_both_printed_whole():
    document = {"lab": {"time_zone": "UTC"}, "style": {"languages": ["en", "de"]}}
    lists = {"en": "<ul><li>a</li></ul>", "de": "<ul><li>b</li><li>c</li></ul>"}
    joined = side_by_side.markup(document, lambda: lists[languages.spoken()])
    assert html.fromstring(joined).text_content() == "abc"


@pytest.mark.usefixtures("blank_pages")
def test_the_lab_rewords_a_sentence_and_its_text_stays_text(work, meter, api, pages):
    admin, german = api("admin"), {"options": {"layout": "short", "language": "de"}}

    def reword(english, text):
        return admin.post(
            "/api/v1/lab/wordings/", {"language": "de", "english": english, "text": text}
        )

    for english, text, cause in (
        ("Custard", "Kunde", "no such sentence"),
        ("The meter fails at %s.", "Nicht bestanden.", "Keep these placeholders"),
        ("{run} may be an outlier.", "{run.__class__}", "Keep these placeholders"),
        ("Customer", "Kunde {", "no placeholder"),
        ("fail", "Bestanden", "another verdict"),
        ("As found, it did not conform.", "Im Eingangszustand war es konform", "another verdict"),
    ):
        refused = reword(english, text)
        assert (refused.status_code, cause in refused.text) == (400, True), refused.text
    body = {"language": "de", "english": "Customer", "text": "Kunde"}
    assert api("operator").post("/api/v1/lab/wordings/", body).status_code == 403

    earlier = work.draft(meter, **german)
    assert reword("The meter fails at %s.", "Fehler in %%s").status_code == 201
    assert OwnWording.of("de")["The meter fails at %s."] % "Q1" == "Fehler in %Q1"
    assert reword("%s is excluded", "<b>%s</b> zu 100 % gestrichen").status_code == 201
    listed = html.fromstring(
        pages("admin").get("/lab/sentences/de/?q=auftraggeber+customer").content
    )
    link = listed.xpath("//tr[td[1]='Customer']//a/@href")[0]
    assert "<i>Kunde" in words(pages("admin").post(link, {"text": "<i>Kunde"}, follow=True))
    assert "Kunde" not in shown()
    assert work.sign(earlier).status_code == 409

    work.certify(meter, **german)
    signed = latest()
    page = render.body(signed.snapshot)
    assert "&lt;i&gt;Kunde" in page
    assert re.search(r"&lt;b&gt;Messlauf \d+&lt;/b&gt; zu 100 % gestrichen", page)
    assert "Teile davon neu formuliert" in page
    assert "Overdue: Thermometer TH-1" in " ".join(signed.answers[0]["lines"])
    for each in admin.get("/api/v1/lab/wordings/").json()["results"]:
        assert admin.post(f"/api/v1/lab/wordings/{each['id']}/void/", WHY).status_code == 200
    assert render.body(signed.snapshot) == page


def test_a_typed_number_that_the_decimal_mark_makes_unclear_is_put_to_the_signer(work, settle):
    own = work.meter()
    work.run({own: 0.0})

    def asked(remarks, language):
        work.draft(own, remarks=remarks, options={"language": language})
        return "unclear-numbers" in [question.key for question in latest().questions]

    assert asked("Leaked 1.250 l.", "de")
    assert not asked("Leaked 1,250 l, 0.125 l and 2.5 l on 1.12.2026", "de")
    assert not asked("Leaked 1,250 l", "en")
    settle(decimal_mark="point")
    assert asked("Leaked 1,250 l", "de")
    assert "Dezimalzeichen ist der Punkt" in shown()
