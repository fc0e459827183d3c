"""`zonecast test`, which is pytest with the checkout's tests."""

import os
import subprocess
import sys
from typing import NoReturn

from webui.home import CHECKOUT, is_checkout


def run_tests(arguments: list[str]) -> NoReturn:
    if not is_checkout():
        sys.exit("The tests come with the source: run `python3 run.py test` in a checkout.")
    command = [
        sys.executable,
        "-m",
        "pytest",
        *(arguments or ["--numprocesses=auto", "--maxprocesses=4"]),
    ]
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "tests.settings"}
    sys.exit(subprocess.run(command, cwd=CHECKOUT, env=environment, check=False).returncode)
