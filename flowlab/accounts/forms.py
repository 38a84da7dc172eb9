from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.utils.translation import gettext_lazy as _

from flowlab.access import Role
from flowlab.accounts import lockout, otp
from flowlab.accounts.models import ApiToken, Lab, SecondFactor, User
from flowlab.files.forms import UploadField
from flowlab.web.forms import RecordForm

CONFIRM_AT_PROVIDER = "confirm_at_provider"
"""A form that is posted with this field and no password goes by way of the provider."""


class LabForm(RecordForm):
    logo_file = UploadField(label=_("Logo"), required=False, help_text=_("PNG or JPEG."))
    remove_logo = forms.BooleanField(label=_("Remove the current logo"), required=False)

    class Meta:
        model = Lab
        fields = ["name", "accreditation", "address", "country", "time_zone", "allow_self_signing"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if not self.instance.logo_id:
            del self.fields["remove_logo"]


class PasswordTwiceForm(forms.Form):
    password = forms.CharField(
        label=_("Password"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        help_text=_("Use at least 8 characters. Common passwords are not accepted."),
    )
    password_again = forms.CharField(
        label=_("Password again"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("password", "") != given.get("password_again", ""):
            self.add_error("password_again", _("The two passwords differ. Type them again."))


class UserForm(PasswordTwiceForm, RecordForm):
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=Role.choices,
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "Operators enter measurements. Supervisors also sign documents. Auditors can read "
            "everything, but cannot change anything. Admins manage the users and the settings."
        ),
    )

    class Meta:
        model = User
        fields = ["username", "name", "email", "roles", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["password"].required = self.fields["password_again"].required = False
            self.fields["password"].help_text = _("Leave it empty to keep the current password.")
            self.fields["is_active"].help_text = _(
                "If you turn this off, the user's API tokens are revoked permanently."
            )
        else:
            del self.fields["is_active"]
        if settings.OIDC_ISSUER:
            self._add_provider_subject()
        self.order_fields([*self.Meta.fields, "password", "password_again"])

    def _add_provider_subject(self) -> None:
        self.fields["password"].required = self.fields["password_again"].required = False
        self.fields["provider_subject"] = forms.CharField(
            label=_("Account ID (subject) at %s") % settings.OIDC_NAME,
            max_length=255,
            required=False,
            initial=self.instance.provider_subject,
            help_text=_(
                "Flowlab shows this ID to the user when they first try to log in. A user who has "
                "one needs no password in Flowlab."
            ),
        )


class TokenForm(RecordForm):
    class Meta:
        model = ApiToken
        fields = ["name", "expires_at", "read_only"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["expires_at"].required = self.fields["expires_at"].show_hidden_initial = False

    def clean_expires_at(self) -> Any:
        return self.cleaned_data["expires_at"] or self.instance.expires_at


def code_field(**options: Any) -> forms.CharField:
    attributes = {"autocomplete": "one-time-code", "inputmode": "numeric"}
    return forms.CharField(
        label=_("One-time code"), max_length=20, widget=forms.TextInput(attributes), **options
    )


class LoginForm(AuthenticationForm):
    otp = code_field(required=False, help_text=_("Leave it empty unless you use two-factor login."))

    locked_out = False

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if not SecondFactor.objects.filter(confirmed=True).exists():
            del self.fields["otp"]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.errors:
            return given

        def check() -> bool:
            user: Any = authenticate(username=given["username"], password=given["password"])
            self.user_cache = user
            return user is not None and otp.accepts(user, given.get("otp", ""))

        try:
            right = lockout.attempt(lockout.LOGIN, given["username"], check)
        except lockout.LockedOut:
            self.locked_out = True
            raise
        if not right:
            if "otp" in self.fields:
                raise forms.ValidationError(_("The user name, password or code is wrong."))
            raise self.get_invalid_login_error()
        return given


class IdentityForm(forms.Form):
    """The password and code with which a user confirms who they are."""

    template_name = "accounts/identity_form.html"
    through_provider = False
    note = ""

    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, *args: Any, user: User, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if user.has_otp:
            self.fields["otp"] = code_field(
                help_text=_("Enter the code that your authenticator app shows.")
            )
        if user.provider_subject:
            self._offer_provider(user)

    def _offer_provider(self, user: User) -> None:
        """`LabMiddleware` sends the form to the provider, and the code is asked for afterwards."""
        for field in self.fields.values():
            field.required = False
        name = settings.OIDC_NAME
        if user.has_usable_password():
            self.fields["password"].help_text = _("Leave it empty to confirm with %s.") % name
        else:
            self.note = _("You will confirm who you are with %s.") % name
            for field in self.fields.values():
                field.widget = _EmptyHiddenInput()
        self.through_provider = True


class _EmptyHiddenInput(forms.HiddenInput):
    """Like a password's field, it does not send its value back after an error."""

    def format_value(self, value: Any) -> None:
        return None


class ButtonForm(forms.Form):
    """For a page that has only a button."""


class CodeForm(forms.Form):
    otp = code_field(help_text=_("Enter the code that your authenticator app shows."))


class RequestLinkForm(forms.Form):
    email = forms.CharField(
        label=_("Your email address or user name"),
        max_length=254,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
    )


class ResetPasswordForm(PasswordTwiceForm):
    def __init__(self, *args: Any, user: User, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if user.has_otp:
            self.fields["otp"] = code_field(
                help_text=_(
                    "Enter the code from your authenticator app. If you lost it, ask an admin."
                )
            )


class NewPasswordForm(PasswordChangeForm):
    def clean_old_password(self) -> str:
        """Count a wrong old password towards a lockout, like any other guess."""
        typed: str = self.cleaned_data["old_password"]
        name = self.user.get_username()
        if not lockout.attempt(lockout.CONFIRM, name, lambda: self.user.check_password(typed)):
            raise forms.ValidationError(_("This is not your password."))
        return typed


class UnlockForm(forms.Form):
    remove_otp = forms.BooleanField(
        label=_("Also turn off two-factor login"),
        required=False,
        help_text=_("Choose this if the user has lost their phone."),
    )
    reason = forms.CharField(label=_("Reason"), max_length=2000)
