"""Time and memory of whole runs, each from an empty output folder.

cohort    `compendium run` on 8 × 64 channels × 5 minutes, against mne_script.py, on one core
growth    the tables of a small cohort, at ten times the subjects and ten times the length
hour      an hour of 128 channels at 1 kHz with `clean: auto`, and a tenth of that
book      the first build of `demo`, on two cores
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from recordings import write_cohort

ROOT = Path(__file__).resolve().parents[1]
ONE_CORE = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")}
USUAL = ["filter: [1, 45]", "reference: average", "measures: [power, msc, plv, wpli]"]


class Cost(NamedTuple):
    seconds: float
    gigabytes: float


def python(*arguments, cache=None, **options):
    """Start Python with the package of this checkout."""
    environment = os.environ | ONE_CORE | {"PYTHONPATH": str(ROOT / "src")}
    if cache:
        environment["COMPENDIUM_CACHE"] = str(cache)
    return psutil.Popen([sys.executable, *map(str, arguments)], env=environment, **options)


def watch(label, *arguments, **options):
    """Memory is the peak of the resident memory summed over all processes."""
    start, before, peak = time.perf_counter(), os.times(), 0
    process = python(*arguments, stdout=2, **options)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    cost = Cost(time.perf_counter() - start, peak / 1e9)
    cpu = sum(os.times()[2:4]) - sum(before[2:4])
    print(f"| {label} | {cost.seconds:.1f} s | {cpu:.1f} s of CPU | {cost.gigabytes:.2f} GB |")
    return cost


def run(label, study):
    out = study.parent / "out"
    return watch(label, "-m", "compendium", "run", study, "--out", out, "--jobs", 1)


def show_estimate(study):
    text = python("-m", "compendium", "check", study, stdout=subprocess.PIPE).communicate()[0]
    print("check:", *(line for line in text.decode().splitlines() if "should take" in line))


def own_cohort(scratch, *shape, settings):
    return write_cohort(Path(tempfile.mkdtemp(dir=scratch)), *shape, settings)


def compile_kernels(scratch):
    """Run a tiny cohort, so that no first-time compilation is timed."""
    study = own_cohort(scratch, 4, 19, 1, 250, settings=USUAL)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    python("-m", "compendium", "run", study, "--out", scratch / "tiny", "--jobs", 1, **quiet).wait()


def cohort(scratch):
    compile_kernels(scratch)
    study = own_cohort(scratch, 8, 64, 5, 500, settings=USUAL)
    ours = run("compendium run", study)
    script = watch("MNE script", ROOT / "benchmarks" / "mne_script.py", study.parent)
    show_estimate(study)
    print(f"Time over the script's: {ours.seconds / script.seconds:.2f}")


def growth(scratch):
    compile_kernels(scratch)
    small, many, long = (
        run(
            f"{subjects} subjects of {minutes} min",
            own_cohort(scratch, subjects, 19, minutes, 250, settings=["filter: [1, 60]"]),
        )
        for subjects, minutes in ((4, 2), (40, 2), (4, 20))
    )
    print(f"Time at ten times the length: {long.seconds / small.seconds:.2f} times")
    print(f"Memory at ten times the subjects: {many.gigabytes / small.gigabytes:.2f} times")


def hour(scratch):
    compile_kernels(scratch)
    costs, settings = [], [*USUAL, "clean: auto", "reading: {montage: biosemi128}"]
    for minutes in (6, 60):
        study = own_cohort(scratch, 1, 128, minutes, 1000, settings=settings)
        costs.append(run(f"{minutes} min of 128 channels at 1 kHz", study))
        show_estimate(study)
    print(f"Time at ten times the length: {costs[1].seconds / costs[0].seconds:.2f} times")


def book(scratch):
    # The methods' examples call every kernel, so that no compilation is timed.
    python("-m", "pytest", "-q", "src/compendium/methods", cwd=ROOT, stdout=2).wait()
    # With a cache of its own, a book has to execute every lesson.
    options = {"cwd": scratch, "cache": scratch / "cache"}
    watch("The first build of demo", "-m", "compendium", "build", "--jobs", 2, **options)


if __name__ == "__main__":
    runs = {"cohort": cohort, "growth": growth, "hour": hour, "book": book}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("name", choices=runs)
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as scratch:
        runs[parser.parse_args().name](Path(scratch))
