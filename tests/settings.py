"""The real settings, cut off from any real lab. FLOWLAB_TEST_DATABASE_URL picks PostgreSQL."""

import os

for _name in [name for name in os.environ if name.startswith("FLOWLAB_") and "TEST" not in name]:
    del os.environ[_name]
os.environ.pop("REDIS_URL", None)
os.environ["DATABASE_URL"] = os.environ.get("FLOWLAB_TEST_DATABASE_URL", "")
os.environ["FLOWLAB_DATA_DIR"] = os.path.join(os.devnull, "no-folder")

from flowlab.boot import collect_garbage_less_often  # noqa: E402
from flowlab.settings import *  # noqa: E402, F403

collect_garbage_less_often()

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
