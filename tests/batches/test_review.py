import re

from flowlab.jobs.runner import drain
from reports.models import Report
from tests.meters.conftest import WHY
from tests.support import PASSWORD, words


def ticked(page):
    return [int(pk) for pk in re.findall(r'id="draft-(\d+)" checked', page.text)]


def test_one_page_shows_each_verdict_and_exception_and_signs_the_selection(line, pages):
    work, browser = line.work, pages("supervisor")
    first, _failing, own = line.meters
    work.client.patch(f"/api/v1/meter-calibrations/{first}/", WHY | {"condition": "Scratched"})
    line.supervisor.patch(f"/api/v1/meter-calibrations/{own}/", WHY | {"condition": "Dented"})
    page = browser.post(f"/reports/draft-all/{work.job}/", follow=True)
    path, shown = page.redirect_chain[0][0], words(page)
    ids = list(Report.objects.order_by("pk").values_list("pk", flat=True))
    assert "3 certificates were drafted" in shown
    assert "2 Pass 1 Fail" in shown
    assert "The meter does not conform" in shown
    assert "S-1 was changed by Demo operator" in shown
    assert "You cannot sign this. You entered or changed" in shown
    assert "Waterworks &lt;b&gt;" in page.text
    assert ticked(page) == ids[:2]

    # The rig's lack of a report is the same for all, so it is asked once.
    assert shown.count("has no valid verification report") == 1
    answers = dict.fromkeys(re.findall(r'name="(answer-\w+)"', page.text), "Agreed <by> phone.")
    refused = browser.post(path, {"ids": ids[:2], "password": PASSWORD})
    assert "or untick these meters: S-1, S-2." in words(refused)
    refused = browser.post(path, answers | {"ids": ids, "password": PASSWORD})
    assert f"Draft {ids[2]} has changed" in words(refused)
    refused = browser.post(path, answers | {"ids": ids[1:2], "password": "wrong"})
    assert "Agreed <by> phone." in words(refused)
    assert ticked(refused) == ids[1:2]

    page = browser.post(path, answers | {"ids": ids[1:2], "password": PASSWORD}, follow=True)
    assert "0 of 1 signed" in words(page)
    assert "being signed already" in words(browser.get(path))
    drain()
    assert "1 document is signed." in words(pages("auditor").get(page.redirect_chain[0][0]))
    signed = Report.objects.exclude(number="").get()
    assert (signed.pk, signed.deviation) == (ids[1], "Agreed <by> phone.")


def test_drafting_again_renews_only_what_has_changed(line, pages):
    work, (_same, changed, _returned) = line.work, line.meters
    ids = line.draft_all(remarks="Order 7")["ids"]
    work.client.patch(f"/api/v1/meter-calibrations/{changed}/", WHY | {"condition": "Wet"})
    line.supervisor.post(f"/api/v1/reports/{ids[2]}/send-back/", {"comment": "Measure again"})
    again = line.draft_all()
    assert [each["outcome"] for each in again["meters"]] == ["unchanged", "drafted", "refused"]
    assert again["meters"][2]["error"].endswith("Measure again")
    assert Report.objects.get(pk=again["ids"][1]).remarks == "Order 7"
    assert "options" in line.draft_all(options={"colour": "red"})

    # Another layout gives a new draft, though nobody has measured again.
    assert len(line.draft_all(options={"layout": "short"})["ids"]) == 3
    shown = words(pages("supervisor").get("/reports/sign/"))
    assert f"Draft {ids[2]} was sent back: Measure again" in shown


def test_an_order_number_is_printed_only_for_its_own_customer(line):
    work = line.work
    dairy = work.create("customers", name="Dairy", address="2 Lane")
    work.client.patch(f"/api/v1/calibration-jobs/{work.job}/", WHY | {"order": "W-17"})
    work.client.patch(f"/api/v1/meter-calibrations/{line.meters[1]}/", WHY | {"customer": dairy})
    drafts = Report.objects.filter(pk__in=line.draft_all()["ids"]).order_by("pk")
    assert [b"W-17" in each.snapshot_file.data for each in drafts] == [True, False, True]
