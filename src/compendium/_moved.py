"""Released import paths, which keep working because students hold copies of the notebooks.

An old path gives the very module at the new one, so a measure is registered only once.
"""

import csv
import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

_TABLE = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8")
MODULES = {row["old"]: row["new"] for row in csv.DictReader(_TABLE.splitlines())}
"""Each old path below ``compendium``, and where the module is now."""
EMPTIED_PACKAGES = ["cohort.reporting"]
"""Packages whose modules have all moved."""


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "compendium":
            return None
        if rest in EMPTIED_PACKAGES:
            return ModuleSpec(name, None, is_package=True)
        return ModuleSpec(name, self) if rest in MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever it finds in sys.modules when this method has finished.
        new = MODULES[module.__name__.removeprefix("compendium.")]
        sys.modules[module.__name__] = import_module(f"compendium.{new}")


def install() -> None:
    """Let Python's import system find the old paths."""
    sys.meta_path.append(_Aliases())


def moved_names(module: str, **homes: str) -> Any:
    """A ``__getattr__`` for a module from which released names have moved to other modules.

    Each keyword is such a name, and its value is the new module's path below ``compendium``.
    """
    return partial(_look_up, module, homes)


def _look_up(module: str, homes: dict[str, str], name: str) -> Any:
    if name not in homes:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(f"compendium.{homes[name]}"), name)
