"""Preliminary operations and inspections, as a checklist."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from flowlab.charts import Bars
from flowlab.files.forms import UploadField
from flowlab.files.models import StoredFile
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.inspection import ITEMS, InspectionResult, part_of
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout, Table, TableError, read_table
from flowlab.units import PRESSURE, TIME, VOLUME_FLOW
from flowlab.web.sheets import Display, Figure
from installations.kinds.base import CheckKind, Drawing, Entry, Guide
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
_CHOICES = (("", _("Not checked")), ("yes", _("Yes")), ("no", _("No")))


class ChecklistForm(forms.Form):
    template_name = "installations/checklist.html"

    upload = UploadField(
        label=_("File with the answers"),
        required=False,
        help_text=_("Instead of the checklist. It needs the columns Item, Met and Remark."),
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
        _("Highest flow of the supply"): result["supply_flow_m3_s"],
        _("Flow that fills the tank in the minimum time"): result["tank_flow_m3_s"],
        _("Maximum flow set for the tank"): given["max_flow_m3_s"],
    }
    known = {label: display_units.value(flow, VOLUME_FLOW) for label, flow in flows.items() if flow}
    figures = [
        Figure(_("Items met"), f"{met} / {len(rows)}"),
        Figure(
            _("Highest usable flow"),
            formats.amount(result["max_flow_m3_s"], VOLUME_FLOW, digits=4),
            _("Limited by the supply or by the tank"),
        ),
    ]
    chart = Bars(
        _("What limits the flow"),
        list(known),
        list(known.values()),
        display_units.unit(VOLUME_FLOW),
    )
    return Display(figures, [chart])


GUIDE = Guide(
    needs=_(
        "The rig's description and operating procedures, and the documents of its instruments."
    ),
    steps=(
        _("Read the description and the procedures. Compare each instrument with its documents."),
        _(
            "Run the rig at its minimum and its maximum flow. Look for leaks, and for air in "
            "the pipe."
        ),
        _(
            "Fill the tank. Check that its drain does not leak, and that no pipe or cable "
            "pushes or pulls on it."
        ),
        _("Open all valves fully, and note the highest flow that the supply delivers."),
        _(
            "Answer each item below. An item that is not checked leaves the verification "
            "incomplete."
        ),
    ),
    readings=_("One answer for each item, and one reading of the highest flow."),
)
_DIVERTER_STEP = _(
    "Move the diverter at both flows, and look for splashes. Watch the pressure at the "
    "maximum flow. Check that nothing leaks into the closed side."
)
DIVERTER_GUIDE = replace(
    GUIDE,
    steps=(*GUIDE.steps[:2], _DIVERTER_STEP, *GUIDE.steps[2:]),
    drawing=Drawing(
        "rig",
        _(
            "The liquid flows from the pump through the meter to the diverter, which sends it "
            "into the tank on the scale or back to the sump."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="inspection",
        order=10,
        title=_("Inspection of the rig"),
        clause="ISO 9368-1, 5.4 and 6.2",
        summary=_(
            "Confirms that the rig is in good order, and finds the highest flow that it can "
            "measure."
        ),
        guide=GUIDE,
        diverter_guide=DIVERTER_GUIDE,
        layouts=(ANSWERS,),
        options=(
            Column(
                "supply_flow_m3_s",
                _("Highest flow of the supply"),
                VOLUME_FLOW,
                required=False,
                help=_("With all valves fully open. The verification report needs this value."),
            ),
            Column(
                "nozzle_drop_pa", _("Pressure drop across the nozzle"), PRESSURE, required=False
            ),
            Column(
                "travel_time_s",
                _("Travel time of the diverter"),
                TIME,
                required=False,
                help=_("Leave this empty if you make a switching test."),
            ),
            Column(
                "viscosity_m2_s",
                _("Kinematic viscosity of the liquid"),
                VISCOSITY,
                required=False,
                help=_("Water has about 1 mm²/s."),
            ),
        ),
        usual_units={PRESSURE.name: "kPa", VISCOSITY.name: "mm²/s", TIME.name: "s"},
        per_tank=True,
        diverter_options=("nozzle_drop_pa", "travel_time_s"),
        form=ChecklistForm,
        build=build,
        present=present,
    )
]
