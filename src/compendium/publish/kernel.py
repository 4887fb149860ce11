"""Running Jupyter's programs and its kernel with this interpreter, whatever else is installed."""

import json
import os
import sys
from pathlib import Path

from compendium.cohort.base.files import write_file


def tool(module: str, function: str) -> list[str]:
    """The command that calls a function in a new process of this interpreter."""
    code = f"from {module} import {function}; {function}()"
    return [sys.executable, "-P", "-c", code]


def own_kernel(folder: Path, *options: str) -> dict[str, str]:
    """Describe the kernel in a folder, and give the variable that makes Jupyter look there first.

    ``-P`` keeps a file such as ``random.py`` in the current folder from stopping the kernel.
    """
    argv = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}", *options]
    kernel = {"argv": argv, "display_name": "Python 3", "language": "python"}
    write_file(folder / "kernels" / "python3" / "kernel.json", json.dumps(kernel))
    folders = [str(folder.absolute()), os.environ.get("JUPYTER_PATH")]
    return {"JUPYTER_PATH": os.pathsep.join(filter(None, folders))}
