"""The product's settings, in a throwaway home and never on a developer's own database."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="zonecast-test-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ.update(
    ZONECAST_HOME=_home,
    ZONECAST_QUEUE=os.path.basename(_home),  # noqa: PTH119
    DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""),
    REDIS_URL=os.environ.get("TEST_REDIS_URL", ""),
)

from webui.settings import *  # noqa: E402, F403
from webui.settings import DATABASES, EMBEDDED_DATABASE, HOME  # noqa: E402

if EMBEDDED_DATABASE:  # a file, as in the product, so that threads share it
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
