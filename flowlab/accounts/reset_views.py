"""The pages of someone who has forgotten their password."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from flowlab import access
from flowlab.accounts import forms, reset
from flowlab.accounts.token_forms import RevokeTokensForm
from flowlab.web.pages import FormPage


class RequestLinkView(FormPage):
    access = access.PUBLIC
    title = _("Forgotten password")
    intro = _("Flowlab will email you a link with which you can choose a new password.")
    submit = _("Send the link")
    atomic = False
    status = 200

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not settings.EMAIL_ENABLED:
            missing = "EMAIL_URL"
        elif not reset.link_would_open(request.get_host()):
            missing = "FLOWLAB_PUBLIC_URL"
        else:
            return super().dispatch(request, *args, **kwargs)
        context = {"title": self.title, "missing": missing}
        return render(request, "accounts/reset_unavailable.html", context)

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.RequestLinkForm(**bound)]

    def render_to_response(self, context: Any, **kwargs: Any) -> HttpResponse:
        return super().render_to_response(context, status=self.status, **kwargs)

    def save(self, *parts: Any) -> str:
        client = self.request.META.get("REMOTE_ADDR", "")
        try:
            reset.request_link(parts[0].cleaned_data["email"], client)
        except reset.TooManyRequests:
            self.status = 429
            raise
        sent = _(
            "If this lab has such a user with an email address, a link is on its way. It works "
            "for an hour. If no email comes, look in your spam folder, or ask an admin."
        )
        messages.success(self.request, sent)
        return reverse("login")


@method_decorator(never_cache, name="dispatch")
class ResetPasswordView(FormPage):
    """Opening the link changes nothing, since mail servers open links to check them."""

    access = access.PUBLIC
    submit = _("Set the password")
    atomic = False

    def get_record(self) -> Any:
        return reset.user_of(self.kwargs["pk"], self.kwargs["key"])

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.owner = self.record
        if self.owner is None:
            context = {"title": _("This link no longer works")}
            return render(request, "accounts/reset_expired.html", context, status=410)
        return super().dispatch(request, *args, **kwargs)

    def get_title(self) -> Any:
        return _("New password for %s") % self.owner.username

    def get_forms(self, **bound: Any) -> list[Any]:
        return [
            forms.ResetPasswordForm(user=self.owner, **bound),
            RevokeTokensForm(owner=self.owner, ticked=True, **bound),
        ]

    def save(self, *parts: Any) -> str:
        given = parts[0].cleaned_data
        reset.set_password(
            self.owner,
            self.kwargs["key"],
            given["password"],
            given.get("otp", ""),
            parts[1].is_chosen,
        )
        done = _("Your password is changed. Log in with it now.")
        if "otp" in given:
            done = _("Your password is changed. Log in with it, and with your app's next code.")
        messages.success(self.request, done)
        return reverse("login")
