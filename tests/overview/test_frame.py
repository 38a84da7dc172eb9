"""What surrounds every page: the menu, the form of dates, and charts."""

import html
import json
import re
from datetime import date, datetime, timedelta

import pytest
from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone

from flowlab.accounts.models import ApiToken, User
from flowlab.charts import Plot, Series
from flowlab.formatting import dates, locale
from flowlab.web import registry
from flowlab.web.date_fields import DateInput
from flowlab.web.menu import MENU
from reports.overview.sections import GROUPS
from tests.support import words


def menu_of(client, path="/"):
    menu = re.search(r'<nav aria-label="Main">(.*?)</nav>', client.get(path).text, re.S)[1]
    return re.findall(r'href="([^"]+)"( aria-current="page")?>(.*?)<', menu)


@pytest.mark.parametrize("role", ["operator", "supervisor", "auditor", "admin"])
def test_a_role_has_a_short_menu_whose_pages_it_can_open(pages, role):
    client = pages(role)
    menu = menu_of(client)
    assert (5 <= len(menu) <= 8, menu[-1][2]) == (True, "More")
    assert {client.get(url).status_code for url, _current, _label in menu} == {200}


def test_more_lists_what_the_user_may_open_and_stands_for_it_in_the_menu(pages):
    User.objects.filter(username="admin").update(roles=["admin", "operator", "supervisor"])
    everybody, every = pages("admin"), {reverse(s.route) for g in GROUPS for s in g.sections}
    for client, closed in (
        (everybody, set()),
        (pages("auditor"), {"/receive/", "/lab/reminders/"}),
    ):
        listed = set(re.findall(r'<li><a href="([^"]+)"', client.get("/more/").text))
        assert listed == every - closed
    assert len(menu_of(everybody)) == 8
    assert [label for _url, current, label in menu_of(everybody, "/users/") if current] == ["More"]


def test_an_app_adds_a_page_as_it_did_in_the_first_release(pages, monkeypatch):
    monkeypatch.setattr(MENU, "added", [])
    registry.add_menu_item("tools", 20, "Second tool", "search")
    registry.add_menu_item("tools", 10, "First tool", "tracer-plan")
    registry.add_menu_item("tools", 30, "For admins", "user-new")
    assert "First tool Second tool Records for audits" in words(pages("auditor").get("/more/"))


def in_german(rf, write):
    class Answer(dict):
        headers = {}

        def has_header(self, name):
            return False

    request = rf.get("/", HTTP_ACCEPT_LANGUAGE="de")
    return locale.middleware(lambda _request: Answer(text=write()))(request)["text"]


def test_a_stored_sentence_gets_the_pages_dates_but_names_and_quotations_stay(rf):
    stored = "C-2026-03-14 (due 2026-03-14), “2026-03-14”, 2026-13-14, until 2027-01-02."
    assert in_german(rf, lambda: dates.dated(stored)) == (
        "C-2026-03-14 (due 14.03.2026), “2026-03-14”, 2026-13-14, until 02.01.2027."
    )
    assert dates.dated(stored) == stored


@pytest.mark.parametrize(
    ("typed", "pattern", "read"),
    [
        ("03/04/2026", "DD/MM/YYYY", "2026-04-03"),
        ("03/04/2026", "MM/DD/YYYY", "2026-03-04"),
        ("2026-03-04", "DD/MM/YYYY", "2026-03-04"),
        ("03/04/2026", "", "03/04/2026"),
        ("03/04/26", "DD/MM/YYYY", "03/04/26"),
        ("03/04/2026", "DD/DD/(", "03/04/2026"),
    ],
)
def test_a_date_is_read_only_by_the_pattern_that_its_field_showed(typed, pattern, read):
    posted = QueryDict(mutable=True)
    posted.update({"day": typed, "day_pattern": pattern})
    assert DateInput().value_from_datadict(posted, {}, "day") == read


def test_a_date_field_and_its_error_have_the_form_of_the_page(pages):
    client, german = pages("operator"), {"HTTP_ACCEPT_LANGUAGE": "de"}
    day = timezone.localdate() + timedelta(days=40)
    form = {"name": "Logger", "expires_at_pattern": "DD.MM.YYYY"}
    page = client.post("/tokens/new/", form | {"expires_at": "31.02.2027"}, **german)
    assert "as in this example: 14.03.2026 09:30" in words(page)
    assert 'value="31.02.2027"' in page.text
    client.post("/tokens/new/", form | {"expires_at": f"{day:%d.%m.%Y} 9:30"}, **german)
    assert f"{ApiToken.objects.get().expires_at:%F %R}" == f"{day} 09:30"


def ticks_of(x):
    svg = Plot("T", "Date", "kg", [Series("", x, [1.0] * len(x))]).svg()
    return re.findall(r'data-tick="">([^<]+)', svg)


@pytest.mark.parametrize(
    ("x", "first", "last"),
    [
        ([date(2019, 6, 1), date(2024, 2, 1)], "2020-01-01", "2024-01-01"),
        ([date(2026, 1, 10), date(2026, 5, 20)], "2026-02-01", "2026-05-01"),
        ([date(2026, 3, 14)], "2026-03-13", "2026-03-15"),
        (
            [datetime.fromisoformat(f"2026-03-14T{hour}:00") for hour in ("08", "16")],
            "2026-03-14\xa009:00",
            "2026-03-14\xa015:00",
        ),
    ],
)
def test_an_axis_of_time_has_round_dates(x, first, last):
    ticks = ticks_of(x)
    assert (ticks[0], ticks[-1]) == (first, last)


def test_a_charts_values_have_the_pages_form_and_its_labels_stay_text(rf):
    series = Series('<b>"', [date(2026, 3, 14), date(2026, 4, 1)], [-0.25, 1.5], spread=[0.1, 0])
    svg = in_german(rf, Plot("T", "Date", "kg", [series]).svg)
    readings = json.loads(html.unescape(re.search(r'data-readings="([^"]+)', svg)[1]))
    assert (readings["label"], "<b>" in svg) == ('<b>"', False)
    assert [point[2:] for point in readings["points"]] == [
        ["14.03.2026", "−0,25 ± 0,1"],
        ["01.04.2026", "1,5"],
    ]


def test_a_list_is_filtered_by_a_date_in_the_form_of_the_page(pages):
    query = {"measured_after": "14.03.2026", "measured_after_pattern": "DD.MM.YYYY"}
    page = pages("operator").get("/runs/", query, HTTP_ACCEPT_LANGUAGE="de")
    assert ('value="14.03.2026"' in page.text, "field-error" in page.text) == (True, False)
