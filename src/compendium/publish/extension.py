"""What the book adds to Sphinx: examples that run as they are, and each script only once."""

import inspect
import re
from typing import Any

from compendium.publish.api import public_names


def setup(app: Any) -> None:
    """Called by Sphinx."""
    app.connect("autodoc-process-docstring", add_imports, priority=0)  # before numpydoc
    app.connect("html-page-context", _each_script_once)


def add_imports(_app: Any, _kind: str, _path: str, item: Any, _options: Any, lines: Any) -> None:
    """Begin an example with the imports that its doctest takes from the module around it."""
    code = [line for line in lines if line.startswith((">>>", "..."))]
    module: Any = inspect.getmodule(item)
    # The words that are no attribute, string or keyword argument.
    used = set(re.findall(r'(?<![\w."])\w+\b(?!=)', " ".join(code))) & set(dir(module))
    homes = {id(value): path.rpartition(".")[0] for path, value in public_names().items()}
    for name in sorted(used):
        value = getattr(module, name)
        line = f"from {homes.get(id(value), module.__name__)} import {name}"
        if inspect.ismodule(value):
            line = f"import {value.__name__} as {name}".replace(f" {name} as", "")
        lines.insert(lines.index(code[0]), f">>> {line}")


def _each_script_once(_app: Any, _page: str, _template: str, context: Any, _tree: Any) -> None:
    """Jupyter Book registers some scripts twice, and the second declaration is an error."""
    scripts = context["script_files"]
    scripts[:] = {each.filename or str(each.attributes): each for each in scripts}.values()
