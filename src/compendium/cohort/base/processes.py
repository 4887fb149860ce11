"""How the processes that a run starts are set up."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

CHILD_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    "PYTHONSAFEPATH": "1",  # a file such as signal.py in the current folder shadows no module
}
"""For each worker, each chapter's kernel and each tool of a build."""


@contextmanager
def environment_kept() -> Iterator[None]:
    """Put the environment variables back as they were, whatever happens meanwhile."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
