"""Two budgets from the templates, one swept over its range and one checked by Monte Carlo."""

from calibrations.budgets import services
from calibrations.budgets.models import Simulation
from calibrations.budgets.presets import PRESETS
from flowlab.accounts.models import User

ORDER = 40


def load(users: dict[str, User]) -> None:
    operator = users["operator"]
    weighing = PRESETS["weighing"].new_budget()
    weighing.description = "Static weighing by ISO 4185, with simulated figures."
    sweep = {"input": "t", "start": 30, "stop": 300, "points": 10}
    weighing.definition = weighing.definition | {"sweep": sweep}
    services.save_budget(weighing, operator)
    orifice = services.save_budget(PRESETS["orifice-plate"].new_budget(), operator)
    services.start_simulation(Simulation(budget=orifice, trials=200_000, seed=5168), operator)
