"""A whole run: filling the store, then writing the tables and their provenance."""

from __future__ import annotations

import json
import platform
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from filelock import FileLock, Timeout

from compendium import __version__
from compendium.cohort.base import page_files
from compendium.cohort.base.encodings import legible
from compendium.cohort.base.files import CACHE, remove_partial, write_csv, write_file
from compendium.cohort.computing.keys import PREPARATION_VERSION, code_hash
from compendium.cohort.computing.store import FORMAT_VERSION
from compendium.cohort.measures.trials import wants_coupling
from compendium.cohort.quantities import stored_unit
from compendium.cohort.registry import all_analyses
from compendium.cohort.settings.study import Study
from compendium.cohort.tabulating.tables import identity

if TYPE_CHECKING:
    from compendium.cohort.results import Cohort

PACKAGES = (
    *("numpy", "scipy", "pandas", "xarray", "mne", "mne-bids", "numba"),
    *("pywavelets", "pingouin", "nolds", "networkx", "scikit-learn", "python-picard"),
    *("matplotlib", "seaborn", "dask", "papermill", "jupyter-book", "statsmodels", "nilearn"),
)
_ABANDONED = 600
"""Seconds after which a partly written file is taken for the remains of a killed run."""
_UPGRADED = (
    "The results of an earlier release were recomputed, because this one corrects some values: "
    "see “After an upgrade” in the manual."
)
_FEW_CHANNELS = (
    "no region has enough channels. If the caps differ, list their shared channels under channels"
)


