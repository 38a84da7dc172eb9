from calibrations.budgets.simulation_views import panel

for _place in ("budget", "run"):
    add_panel(_place, 40, "budgets/monte_carlo.html", panel)
