"""Makes the smallest working lab in FLOWLAB_DATA_DIR: four users and the rig EX-1."""

from flowlab import boot
from tests.support import PASSWORD


def build():
    """Gives each role's token."""
    boot.open_lab(create=True)
    from flowlab.accounts.models import ApiToken
    from flowlab.accounts.services import issue_token
    from reports import demo
    from reports.demo.example_rig import build_rig

    users = demo.create_lab(PASSWORD)
    build_rig(users["operator"])
    return {role: issue_token(ApiToken(name="test"), user) for role, user in users.items()}


if __name__ == "__main__":
    for pair in build().items():
        print(*pair)
