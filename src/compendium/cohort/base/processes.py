"""How the processes that a run starts are set up."""

CHILD_ENVIRONMENT = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    "PYTHONSAFEPATH": "1",  # a file such as signal.py in the current folder shadows no module
}
"""For each worker, each chapter's kernel and each tool of a build."""
