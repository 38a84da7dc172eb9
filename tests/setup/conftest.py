import pytest

from tests.setup import small_rig
from tests.setup.visitor import Visitor


@pytest.fixture
def visitor(db):
    """Somebody who works alone, has just created the lab, and is asked for the kind of rig."""
    return small_rig.create_lab(Visitor())
