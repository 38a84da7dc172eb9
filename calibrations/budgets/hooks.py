from calibrations.budgets.simulation_views import panel
from flowlab.web.registry import add_panel

for _place in ("budget", "run"):
    add_panel(_place, 40, "budgets/monte_carlo.html", panel)
