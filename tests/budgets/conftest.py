import pytest

from calibrations.budgets import services
from calibrations.budgets.presets import PRESETS


@pytest.fixture
def saved(users):
    """The critical nozzle of ISO 5168, G.1."""
    return services.save_budget(PRESETS["critical-nozzle"].new_budget(), users["operator"])
