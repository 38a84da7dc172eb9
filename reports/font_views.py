"""The lab's own fonts, in pages and in the API."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.api.serializers import Base64FileField, RecordSerializer
from flowlab.api.viewsets import Creatable, ReadOnlyRecords, Voidable
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, FormPage, VoidPage
from flowlab.web.sheets import Col
from reports import fonts
from reports.forms import FontForm
from reports.models import LabFont


class FontListView(ListPage):
    model = LabFont
    title = _("Fonts")
    intro = _(
        "Documents can print Latin, Greek, Cyrillic, Arabic, Devanagari, Thai, Chinese, Japanese "
        "and Korean. To print a name in another writing system, add a font."
    )
    empty = _(
        "The lab has not added any font. If a document needs one, Flowlab tells you when you sign "
        "it."
    )
    actions = (Action(_("Add a font"), "font-new"),)

    def get_columns(self) -> list[Col]:
        columns = [
            Col("name", _("Name")),
            Col("scripts", _("Writing systems")),
            Col("created_at", _("Added")),
        ]
        void = Col(
            lambda font: "" if font.void_reason else _("Void"),
            _("Take out of use"),
            link=lambda font: reverse("font-void", args=[font.pk]),
        )
        return [*columns, void] if self.user.can_administer else columns


class FontCreateView(FormPage):
    access = access.ADMINISTER
    title = _("Add a font")

    def get_forms(self, **bound: Any) -> list[Any]:
        return [FontForm(**bound)]

    def save(self, *parts: Any) -> LabFont:
        return fonts.add_font(LabFont(), parts[0].cleaned_data["file"], self.user)


class FontVoidView(VoidPage):
    access = access.ADMINISTER
    model = LabFont


class FontSerializer(RecordSerializer):
    file = Base64FileField(write_only=True)

    class Meta:
        model = LabFont
        fields = ["name", "scripts", "file"]


class FontViewSet(Creatable, Voidable, ReadOnlyRecords):
    """Fonts for scripts that the installed ones lack."""

    access = access.READ_OR_ADMINISTER
    queryset = LabFont.objects.all()
    serializer_class = FontSerializer

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        fonts.add_font(record, extra["file"], self.user)
