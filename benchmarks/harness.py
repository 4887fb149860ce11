"""One comparison of speed: ours against a peer, on the same input and one core."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Case:
    name: str
    peer_name: str
    make: Callable[[int], Any]
    """Returns the input; its argument multiplies the samples or trials."""
    ours: Callable[[Any], Any]
    peer: Callable[[Any], Any]
    agree: Callable[[Any, Any], Any] | None = None
    """Asserts that both give the same. ``None`` where their definitions differ."""
    size: str = ""
    peer_share: float = 1.0
    """The share of the work that a very slow peer is given. Its time is scaled up to the whole."""


def timed(function, argument, budget=1.0):
    """The result and the least CPU time of up to 20 calls. A slow call is made only once."""
    times = []
    while len(times) < 20 and sum(times) < budget:
        start = time.process_time()
        result = function(argument)
        times.append(time.process_time() - start)
    return result, min(times)


def peak_megabytes(function, argument):
    """The most that a call holds beyond its input, in Python, NumPy and numba allocations."""
    tracemalloc.start()
    try:
        function(argument)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def measure(case, growth=True):
    """Check agreement, then time both sides. Compilation and imports are not timed."""
    # Once glibc has freed a large block it reuses memory, as in any session that has loaded data.
    # Until then both sides spend much of their time asking the system for it.
    np.empty(30_000_000, np.uint8)
    data = case.make(1)
    case.ours(data)
    ours, our_time = timed(case.ours, data)
    # The peer's first call pays for its imports or its compilation, so a second always follows.
    theirs, peer_time = case.peer(data), timed(case.peer, data, budget=2.0)[1]
    our_time = min(our_time, timed(case.ours, data)[1])  # in case the machine was busy before
    peer_time /= case.peer_share
    if case.agree:
        case.agree(ours, theirs)
    del ours, theirs
    row = {"ours": our_time, "peer": peer_time, "memory": peak_megabytes(case.ours, data)}
    if growth:
        data = case.make(10)
        row["time_growth"] = timed(case.ours, data)[1] / our_time
        row["memory_10"] = peak_megabytes(case.ours, data)
    return row
