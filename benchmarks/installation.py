"""The production set-up on one machine, with a stopwatch on it."""

import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg

from benchmarks.servers import Postgres, Redis, free_port, listens, wait_until
from benchmarks.visitor import Visitor
from webui.home import CHECKOUT

USER = "benchmark"
ROLES = ("planner", "panel", "manager", "administrator")
LONGEST_RUN_SECONDS = 7200


def _forks_peak_mb(pid: int) -> Iterator[float]:
    """On Linux alone."""
    for path in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):  # it has just ended
            status = path.read_text(errors="replace")
            if f"\nPPid:\t{pid}\n" in status and (peak := re.search(r"VmHWM:\s*(\d+)", status)):
                yield int(peak[1]) * 1024 / 1e6


class Installation:
    """A new database on those servers. `peak_mb` is the most that each kind of process has held."""

    def __init__(self, folder: Path, database: Postgres, queue: Redis) -> None:
        self.name = name = f"benchmark_{secrets.token_hex(4)}"
        database.create_database(name)
        self.folder, self.port, self.password = folder, free_port(), secrets.token_urlsafe()
        self.url = f"postgres://zonecast:{database.password}@127.0.0.1:{database.port}/{name}"
        self.peak_mb: dict[str, float] = {}
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("ZONECAST_")}
        inherited.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start would compile the source
        self.environment = inherited | {
            "ALLOWED_HOSTS": "127.0.0.1,testserver",
            "DATABASE_URL": self.url,
            "REDIS_URL": f"redis://127.0.0.1:{queue.port}/0",
            "ZONECAST_HOME": str(folder / "home"),
            "ZONECAST_QUEUE": name,
        }
        self.command("user", USER, *(f"--role={role}" for role in ROLES), typed=self.password)
        self.peak_mb.clear()

    def command(self, name: str, *arguments: object, typed: str = "") -> tuple[float, str]:
        """Seconds from launch to exit, and what it printed."""
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
            started = time.perf_counter()
            process = self._launch(name, *arguments, stdout=out, stderr=errors)
            assert process.stdin
            process.stdin.write(typed)
            status = self._reap(name, process)
            seconds = time.perf_counter() - started
            out.seek(0)
            errors.seek(0)
            if status:
                raise RuntimeError(f"zonecast {name} failed:\n{errors.read()}")
            return seconds, out.read()

    def import_text(self, text: str) -> None:
        (self.folder / "edit.csv").write_text(text, "utf-8")
        self.command("import", self.folder / "edit.csv")

    def query(self, statement: str) -> list[tuple[Any, ...]]:
        with psycopg.connect(self.url) as connection:
            return connection.execute(statement).fetchall()

    def zones(self) -> list[str]:
        rows = self.query("SELECT name FROM network_substation WHERE kind = 'zone' ORDER BY id")
        return [name for (name,) in rows]

    @contextmanager
    def serving(self, workers: int, processes: int = 2) -> Iterator[None]:
        """The web server and that many workers, all ready."""
        with ExitStack() as running:
            web = ("serve", "--workers=0", f"--processes={processes}", f"--port={self.port}")
            running.enter_context(self._running(*web))
            for _ in range(workers):
                pulse = Path(self.environment["ZONECAST_HOME"], "worker-pulse")
                pulse.unlink(missing_ok=True)
                running.enter_context(self._running("worker", f"--parent={os.getpid()}"))
                wait_until(pulse.exists)
            wait_until(lambda: listens(self.port))
            yield

    def visitor(self) -> Visitor:
        visitor = Visitor(self.port)
        visitor.sign_in(USER, self.password)
        return visitor

    def timed_run(self, year: int, method: str) -> float:
        """Seconds from pressing Start until the results are stored."""
        fields = {"forecast_year": year, "method": method, "seed": 1}
        return self._timed_job(f"{method} run", "/runs/start/", "tasks_run", fields)

    def timed_backtest(self, first_year: int, last_year: int, method: str) -> float:
        """As `timed_run`."""
        fields = {"first_year": first_year, "last_year": last_year, method: "on"}
        return self._timed_job(f"{method} backtest", "/accuracy/start/", "tasks_backtest", fields)

    def _timed_job(self, title: str, path: str, table: str, fields: Mapping[str, object]) -> float:
        visitor = self.visitor()
        status = "SELECT status, message FROM tasks_job WHERE finished IS NOT NULL AND id = "
        with psycopg.connect(self.url, autocommit=True) as connection:
            started = time.perf_counter()
            reply = visitor.post(path, **fields)
            if not (number := re.search(r"\d+", reply.headers.get("Location", ""))):
                raise RuntimeError(f"The {title} was refused ({reply.status}).")
            status += f"(SELECT job_id FROM {table} WHERE id = {number[0]})"
            while not (ending := connection.execute(status).fetchone()):
                if (waited := time.perf_counter() - started) > LONGEST_RUN_SECONDS:
                    raise TimeoutError(f"The {title} did not end.")
                time.sleep(max(waited / 200, 0.005))  # asking more often would slow the workers
        if ending[0] != "done":
            raise RuntimeError(f"The {title} failed: {ending[1]}")
        return time.perf_counter() - started

    @contextmanager
    def _running(self, name: str, *arguments: object) -> Iterator[None]:
        process = self._launch(name, *arguments, stdout=subprocess.DEVNULL)
        try:
            yield
        finally:
            # gunicorn's forks count in its own size only if they end before it gives up on them.
            self.peak_mb[name] = max([self.peak_mb.get(name, 0), *_forks_peak_mb(process.pid)])
            process.terminate()
            self._reap(name, process)

    def _launch(self, *arguments: object, **streams: Any) -> subprocess.Popen[str]:
        command = [sys.executable, "-m", "webui", *map(str, arguments)]
        return subprocess.Popen(
            command, cwd=CHECKOUT, env=self.environment, stdin=subprocess.PIPE, text=True, **streams
        )

    def _reap(self, name: str, process: subprocess.Popen[str]) -> int:
        assert process.stdin
        process.stdin.close()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        size_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        self.peak_mb[name] = max(self.peak_mb.get(name, 0), size_bytes / 1e6)
        return process.returncode
