"""The way to the OpenID Connect provider and back: to log in, to link an account, and to sign."""

import time
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.crypto import constant_time_compare
from django.utils.decorators import method_decorator
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.decorators.cache import never_cache

from flowlab import access
from flowlab.accounts import forms, lockout, otp, provider, provider_accounts, services
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.web import resume
from flowlab.web.pages import FormPage

LOGGED_OUT = "logged-out"
"""In the session. The provider may still know the last user of a shared computer."""
PATIENCE_S = 15 * 60
_VISIT, _AWAITING_CODE = "provider-visit", "provider-awaiting-code"


@method_decorator(never_cache, name="dispatch")
class ProviderView(View):
    """Exists only in a lab that has a provider."""

    access = access.PUBLIC

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not settings.OIDC_ISSUER:
            raise Http404
        return super().dispatch(request, *args, **kwargs)


def _begin_visit(request: Any, purpose: str, *, fresh: bool = True, **kept: Any) -> str:
    """Return the address at the provider. It sends the browser back only to a registered one."""
    back = request.build_absolute_uri(reverse("provider-return"))
    attempt = provider.begin(back, fresh=fresh)
    request.session[_VISIT] = {"attempt": attempt, "purpose": purpose, "kept": kept}
    return attempt["url"]


def _leave_for(request: Any, url: str) -> HttpResponse:
    """The security policy lets no form redirect to another host, so a page stands between."""
    context = {"title": _("Continue at %s") % settings.OIDC_NAME, "url": url}
    response = render(request, "accounts/provider_leaving.html", context)
    add_never_cache_headers(response)
    return response


def confirm_at_provider(request: Any) -> HttpResponse:
    """Hold a posted form that asks for the user's identity, until the provider has confirmed it."""
    form = resume.form_of(request) | {"asks_for_code": "otp" in request.POST}
    try:
        return _leave_for(request, _begin_visit(request, "confirm", form=form))
    except provider.Failed as error:
        return _offer_form(request, form, problem=error.messages[0])


def _offer_form(request: Any, form: dict[str, Any], **outcome: str) -> HttpResponse:
    """Show the held form, to send it with its `confirmation` or to try again after a `problem`."""
    confirmed = "confirmation" in outcome
    context = form | outcome | {"title": _("One step is left") if confirmed else _("Not confirmed")}
    if form["asks_for_code"]:
        context["code_form"] = forms.CodeForm()
    return render(request, "accounts/provider_confirmed.html", context)


class ProviderLoginView(ProviderView):
    def get(self, request: Any) -> HttpResponse:
        after = request.GET.get("next", "")
        if not (after.startswith("/") and url_has_allowed_host_and_scheme(after, None)):
            after = reverse("home")
        try:
            fresh = LOGGED_OUT in request.session
            return redirect(_begin_visit(request, "login", fresh=fresh, after=after))
        except provider.Failed as error:
            messages.error(request, error.messages[0])
            return redirect("login")


