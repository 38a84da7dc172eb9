"""Preliminary operations and inspections, as a checklist."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Bars
from flowlab.files.forms import UploadField
from flowlab.files.models import StoredFile
from flowlab.formatting import formats
from flowlab.metrology.checks.inspection import ITEMS, InspectionResult, part_of
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout, Table, TableError, read_table
from flowlab.units import PRESSURE, TIME, VOLUME_FLOW
from flowlab.web.sheets import Display, Figure
from installations.kinds.base import CheckKind, Entry
from installations.quantities import VISCOSITY

ANSWERS = Layout(
    "answers",
    _("Answers"),
    (
        Column(
            "item", _("Item"), type="text", choices=tuple((k, i.words) for k, i in ITEMS.items())
        ),
        Column("met", _("Met"), type="flag", required=False, synonyms=("answer", "ok")),
        Column("remark", _("Remark"), type="text", required=False, synonyms=("note", "comment")),
    ),
)
_CHOICES = (("", _("Not yet")), ("yes", _("Yes")), ("no", _("No")))


class ChecklistForm(forms.Form):
    template_name = "installations/checklist.html"

    upload = UploadField(
        label=_("Or take the answers from a file"),
        required=False,
        help_text=_("With the columns Item, Met and Remark."),
    )
    original: StoredFile | None = None

    def __init__(
        self,
        *,
        layouts: Sequence[Layout],
        stored: Table | None,
        tank: Any,
        units: Any,
        **bound: Any,
    ):
        super().__init__(**bound)
        given = {row["item"]: row for row in stored.rows} if stored else {}
        self.items = {
            key: item
            for key, item in ITEMS.items()
            if tank is None or key in given or item.part in ("", part_of(tank.weighing))
        }
        for key, item in self.items.items():
            row = given.get(key, {})
            answer = {True: "yes", False: "no"}.get(row.get("met"), "")  # type: ignore[arg-type]
            self.fields[key] = forms.ChoiceField(
                label=item.words, choices=_CHOICES, initial=answer, required=False
            )
            self.fields[f"{key}-remark"] = forms.CharField(
                label=_("Remark"),
                max_length=500,
                initial=row.get("remark"),
                required=False,
                widget=forms.TextInput({"aria-label": f"{_('Remark')}: {item.words}"}),
            )

    def lines(self) -> list[tuple[Any, ...]]:
        return [(item, self[key], self[f"{key}-remark"]) for key, item in self.items.items()]

    def clean(self) -> None:
        if self.errors:
            return
        rows, self.original = [], self.cleaned_data["upload"]
        for key in self.items:
            answer, remark = self.cleaned_data[key], self.cleaned_data[f"{key}-remark"]
            row = ({"met": answer == "yes"} if answer else {}) | (
                {"remark": remark} if remark else {}
            )
            rows += [{"item": key} | row] if row else []
        if not rows and not self.original:
            raise forms.ValidationError(_("Answer at least one item, or choose a file."))
        try:
            self.table = (
                read_table(self.original.data, [ANSWERS]) if self.original else Table(ANSWERS, rows)
            )
        except TableError as error:
            raise forms.ValidationError(error.problems) from error


def build(entry: Entry) -> JsonObject:
    tank = entry.tank
    return {
        "answers": [row | {"remark": row.get("remark") or ""} for row in entry.rows],
        "part": part_of(tank.weighing),
        "max_flow_m3_s": tank.flow_range[1],
        "capacity_m3": tank.capacity_kg / entry.density_kg_m3,
        "min_fill_time_s": tank.min_fill_time_s,
    } | entry.options


def present(given: JsonObject, result: InspectionResult) -> Display:
    rows = [row for row in result["criteria"] if row["key"] in ITEMS]
    met = sum(row["verdict"] == "pass" for row in rows)
    flows = {
        _("The supply gives"): result["supply_flow_m3_s"],
        _("The tank takes, in the least time"): result["tank_flow_m3_s"],
        _("The stated maximum"): given["max_flow_m3_s"],
    }
    known = {label: flow for label, flow in flows.items() if flow}
    figures = [
        Figure(_("Items met"), f"{met} / {len(rows)}"),
        Figure(
            _("Maximum flow that follows"),
            formats.amount(result["max_flow_m3_s"], VOLUME_FLOW, digits=4),
            _("The lower of the supply's and the tank's"),
        ),
    ]
    chart = Bars(_("What limits the flow"), list(known), list(known.values()), VOLUME_FLOW.si)
    return Display(figures, [chart])


KINDS = [
    CheckKind(
        slug="inspection",
        order=10,
        title=_("Inspection of the rig"),
        clause="ISO 9368-1, 5.4 and 6.2",
        summary=_("An item that is not examined leaves the verification incomplete."),
        layouts=(ANSWERS,),
        options=(
            Column(
                "supply_flow_m3_s",
                _("The most that the supply gives"),
                VOLUME_FLOW,
                required=False,
                help=_("With the least resistance in the circuit. A verification needs it."),
            ),
            Column("nozzle_drop_pa", _("The nozzle's pressure drop"), PRESSURE, required=False),
            Column(
                "travel_time_s",
                _("The diverter's travel time"),
                TIME,
                required=False,
                help=_("If no switching test gives it."),
            ),
            Column(
                "viscosity_m2_s",
                _("The liquid's kinematic viscosity"),
                VISCOSITY,
                required=False,
                help=_("Water has about 1 mm²/s."),
            ),
        ),
        per_tank=True,
        diverter_options=("nozzle_drop_pa", "travel_time_s"),
        form=ChecklistForm,
        build=build,
        present=present,
    )
]
