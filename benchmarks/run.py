"""Time each measure beside its peer: python benchmarks/run.py [NAME ...] [--no-growth].

NAME is part of a file's name, or of a case's.
"""

import argparse
import os
from importlib import import_module
from pathlib import Path

HEADER = (
    "| Measure | Input | Peer | Agree | Ours (s) | Peer (s) | Ratio | Peak (MB) | At 10× the size |"
)


def cases(names):
    for path in sorted(Path(__file__).parent.glob("bench_*.py")):
        whole = not names or any(name in path.stem for name in names)
        if whole or not any(n in p.stem for p in path.parent.glob("bench_*.py") for n in names):
            for case in import_module(path.stem).CASES:
                if whole or any(name.lower() in case.name.lower() for name in names):
                    yield case


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--no-growth", action="store_true", help="skip the run at 10× the size")
    arguments = parser.parse_args()
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    from harness import measure

    print(HEADER, "|---" * (HEADER.count("|") - 1) + "|", sep="\n")
    for case in cases(arguments.names):
        row = measure(case, growth=not arguments.no_growth)
        ratio = row["peer"] / row["ours"]
        cells = [case.name, case.size, case.peer_name, "yes" if case.agree else "defined otherwise"]
        cells += [
            f"{row['ours']:.3g}",
            f"{row['peer']:.3g}",
            f"{ratio:.{0 if ratio > 10 else 1}f}×",
        ]
        cells += [f"{row['memory']:.0f}"]
        grown = "memory_10" in row
        cells.append(
            f"{row['time_growth']:.0f}× the time, {row['memory_10']:.0f} MB" if grown else ""
        )
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
