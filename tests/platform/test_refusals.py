import copy
import json

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.urls import reverse

from flowlab.refusals import Link, Mendable, joined, links_of
from flowlab.web.notices import Storage

TO_LAB = Link("Edit the lab's <details>", "/somewhere/")


class Refusing(forms.Form):
    name = forms.CharField(required=False)

    def clean(self):
        link = TO_LAB._replace(url=reverse("lab-edit") + "?from=form#id_address")
        raise ValidationError({"name": Mendable("<b>No address.</b>", link)})


def shown_to(user, rf):
    request = rf.get("/")
    request.user = user
    context = {"forms": [Refusing({})], "failed": True, "request": request}
    return " ".join(render_to_string("forms/errors.html", context).split())


def test_a_form_links_to_where_its_refusal_is_mended(users, rf):
    page = shown_to(users["admin"], rf)
    assert "&lt;b&gt;No address.&lt;/b&gt;" in page
    assert f'href="{reverse("lab-edit")}?from=form#id_address" target="_blank"' in page
    assert "&lt;details&gt;" in page


def test_who_may_not_open_the_page_is_told_who_can(users, rf):
    page = shown_to(users["operator"], rf)
    assert reverse("lab-edit") not in page
    assert "A user with the role Admin can do this: Edit the lab" in page


def test_a_notice_keeps_its_link_until_the_next_page(users, client, rf):
    link = TO_LAB._replace(url=reverse("lab-edit"))
    request, response = rf.get("/"), HttpResponse()
    request.session = {}
    storage = Storage(request)
    storage.add(messages.WARNING, Mendable("<b>No address.</b>", link))
    storage.update(response)
    client.force_login(users["admin"])
    client.cookies.update(response.cookies)
    page = " ".join(client.get(reverse("more")).text.split())
    assert f'&lt;b&gt;No address.&lt;/b&gt; <a href="{link.url}">Edit the lab' in page


def test_a_run_without_a_rig_links_to_the_set_up(users, client):
    client.force_login(users["operator"])
    page = " ".join(client.get("/runs/new/").text.split())
    assert f'There is no rig yet. <a href="{reverse("setup-kind")}">' in page


def test_the_links_stay_with_the_message_and_json_gets_plain_text():
    error = ValidationError(Mendable("Row %(row)d.", TO_LAB), params={"row": 3})
    message = copy.deepcopy(joined([*error.messages, "And more.", Mendable("Again.", TO_LAB)]))
    assert json.dumps(message) == '"Row 3. And more. Again."'
    assert links_of(message) == (TO_LAB,)
