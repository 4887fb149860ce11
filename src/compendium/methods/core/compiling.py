"""Compiling loops with Numba, whether or not there is a folder in which to keep the result."""

import os
import sys
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

# Our only imports from Numba's core, which has no public form of either and may change.
from numba.core import cgutils as cgutils
from numba.core import event


def njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Numba's ``njit``, except that ``cache=True`` is dropped where no cache can be written.

    Examples
    --------
    >>> njit(nogil=True)(lambda x: 2 * x).targetoptions["nogil"]
    True
    """

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(**options)(function)
        except RuntimeError:  # neither the installation nor the home folder can be written to
            options["cache"] = False
            return numba.njit(**options)(function)

    return decorate


@njit(nogil=True)
def aligned(size: int, dtype: Any) -> Any:
    """Zeros that start on a cache line, where vector instructions read and write fastest.

    Examples
    --------
    >>> aligned(3, np.float64).ctypes.data % 64
    0
    """
    space = np.zeros(size + 16, dtype)
    skip = -np.int64(space.ctypes.data) % 64 // space.itemsize
    return space[skip : skip + size]


class _Notice(event.Listener):
    """Explains the pause, the first time that a process compiles one of our functions."""

    given = False

    def on_start(self, started: Any) -> None:
        """Give the notice, unless ``COMPENDIUM_QUIET`` is set."""
        ours = str(started.data["dispatcher"].py_func.__module__).startswith("compendium.")
        if ours and not self.given and not os.environ.get("COMPENDIUM_QUIET"):
            self.given = True
            print(
                "Compiling the fast routines. This happens once after installing, and takes up to "
                "a minute.",
                file=sys.stderr,
            )

    def on_end(self, ended: Any) -> None:
        """Say nothing."""


_NOTICE = _Notice()
event.register("numba:compile", _NOTICE)
