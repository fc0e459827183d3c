import secrets
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User

from forecasting.madeup import plan_network, write_network
from forecasting.madeup.plan import DEFAULT_ZONES
from network.importing import import_paths
from tasks.local import local_cores, run_here
from tasks.runs import create_run
from webui.access import Role, set_roles
from webui.management.base import count
from webui.management.commands import serve

USERS = {
    "planner": Role.PLANNER,
    "panel1": Role.PANEL,
    "panel2": Role.PANEL,
    "manager": Role.MANAGER,
    "admin": Role.ADMINISTRATOR,
}


class Command(serve.Command):
    help = "Build a made-up network in a home of its own, forecast it and serve it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "--zones", type=count, help=f"default: {DEFAULT_ZONES}; a new number rebuilds it"
        )
        parser.add_argument(
            "--fresh", action="store_true", help="discard earlier edits to the demo"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        # Written last, so that a build that was interrupted is started again.
        self.built = settings.HOME / "zones"
        zones = self.built.read_text() if self.built.exists() else ""
        options["zones"] = options["zones"] or int(zones or DEFAULT_ZONES)
        if options["fresh"] or zones != str(options["zones"]):
            assert settings.HOME.name == "demo", "webui.cli gives the demo a home of its own"
            for path in (self.built, *settings.HOME.glob("zonecast.sqlite3*")):
                path.unlink(missing_ok=True)
        super().handle(*args, **options)

    def prepare(self, **options: Any) -> None:
        if not self.built.exists():
            self.stderr.write(f"Making up a network of {options['zones']} zones ...", str)
            with tempfile.TemporaryDirectory() as folder:
                write_network(plan_network(options["zones"]), Path(folder))
                import_paths([Path(folder)], progress=self.progress)
            run_here(create_run().job, local_cores(), self.job_progress)
            self.built.write_text(str(options["zones"]))
        password = secrets.token_urlsafe(9)
        hashed = User()
        hashed.set_password(password)
        for name, role in USERS.items():
            user, _ = User.objects.update_or_create(
                username=name, defaults={"password": hashed.password}
            )
            set_roles(user, [role])
        self.stdout.write(f"\nSign in as {', '.join(USERS)}\nPassword: {password}")
