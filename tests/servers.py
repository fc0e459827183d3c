"""PostgreSQL and Redis of a test's own, which it may stop, empty and restart."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from tests.support import unavailable

# Generous, since nothing here measures speed and CI may be busy.
PATIENCE_SECONDS = 120

needs_services = pytest.mark.skipif(
    not os.environ.get("TEST_DATABASE_URL"),
    reason="runs in the pass on PostgreSQL and Redis: set TEST_DATABASE_URL and TEST_REDIS_URL",
)


def wait_until(condition):
    """Return the first true value that `condition` gives."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Postgres:
    """With one user, `zonecast`, who needs the password and owns a database of that name."""

    def __init__(self, password):
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        if not (initdb := shutil.which("initdb") or (debian and debian[-1])):
            unavailable("PostgreSQL's server is not installed")
        self.tools, self.password, self.port = Path(initdb).resolve().parent, password, free_port()
        self.user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="zonecast-postgres-"))
        (self.folder / "password").write_text(self.password)
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run("initdb", "-Uzonecast", "-Ascram-sha-256", "--pwfile=password", "-EUTF8", "-N")
        self.start()
        self._run("createdb", "-h127.0.0.1", f"-p{self.port}", "-Uzonecast", "zonecast")
        return self

    def __exit__(self, *failure):
        if listens(self.port):
            self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder} -c fsync=off"
        self._run("pg_ctl", "start", "--wait", "--log=log", "-o", options)

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate")

    def _run(self, tool, *arguments):
        subprocess.run(
            [self.tools / tool, *arguments],
            cwd=self.folder,
            env=os.environ | {"PGDATA": "data", "PGPASSWORD": self.password},
            user=self.user,
            stdout=subprocess.DEVNULL,
            check=True,
        )


class Redis:
    def __init__(self, command, port):
        if not shutil.which(command[0]):
            unavailable("Redis's server is not installed")
        self.command, self.port = [*command, "--bind", "127.0.0.1"], port

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *failure):
        self.crash()

    def start(self):
        self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL)
        wait_until(lambda: listens(self.port))

    def crash(self):
        self.process.kill()
        self.process.wait()