@contextmanager
def exclusive(out: Path) -> Iterator[None]:
    """Hold an output folder, after waiting for any other run in it."""
    (out / CACHE).mkdir(parents=True, exist_ok=True)
    lock = FileLock(out / CACHE / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        print(f"Waiting for another run in {out} to finish.", file=sys.stderr)
        lock.acquire()
    try:
        # If the last holder never let go, it was killed, and nobody is writing its files.
        held = out / CACHE / "held"
        remove_partial(out, older_than=0 if held.exists() else _ABANDONED)
        held.touch()
        try:
            yield
        finally:
            held.unlink(missing_ok=True)
    finally:
        lock.release()


def table_inputs(study: Study) -> list[str]:
    """The stored results from which ``measures.csv`` is derived."""
    names = [*study.measures, *study.graphs.measures_among(study.measures)]
    if study.responses:
        names += ["erp", "erp_maps"]
    if study.responses and study.responses.ica:
        names.append("erp_regions")
    if wants_coupling(study):
        names.append("trial_coupling")
    return list(dict.fromkeys(names))


def inputs_of_tests(cohort: Cohort) -> list[str]:
    """The stored results on which the tests rest."""
    names = table_inputs(cohort.study)
    if cohort.planner.by_window and cohort.study.responses and len(cohort.inventory.conditions) > 1:
        names.append("erp_blocks")
    return names


def wanted(cohort: Cohort) -> list[str]:
    """The measures and analyses that a study's book shows."""
    analyses = [name for name, each in all_analyses().items() if each.wanted(cohort.study)]
    if "surrogates" not in cohort.study.asked_for():
        analyses = [x for x in analyses if not x.startswith(("surrogates_", "stationarity"))]
    return [*cohort.measures, *analyses]


def fill_store(cohort: Cohort, also: Iterable[str] = ()) -> None:
    """Compute what the tables need, and leave ``quality.csv`` in case no table can be made.

    ``also`` names further results to compute while each recording is open, as for a book.
    """
    names = [*inputs_of_tests(cohort), "artefacts", "indicators", *also]
    others = {each.planner: inputs_of_tests(each) for each in cohort.alternatives.values()}
    already = len(cohort.computed)
    cohort.planner.ensure(names, last=True, beside=others)
    if len(cohort.computed) > already and _predates_corrections(cohort.out):
        print(_UPGRADED, file=sys.stderr)
    if not (cohort.out / "tables" / "measures.csv").exists():
        write_csv(cohort.out / "tables" / "quality.csv", cohort.quality)
    page_files.remove_outdated(cohort.out, cohort.fingerprint)


def _predates_corrections(out: Path) -> bool:
    """Whether an output folder's tables were written before preparation last changed."""
    with suppress(OSError, ValueError, TypeError):
        stored = dict(json.loads((out / "provenance.json").read_bytes()))
        return bool(stored.get("preparation_version", 0) < PREPARATION_VERSION)
    return False


def write_outputs(cohort: Cohort, also: Iterable[str] = ()) -> None:
    """Fill the store, and write ``tables/`` and ``provenance.json``."""
    fill_store(cohort, also)
    units = {
        name: cohort.study.unit_for(stored_unit(name)) for name in cohort.table["measure"].unique()
    }
    tables = {
        "measures": cohort.table.assign(unit=cohort.table["measure"].map(units)),
        "statistics": cohort.statistics,
        "interactions": cohort.interactions,
        "correlations": cohort.correlations,
        "reliability": cohort.reliability,
        "claims": cohort.claims,
        "comparability": cohort.comparability,
        "robustness": cohort.robustness,
        "retest": cohort.retest,
        "classification": cohort.classification,
        "places": cohort.places,
        "quality": cohort.quality,
    }
    for name, table in tables.items():
        write_csv(cohort.out / "tables" / f"{name}.csv", table)
    text = json.dumps(provenance(cohort), indent=1, ensure_ascii=False)
    write_file(cohort.out / "provenance.json", text + "\n")


def claims(cohort: Cohort) -> pd.DataFrame:
    """The rows of ``claims.csv``: a verdict on each of the study's hypotheses."""
    return cohort.claims


def left_out(cohort: Cohort) -> Iterator[str]:
    """Each file that took no part, and why."""
    for row in cohort.quality[cohort.quality["status"] != "ok"].to_dict("records"):
        yield f"{row['status'].capitalize()}: {row['file']}: {row['reason']}"


def cautions(cohort: Cohort) -> Iterator[str]:
    """What to tell whoever started a run: files left out, results lacking, claims not tested."""
    yield from left_out(cohort)
    yield from (f"Note: {note}" for note in cohort.notes)
    for name in cohort.measures:
        yield from _gaps(cohort, name)
    for row in cohort.claims.query("verdict == 'not testable here'").to_dict("records"):
        yield f"Not testable: {row['claim'] or row['measure']}: {row['reason']}"


def _gaps(cohort: Cohort, name: str) -> Iterator[str]:
    """Where a measure has no row in ``measures.csv``: in a whole recording, or in some bands."""
    rows = cohort.table[cohort.table["measure"] == name]
    held = rows.groupby(["subject", "condition"])["band"].agg(frozenset).to_dict()
    bands = {each: held.get((each.subject, each.condition), ()) for each in cohort.recordings}
    if lacking := [each for each in bands if not bands[each]]:
        why = next(iter(cohort.failures(name).values()), _FEW_CHANNELS)
        yield f"No {name} for {len(lacking)} recording(s): {why}"
    every = cohort.measures[name].bands_among(cohort.bands)
    if partial := [each for each in bands if 0 < len(bands[each]) < len(every)]:
        absent = [band for band in every if any(band not in bands[x] for x in partial)]
        why = dict(cohort.stored(name))[partial[0]].attrs["note"]
        yield f"No {name} in {', '.join(absent)} for {len(partial)} recording(s): {why}"


def package_versions() -> dict[str, str]:
    """The versions of Python and of the packages that shape the results."""
    own = {"python": platform.python_version(), "compendium": __version__}
    return own | {name: version(name) for name in PACKAGES}


def provenance(cohort: Cohort) -> dict[str, Any]:
    """What went into a run, and where each stored result is. It holds nothing from file headers."""
    study, planner = cohort.study, cohort.planner
    options = {name: study.options_of(name).model_dump(mode="json") for name in cohort.measures}
    inputs = [
        {
            "file": source.name,
            **identity(recording),
            "sha256": hashes,
            "files": [legible(path.name) for path in source.paths],
        }
        for recording, runs in planner.hashes.items()
        for source, hashes in zip(recording.sources, runs, strict=True)
    ]
    names = planner.stored([*table_inputs(study), *wanted(cohort)])
    results = [
        identity(each) | {name: f"store/{name}/{planner.key(name, each)}.nc" for name in names}
        for each in cohort.recordings
    ]
    return {
        "format_version": FORMAT_VERSION,
        "study": study.model_dump(mode="json") | {"options": options},
        "simulated": study.simulated,
        "seed": study.seed,
        "versions": package_versions(),
        "preparation_version": PREPARATION_VERSION,
        "source_sha256": code_hash(),
        "notes": cohort.notes,
        "inputs": inputs,
        "results": results,
    }
