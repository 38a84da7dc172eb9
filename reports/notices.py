"""A refusal that is shown on the next page, after a redirect."""

from django.contrib import messages
from django.http import HttpRequest
from django.template.loader import render_to_string


def flash(request: HttpRequest, level: int, refusal: str) -> None:
    """Store it as markup, because a stored message would lose the links of a `Mendable`."""
    markup = render_to_string("reports/refusal.html", {"message": refusal}, request)
    messages.add_message(request, level, markup)
