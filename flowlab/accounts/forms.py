from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.accounts.access import Role
from flowlab.accounts.models import ApiToken, Lab, User
from flowlab.files.forms import UploadField
from flowlab.web.forms import RecordForm


class LabForm(RecordForm):
    logo_file = UploadField(label=_("Logo"), required=False, help_text=_("PNG or JPEG."))
    remove_logo = forms.BooleanField(label=_("Remove the present logo"), required=False)

    class Meta:
        model = Lab
        fields = ["name", "accreditation", "address", "time_zone", "allow_self_signing"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if not self.instance.logo_id:
            del self.fields["remove_logo"]


class NewLabForm(RecordForm):
    legend = _("The lab")

    class Meta:
        model = Lab
        fields = ["name", "time_zone"]


class UserForm(RecordForm):
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        choices=Role.choices,
        widget=forms.CheckboxSelectMultiple,
        help_text=_(
            "Operators record. Supervisors record and sign. Auditors read everything and change "
            "nothing. Admins keep the lab's details and its users."
        ),
    )
    password = forms.CharField(
        label=_("Password"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
        help_text=_("At least 8 characters, and not a common one."),
    )
    password_again = forms.CharField(
        label=_("Password again"),
        strip=False,
        widget=forms.PasswordInput(attrs={"autocomplete": "new-password"}),
    )

    class Meta:
        model = User
        fields = ["username", "name", "email", "roles", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["password"].required = self.fields["password_again"].required = False
            self.fields["password"].help_text = _("Leave empty to keep the present one.")
        else:
            del self.fields["is_active"]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("password", "") != given.get("password_again", ""):
            self.add_error("password_again", _("The two passwords differ."))


class FirstAdminForm(UserForm):
    legend = _("Its first admin")

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.fields["roles"] = forms.MultipleChoiceField(
            label=_("Further roles"),
            choices=[(role.value, role.label) for role in (Role.OPERATOR, Role.SUPERVISOR)],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text=_("An admin alone neither records nor signs."),
        )


class TokenForm(RecordForm):
    class Meta:
        model = ApiToken
        fields = ["name"]
