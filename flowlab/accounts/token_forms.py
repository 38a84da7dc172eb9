"""The offer to revoke API tokens, on each page that sets a password."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from flowlab.accounts.models import ApiToken, User
from flowlab.formatting import dates


class RevokeTokensForm(forms.Form):
    """Whoever knew the old password could have made a token, which outlives that password.

    The programs of a lab also use tokens, so they are never revoked unasked.
    """

    revoke_tokens = forms.BooleanField(required=False)

    def __init__(self, *args: Any, owner: User, ticked: bool, **kwargs: Any):
        super().__init__(*args, **kwargs)
        tokens = [
            _("“%(name)s”, made on %(day)s") % {"name": t.name, "day": dates.day(t.created_at)}
            for t in ApiToken.active_of(owner)
        ]
        if not tokens:
            del self.fields["revoke_tokens"]
            return
        field = self.fields["revoke_tokens"]
        field.label, field.initial = _("With the new password, also revoke all API tokens"), ticked
        field.help_text = _(
            "These tokens work without the password: %s. Revoke them if somebody else may know "
            "the old password. Each program that uses one will then need a new token."
        ) % "; ".join(tokens)

    @property
    def is_chosen(self) -> bool:
        return bool(self.cleaned_data.get("revoke_tokens"))
