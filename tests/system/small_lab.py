"""Makes the smallest working lab in FLOWLAB_DATA_DIR: four users and the rig EX-1."""

from flowlab import boot
from tests.support import PASSWORD


def main():
    boot.open_lab(create=True)
    from flowlab.accounts.models import ApiToken
    from flowlab.accounts.services import issue_token
    from reports import demo
    from reports.demo.example_rig import build_rig

    users = demo.create_lab(PASSWORD)
    build_rig(users["operator"])
    for user in users.values():
        print(user.username, issue_token(ApiToken(name="test"), user))


if __name__ == "__main__":
    main()
