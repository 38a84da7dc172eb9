from typing import Any

import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.accounts import forms, lockout, otp, services
from flowlab.accounts.models import ApiToken, Lab, User
from flowlab.accounts.provider_views import LOGGED_OUT
from flowlab.accounts.token_forms import RevokeTokensForm
from flowlab.history import services as history
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, RecordFormPage, VoidPage
from flowlab.web.sheets import Col


class LoginView(auth_views.LoginView):
    access = access.PUBLIC
    template_name = "accounts/login.html"
    form_class = forms.LoginForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        provider = settings.OIDC_ISSUER and settings.OIDC_NAME
        return super().get_context_data(provider=provider, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        history.remark(form.get_user(), form.get_user(), "Logged in")
        return super().form_valid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        response.status_code = 429 if form.locked_out else 200
        return response

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().dispatch(request, *args, **kwargs) if request.lab.pk else redirect("setup")


class LogoutView(auth_views.LogoutView):
    access = access.PUBLIC

    def post(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().post(request, *args, **kwargs)
        if settings.OIDC_ISSUER:
            request.session[LOGGED_OUT] = True
        return response


@access.allow(access.READ)
def lab(request: Any) -> HttpResponse:
    return render(request, "accounts/lab.html", {"record": request.lab})


@access.allow(access.READ)
def logo(request: Any) -> HttpResponse:
    if not request.lab.logo:
        raise Http404
    return HttpResponse(request.lab.logo.data, "image/png")


class LabEditView(RecordFormPage):
    access = access.ADMINISTER
    form_class = forms.LabForm
    title = _("Edit the lab details")

    def get_record(self) -> Lab:
        return Lab.current()

    def save(self, *parts: Any) -> Any:
        form = parts[0]
        if upload := form.cleaned_data["logo_file"]:
            try:
                form.instance.logo = services.keep_logo(upload)
            except ValidationError as error:
                raise ValidationError({"logo_file": error.messages}) from error
        elif form.cleaned_data.get("remove_logo"):
            form.instance.logo = None
        return super().save(*parts)


def _status(user: User) -> str:
    if not user.is_active:
        return "disabled"
    return "locked" if lockout.is_locked(user) else "active"


class UserListView(ListPage):
    title = _("Users")
    model = User
    ordering = "username"
    search = ("username", "name")
    actions = (Action(_("Add a user"), "user-new"),)

    def get_columns(self) -> list[Col]:
        page = "user-edit" if self.user.can_administer else None
        return [
            Col("username", _("User name"), link=page and (lambda u: reverse(page, args=[u.pk]))),
            Col("name", _("Full name"), sort="name"),
            Col("email", _("Email")),
            Col("role_names", _("Roles")),
            Col(_status, _("Status"), badge=True),
            Col("has_otp", _("Two-factor login")),
            Col("last_login", _("Last login"), sort="last_login"),
        ]


class UserEditView(RecordFormPage):
    access = access.ADMINISTER
    form_class = forms.UserForm
    title = _("Add a user")

    def get_actions(self) -> list[Action]:
        return [Action(_("Unlock"), "user-unlock", (self.record.pk,))] if self.record.pk else []

    def get_parts(self, **bound: Any) -> list[Any]:
        tokens = RevokeTokensForm(owner=self.record, ticked=True, **bound)
        return [*super().get_parts(**bound), tokens]

    def save(self, *parts: Any) -> str:
        form, given = parts[0], parts[0].cleaned_data
        services.save_user(
            form.instance,
            self.user,
            given["password"],
            self.reason(parts),
            parts[-1].cleaned_data.get("version"),
            given.get("provider_subject"),
            revoke_tokens=bool(given["password"]) and parts[1].is_chosen,
        )
        if form.instance == self.user:
            update_session_auth_hash(self.request, form.instance)
        return reverse("users")


class UserUnlockView(FormPage):
    access = access.ADMINISTER
    model = User
    intro = _("Too many wrong passwords or codes lock an account for a while. This unlocks it now.")
    submit = _("Unlock")

    def get_title(self) -> Any:
        return f"{self.submit}: {self.record}"

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.UnlockForm(**bound)]

    def save(self, *parts: Any) -> str:
        services.unlock(self.record, self.user, **parts[0].cleaned_data)
        return reverse("users")


class OneTimeCodeView(FormPage):
    """Turn the user's own one-time codes on, or off if they are on."""

    access = access.PERSONAL
    title = _("Two-factor login")
    template_name = "accounts/otp.html"
    atomic = False

    def get_forms(self, **bound: Any) -> list[Any]:
        form = forms.IdentityForm(user=self.user, **bound)
        form.fields.setdefault("otp", forms.code_field())
        return [form]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if not self.user.has_otp:
            again = bool(kwargs.get("failed"))
            kwargs["secret"], address = otp.begin(self.user, again=again)
            kwargs["qr_code"] = segno.make(address).png_data_uri(scale=4)
        return super().get_context_data(**kwargs)

    def render_to_response(self, *args: Any, **kwargs: Any) -> HttpResponse:
        response = super().render_to_response(*args, **kwargs)
        add_never_cache_headers(response)
        return response

    def save(self, *parts: Any) -> str:
        given = parts[0].cleaned_data
        services.confirm_identity(self.user, **given)
        if self.user.has_otp:
            otp.turn_off(self.user, self.user)
            messages.success(self.request, _("Two-factor login is off."))
        else:
            otp.turn_on(self.user, given["otp"])
            messages.success(
                self.request,
                _("Two-factor login is on. You now need a code to log in and to sign."),
            )
        return reverse("password")


class PasswordChangeView(FormPage):
    access = access.PERSONAL
    title = _("Change your password")

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if self.user.provider_subject and not self.user.has_usable_password():
            return redirect("provider")
        return super().dispatch(request, *args, **kwargs)

    def get_actions(self) -> list[Action]:
        actions = [Action(_("Two-factor login"), "otp")]
        if settings.OIDC_ISSUER:
            actions.append(Action(_("Your account at %s") % settings.OIDC_NAME, "provider"))
        return actions

    def get_forms(self, **bound: Any) -> list[Any]:
        form = forms.NewPasswordForm(self.user, **bound)
        form.fields["new_password1"].help_text = forms.UserForm.base_fields["password"].help_text
        return [form, RevokeTokensForm(owner=self.user, ticked=False, **bound)]

    def save(self, *parts: Any) -> str:
        new = parts[0].cleaned_data["new_password1"]
        user = services.save_user(
            self.user, self.user, new, "By its owner", revoke_tokens=parts[1].is_chosen
        )
        update_session_auth_hash(self.request, user)
        messages.success(self.request, _("Your password is changed."))
        return reverse("home")


def tokens_of(user: User) -> QuerySet[ApiToken]:
    """Return the user's own tokens. An admin gets everyone's."""
    tokens: QuerySet[ApiToken] = ApiToken.objects.select_related("created_by", "made_with")
    return tokens if user.can_administer else tokens.filter(created_by=user)


class TokenListView(ListPage):
    title = _("API tokens")
    intro = _("With a token, a program can use Flowlab in the name of the token's owner.")
    empty = _("There are no tokens yet.")
    actions = (Action(_("Add a token"), "token-new"), Action(_("API reference"), "api:docs"))
    columns = (
        Col("name", _("Purpose")),
        Col("prefix", _("Begins with")),
        Col("created_by", _("Owner")),
        Col("made_with", _("Made with the token")),
        Col("created_at", _("Made on"), sort="created_at"),
        Col("expires_at", _("Valid until"), sort="expires_at"),
        Col("read_only", _("Read-only")),
        Col("status", _("Status"), badge=True),
        Col(
            lambda token: "" if token.void_reason else _("Revoke"),
            _("Action"),
            link=lambda token: reverse("token-revoke", args=[token.pk]),
        ),
    )

    def get_queryset(self) -> QuerySet:
        return tokens_of(self.user)


class TokenCreateView(RecordFormPage):
    access = access.PERSONAL
    form_class = forms.TokenForm
    title = _("Add an API token")
    submit = _("Make the token")

    def save(self, *parts: Any) -> HttpResponse:
        secret = services.issue_token(parts[0].instance, self.user)
        response = render(self.request, "accounts/token.html", {"secret": secret})
        add_never_cache_headers(response)
        return response


class TokenRevokeView(VoidPage):
    access = access.PERSONAL
    intro = _(
        "Programs that use this token, or a token that was made with it, stop working at once. "
        "This cannot be undone."
    )
    submit = _("Revoke")

    def get_record(self) -> ApiToken:
        return get_object_or_404(tokens_of(self.user), pk=self.kwargs["pk"])

    def save(self, *parts: Any) -> str:
        services.revoke_token(self.record, self.user, **parts[0].cleaned_data)
        return reverse("tokens")
