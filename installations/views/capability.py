from typing import Any

from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab import access
from flowlab.calc import evaluate
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.rigs.capability import capability_map, run_plan
from flowlab.web.pages import Page
from installations import maps
from installations.forms import PlanForm
from installations.models import Tank
from installations.timeline import Timeline

_OF_A_PLAN = ("flow_m3_s", "target_expanded_rel")


class CapabilityView(Page):
    access = access.READ
    model = Tank
    template_name = "installations/capability.html"
    intro = _("Shows the uncertainty of a single run, based on today's valid checks.")

    def get_title(self) -> Any:
        return _("Capability and planner: %s") % self.record

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        shown = self.record.installation.display_units
        if not self.record.weighs:
            raise Http404
        rig = {"rig": Timeline.of(self.record.pk).at(timezone.now()).rig}
        form = PlanForm(self.request.GET, tank=self.record)
        given = form.given if form.is_valid() else {}
        mark = None
        conditions = {key: value for key, value in given.items() if key not in _OF_A_PLAN}
        try:
            if "flow_m3_s" in given:
                plan = evaluate(run_plan, rig | given)
                mark = given["flow_m3_s"], plan["mass_kg"]
                kwargs |= {"plan": plan, "planned": maps.plan_display(plan, shown)}
        except Refusal as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))
        try:
            result = evaluate(capability_map, rig | conditions)
        except Refusal as refusal:
            kwargs["fault"] = str(refusal)
        else:
            kwargs |= {"result": result, "map": maps.map_display(result, shown, mark)}
            kwargs["cells"] = maps.cells_sheet(result, shown)
        return super().get_context_data(form=form, **kwargs)
