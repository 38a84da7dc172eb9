from django.utils.translation import gettext_lazy as _

from calibrations.budgets.simulation_views import panel
from flowlab.web.registry import add_menu_item, add_panel

add_menu_item("tools", 10, _("Budgets"), "budgets")
add_menu_item("tools", 20, _("Calculators"), "calculators")
for _place in ("budget", "run"):
    add_panel(_place, 40, "budgets/monte_carlo.html", panel)