class ProviderReturnView(ProviderView):
    """The one address to which the provider sends the browser back."""

    def get(self, request: Any) -> HttpResponse:
        visit = request.session.get(_VISIT)
        state = request.GET.get("state", "")
        if not (visit and constant_time_compare(state, visit["attempt"]["state"])):
            return self._refuse(_("This login was not started here, or has ended. Start again."))
        del request.session[_VISIT]
        purpose, kept = visit["purpose"], visit["kept"]
        try:
            if time.time() - visit["attempt"]["started"] > PATIENCE_S:
                raise provider.Failed(_("The login took too long. Start again."))
            subject = provider.subject_of(visit["attempt"], request.GET)
            if purpose == "login":
                return self._log_in(subject, **kept)
            if not request.user.is_authenticated:
                raise provider.Failed(_("Your login has expired. Log in, and start again."))
            return self._link(subject) if purpose == "link" else self._confirm(subject, **kept)
        except ValidationError as error:
            if "form" in kept:
                return _offer_form(request, kept["form"], problem=error.messages[0])
            return self._refuse(error.messages[0])

    def _refuse(self, problem: Any) -> HttpResponse:
        messages.error(self.request, problem)
        return redirect("provider" if self.request.user.is_authenticated else "login")

    def _log_in(self, subject: str, after: str) -> HttpResponse:
        user = provider_accounts.user_of(subject)
        if user is None:
            # The next attempt may then be made with another account.
            self.request.session[LOGGED_OUT] = True
            unknown = _(
                "No user of this lab is linked to your account at %(provider)s. Log in with your "
                "password and link the account under Your account, Password. Or give an admin "
                "this account ID: %(subject)s"
            )
            raise provider.Failed(unknown % {"provider": settings.OIDC_NAME, "subject": subject})
        if not user.is_active:
            raise provider.Failed(_("Your account in this lab is disabled. Ask an admin."))
        if not user.has_otp:
            return _finish_login(self.request, user, after)
        waiting = {"subject": subject, "after": after, "since": time.time()}
        self.request.session[_AWAITING_CODE] = waiting
        return redirect("provider-code")

    def _link(self, subject: str) -> HttpResponse:
        user: Any = self.request.user
        provider_accounts.link(user, subject, user)
        messages.success(self.request, _("You can now log in with %s.") % settings.OIDC_NAME)
        return redirect("provider")

    def _confirm(self, subject: str, form: dict[str, Any] | None = None) -> HttpResponse:
        user: Any = self.request.user
        if subject != user.provider_subject:
            other = _("The account that logged in at %(provider)s is not linked to %(name)s.")
            raise provider.Failed(other % {"provider": settings.OIDC_NAME, "name": user.name})
        confirmation = provider_accounts.issue_confirmation(user)
        if form:
            return _offer_form(self.request, form, confirmation=confirmation)
        context = {"title": _("Confirmation for a program"), "confirmation": confirmation}
        return render(self.request, "accounts/provider_confirmation.html", context)


def _finish_login(request: Any, user: User, after: str) -> HttpResponse:
    history.remark(user, user, f"Logged in with {settings.OIDC_NAME}")
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    return redirect(after)


class ProviderCodeView(ProviderView, FormPage):
    """The provider stands in for the password alone, so a user who has codes must give one."""

    title = _("Log in")
    submit = _("Log in")
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.CodeForm(**bound)]

    def save(self, *parts: Any) -> HttpResponse:
        waiting = self.request.session.get(_AWAITING_CODE)
        user = waiting and provider_accounts.user_of(waiting["subject"])
        if not (waiting and user and user.is_active) or time.time() - waiting["since"] > PATIENCE_S:
            messages.error(self.request, _("The login took too long. Start again."))
            return redirect("login")
        code = parts[0].cleaned_data["otp"]
        if not lockout.attempt(lockout.LOGIN, user.username, lambda: otp.accepts(user, code)):
            raise ValidationError({"otp": _("The code is wrong. A code works only once.")})
        del self.request.session[_AWAITING_CODE]
        return _finish_login(self.request, user, waiting["after"])


class ProviderAccountView(ProviderView, FormPage):
    """Links the user's own account. After that, the page gives confirmations for programs."""

    access = access.PERSONAL
    template_name = "accounts/provider.html"
    atomic = False

    def get_title(self) -> Any:
        return _("Your account at %s") % settings.OIDC_NAME

    def get_forms(self, **bound: Any) -> list[Any]:
        if self.user.provider_subject:
            return [forms.ButtonForm(**bound)]
        return [forms.IdentityForm(user=self.user, **bound)]

    def save(self, *parts: Any) -> HttpResponse:
        if self.user.provider_subject:
            return _leave_for(self.request, _begin_visit(self.request, "confirm"))
        services.confirm_identity(self.user, **parts[0].cleaned_data)
        return _leave_for(self.request, _begin_visit(self.request, "link"))
