from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from forecasting.errors import ZonecastError
from network.exporting import export_register
from network.registers import REGISTERS
from webui.management.base import ZonecastCommand


class Command(ZonecastCommand):
    help = "Write a register as CSV or XLSX, in the form that imports again unchanged."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", choices=list(REGISTERS), metavar="NAME", help="%(choices)s")
        parser.add_argument(
            "--out", type=Path, required=True, metavar="FILE", help="its extension picks the format"
        )

    def run(self, **options: Any) -> None:
        register, out = REGISTERS[options["name"]], options["out"]
        content = export_register(register, out.suffix.lower().removeprefix("."))
        try:
            out.write_bytes(content)
        except OSError as failure:
            raise ZonecastError(f"{out} cannot be written: {failure.strerror}.") from None
        self.stdout.write(f"Wrote {out}: {register.model._default_manager.count():,} records.")
