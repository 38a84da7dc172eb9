from django import template

from flowlab.accounts.models import User
from installations.models import Installation
from reports.setup.steps import Progress

register = template.Library()


@register.simple_tag
def setup_progress(user: User, rig: Installation | None) -> Progress:
    """A panel's context is made without the user, on whose roles the steps depend."""
    return Progress(user, rig)
