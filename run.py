#!/usr/bin/env python3
"""Run Zonecast from a checkout: `python3 run.py ARGS` is `zonecast ARGS` in a private `.venv`.

Uses only the standard library, and no shell, so that it works on a new Windows machine too.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def succeeds(*arguments: object) -> bool:
    """Run the environment's Python, keeping standard output for the command itself."""
    command = [str(PYTHON), *map(str, arguments)]
    return subprocess.run(command, stdout=sys.stderr, check=False).returncode == 0


def install(requirements: Path) -> None:
    """Install a pinned list, unless this environment already has that very list."""
    stamp = VENV / f"{requirements.stem}.sha256"
    digest = hashlib.sha256(requirements.read_bytes()).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing Zonecast's libraries into .venv ...", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = ("-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON)
    # uv is several times faster, but only pip reads pip's settings for mirrors and proxies.
    with_uv = succeeds(*pip, "uv") and succeeds(*uv, "-r", requirements)
    if not with_uv and not succeeds(*pip, "-r", requirements):
        sys.exit("The libraries could not be installed; the installer's message is above.")
    stamp.write_text(digest)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Zonecast needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    install(ROOT / "requirements" / ("dev.txt" if sys.argv[1:2] == ["test"] else "run.txt"))
    command = [str(PYTHON), str(ROOT / "manage.py"), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(PYTHON, command)
    with subprocess.Popen(command) as process:
        try:
            process.wait()
        except KeyboardInterrupt:  # the child got the same Ctrl+C and is stopping its workers
            process.wait()
    sys.exit(process.returncode)


if __name__ == "__main__":
    main()
