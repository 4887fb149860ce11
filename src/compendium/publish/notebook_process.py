"""A process that runs papermill on one notebook after another, all in the same kernel.

A new kernel spends about five seconds on imports and on loading compiled code. Here only the first
notebook pays for that. Each of the others starts with no variables, figures or history.

``forget`` sees to that, and must learn of any other state that a chapter leaves in a module.
"""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from compendium.publish.kernel import tool

_FORGET = "from compendium.publish.notebook_process import forget; forget()"


class NotebookProcess:
    """Starts the process with these environment variables. It ends when a notebook fails."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._errors = TemporaryFile()  # noqa: SIM115 (closed with the process)
        self._process: Any = subprocess.Popen(
            tool(__name__, "serve"),
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
        )

    def execute(self, source: Path, target: Path, values: Mapping[str, Any]) -> str:
        """Execute a notebook with some parameters. If that ends the process, say how."""
        # Papermill takes braces in a path for a parameter, unless they are doubled.
        paths = [str(path).replace("{", "{{").replace("}", "}}") for path in (source, target)]
        with suppress(OSError):  # it has ended already
            self._process.stdin.write(f"{json.dumps([*paths, values])}\n".encode())
            self._process.stdin.flush()
        if self._process.stdout.readline():
            return ""
        status = self._process.wait()
        self._errors.seek(0)
        # The last line of a traceback names the cause.
        cause = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        return f"its process ended with status {status}. {cause}"

    def close(self) -> None:
        """Let the process and its kernel end."""
        self._process.communicate()
        self._errors.close()


def serve() -> None:
    """In the process: execute the notebook on each line of input, and answer with a line."""
    import papermill
    from jupyter_client import AsyncKernelManager
    from jupyter_core.utils import run_sync

    class Manager(AsyncKernelManager):
        def client(self, **options: Any) -> Any:
            """Remember papermill's connection, which it leaves open."""
            self.connection = super().client(**options)
            return self.connection

    answers = os.dup(1)
    os.dup2(2, 1)  # whatever else is printed must not pass for an answer
    kernel = Manager(kernel_name="python3")
    try:
        for line in sys.stdin:
            source, target, values = json.loads(line)
            quiet = {"progress_bar": False, "request_save_on_cell_execute": False}
            papermill.execute_notebook(source, target, values, km=kernel, **quiet)
            reply = run_sync(kernel.connection.execute_interactive)(_FORGET, silent=True)
            if reply["content"]["status"] != "ok":
                raise RuntimeError(f"the kernel was not reset: {reply['content'].get('evalue')}")
            kernel.connection.stop_channels()
            os.write(answers, b"done\n")
    finally:
        if kernel.has_kernel:
            run_sync(kernel.shutdown_kernel)()


def forget() -> None:
    """In the kernel: drop what a notebook has left, so that the next is the same in any order."""
    import warnings

    from IPython import get_ipython

    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
        pyplot.matplotlib.rc_file_defaults()
    if head := sys.modules.get("compendium.figures.head"):
        head.use_places({})
    with warnings.catch_warnings():  # on leaving this, a warning that was given can be given again
        shell: Any = get_ipython()
        shell.reset()
