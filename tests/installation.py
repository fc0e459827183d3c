"""A whole installation driven from outside, through real processes, as its users drive it."""

import os
import re
import shutil
import subprocess
import sys
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg

from tests import empty_database
from tests.support import ROOT

PASSWORD = "made-up test password"


class Installation:
    """On PostgreSQL and Redis where TEST_DATABASE_URL and TEST_REDIS_URL are set, else embedded.

    Its tables are already made, unless it is `fresh`.
    """

    def __init__(self, folder, *, embedded=False, fresh=False):
        self.folder, self.fresh = folder, fresh
        self.name = f"zonecast_{uuid.uuid4().hex}"
        self.server_url = "" if embedded else os.environ.get("TEST_DATABASE_URL", "")
        self.command = [sys.executable, str(ROOT / "manage.py")]
        self.environment = os.environ | {
            "ZONECAST_HOME": str(folder / "home"),
            "ZONECAST_QUEUE": self.name,
            "DATABASE_URL": "",
            "REDIS_URL": "" if embedded else os.environ.get("TEST_REDIS_URL", ""),
        }

    def __enter__(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        if self.server_url:
            if self.fresh:
                self._administer(f"CREATE DATABASE {self.name}")
            else:
                template = empty_database.postgresql_template(self.server_url)
                self._administer(f"CREATE DATABASE {self.name} TEMPLATE {template}")
            own = urlsplit(self.server_url)._replace(path=f"/{self.name}")
            self.environment["DATABASE_URL"] = own.geturl()
        elif not self.fresh:
            (self.folder / "home").mkdir(exist_ok=True)
            shutil.copy(empty_database.sqlite_file(), self.folder / "home" / "zonecast.sqlite3")
        return self

    def __exit__(self, *failure):
        if self.server_url:
            self._administer(f"DROP DATABASE {self.name} WITH (FORCE)")

    def _administer(self, statement):
        with psycopg.connect(self.server_url, autocommit=True) as connection:
            connection.execute(statement)

    def run(self, *arguments, status=0, input="", encoding=None):
        finished = subprocess.run(
            [*self.command, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            input=input,
            capture_output=True,
            text=True,
            encoding=encoding,
            timeout=600,
        )
        assert finished.returncode == status, finished.stderr
        return finished

    def add_user(self, name, *roles):
        self.run("user", name, *(f"--role={role}" for role in roles), input=PASSWORD)

    @contextmanager
    def started(self, *arguments):
        with subprocess.Popen(
            [*self.command, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
        ) as process:
            try:
                yield process
            finally:
                process.terminate()

    @contextmanager
    def serving(self, command="serve", *arguments):
        """Yields the process, with its address as `url` and what it printed as `printed`."""
        with self.started(command, "--port=0", *arguments) as server:
            server.printed = ""
            while not (address := re.search(r"http://\S+(?=/ )", server.printed)):
                line = server.stdout.readline()
                assert line, f"the server stopped after: {server.printed}"
                server.printed += line
            server.url = address[0]
            yield server
