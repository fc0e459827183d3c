"""Where an installation keeps its own files."""

import os
import secrets
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent


def is_checkout() -> bool:
    return (CHECKOUT / "run.py").exists() and (CHECKOUT / "pyproject.toml").exists()


def home_folder() -> Path:
    """`ZONECAST_HOME`, else `.zonecast` in the checkout or, once installed, in the user's home."""
    default = (CHECKOUT if is_checkout() else Path.home()) / ".zonecast"
    return Path(os.environ.get("ZONECAST_HOME") or default).expanduser().resolve()


def stored_secret_key(home: Path) -> str:
    """Made on first use, and readable by its owner alone."""
    path = home / "secret-key"
    if not path.exists():
        draft = home / f"secret-key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50))
        draft.replace(path)
    return path.read_text()
