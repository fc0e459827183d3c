"""An empty database with every table. Migrating takes many seconds, so tests copy one."""

import hashlib
import os
import sqlite3
import subprocess
import sys
import tempfile
import uuid
from contextlib import closing
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).resolve().parent.parent


@cache
def _name():
    sources = [ROOT / "requirements" / "run.txt", *sorted(ROOT.glob("*/migrations/*.py"))]
    return "empty_" + hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]


def _migrate(home, url):
    environment = os.environ | {"ZONECAST_HOME": home, "DATABASE_URL": url, "REDIS_URL": ""}
    command = [sys.executable, ROOT / "manage.py", "migrate", "--verbosity=0", "--skip-checks"]
    subprocess.run(command, env=environment, check=True)


def sqlite_file():
    path = ROOT / ".schema_cache" / f"{_name()}.sqlite3"
    path.parent.mkdir(exist_ok=True)
    with closing(sqlite3.connect(path.with_name("lock"), timeout=600)) as lock:
        lock.execute("BEGIN EXCLUSIVE")  # test processes take turns
        if not path.exists():
            with tempfile.TemporaryDirectory(dir=path.parent) as home:
                _migrate(home, "")
                Path(home, "zonecast.sqlite3").replace(path)
    return path


def postgresql_template(server_url):
    with psycopg.connect(server_url, autocommit=True) as server:
        server.execute("SELECT pg_advisory_lock(1)")  # test processes take turns
        if not server.execute("SELECT FROM pg_database WHERE datname = %s", [_name()]).rowcount:
            draft = f"draft_{uuid.uuid4().hex}"
            server.execute(f"CREATE DATABASE {draft}")
            with tempfile.TemporaryDirectory() as home:
                _migrate(home, urlsplit(server_url)._replace(path=f"/{draft}").geturl())
            server.execute(f"ALTER DATABASE {draft} RENAME TO {_name()}")
    return _name()
