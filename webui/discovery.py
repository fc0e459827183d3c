"""Pages, API routes and commands are each a package with a module to a topic."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType


def modules_of(package: ModuleType) -> list[ModuleType]:
    return [import_module(f"{package.__name__}.{m.name}") for m in iter_modules(package.__path__)]
