"""How the processes that a run starts are set up."""

CHILD_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    # Let glibc reuse freed arrays: handing each back to the system is slow.
    "MALLOC_TRIM_THRESHOLD_": str(2**28),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "PYTHONSAFEPATH": "1",  # a file such as signal.py in the current folder shadows no module
}
"""For each worker, each chapter's kernel and each tool of a build."""
FEWER_COLLECTIONS = "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze)"
"""Python looks for garbage after every 700 new objects, which slows imports and plots by 5%, and
for another second on leaving."""
