"""The independent components of the cohort's trials, and their main activity.

*Main activity* is the part of a component's map within 20% of its maximum (Iordanidou 2012). Each
function shows nothing if the study has no components; :func:`describe_components` says why.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from compendium.cohort.base.recording import Recording
from compendium.cohort.comparing.contrasts import contrasts
from compendium.cohort.measures.event_maps import COMPONENT_MAPS, component_maps, events_of
from compendium.cohort.results import Cohort
from compendium.cohort.tabulating.event_rows import FEATURES, covered_windows, main_regions
from compendium.errors import InputError, unknown
from compendium.figures.erp_maps import component_grid
from compendium.publish.chapter import Chapter
from compendium.publish.sections.events import has_averages, measured_windows, needs_trials, reasons
from compendium.publish.sections.findings import show_tally
from compendium.publish.sections.methods_analyses import ICA_NAMES
from compendium.wording import sample_name, span

PRINTED_NAMES = {
    **{"se": "SE", "pic": "PIC", "psic": "PsIC", "erd": "ERS", "ers": "ERS"},
    **{"alpha1": "low alpha", "alpha2": "high alpha", "freq": "frequency"},
}
"""How the measures, bands and features of main activity are printed, ours and the thesis's."""
_MOST_COMPONENTS = 4
_SHOWN = ("pic", "erd")
"""One map of what is evoked, and one of power."""


def choose_examples(cohort: Cohort, subjects: str | Sequence[str] | None = None) -> list[Recording]:
    """The first recording with components of each named subject, or else of two groups."""
    described = list(cohort.analysis("erp_regions"))
    if subjects is None:
        by_group = {each.group: each for each in reversed(described)}
        return [by_group[group] for group in cohort.groups or [""] if group in by_group][:2]
    known = {each.subject: each for each in reversed(described)}
    wanted = [str(name) for name in np.atleast_1d(subjects)]
    if absent := [name for name in wanted if name not in known]:
        raise InputError(unknown("subject", absent[0], known))
    return [known[name] for name in wanted]


def appearance(cohort: Cohort) -> pd.DataFrame:
    """The percentage of subjects with main activity in each cell (Iordanidou 2012, Table 4.1).

    Rows are bands and measures; columns are groups in conditions, and windows.
    """
    events, regions = events_of(cohort.study), main_regions(cohort)
    stored = dict(cohort.analysis("erp_regions"))
    covered = [covered_windows(found, events) for found in stored.values()]
    windows = [name for name in events.windows if all(name in each for each in covered)]
    sizes = Counter((each.group, each.condition) for each in stored)
    mapped = {str(name) for found in stored.values() for name in np.unique(found["measure"])}
    having = regions.groupby(["group", "condition", "band", "measure", "window"])["subject"]
    counts = having.nunique().to_dict()
    rows = list(product(events.bands, [name for name in COMPONENT_MAPS if name in mapped]))
    cells = [c for c in product(cohort.groups or [""], cohort.conditions or [""]) if c in sizes]
    columns = {
        (sample_name(*cell), window): [
            100 * counts.get((*cell, *row, window), 0) / sizes[cell] for row in rows
        ]
        for cell, window in product(cells, windows)
    }
    return pd.DataFrame(columns, pd.MultiIndex.from_tuples(rows, names=["band", "measure"]))


def main_activity_tests(cohort: Cohort) -> pd.DataFrame:
    """Kruskal–Wallis tests on the pooled regions of main activity (Iordanidou 2012, Table 4.2).

    Pooling counts a subject once for each region, so ``p_pooled`` is too small. ``p`` and
    ``p_adjusted`` are those of ``statistics.csv`` for the same cell, on one value per subject.
    """
    regions, settings, rows = main_regions(cohort), cohort.study.statistics, []
    for each in contrasts(cohort.groups, cohort.conditions, settings.contrasts):
        other = "condition" if each.factor == "group" else "group"
        chosen = regions[regions[other] == each.within]
        for cell, part in chosen.groupby(["measure", "band", "window"], sort=False):
            a, b = (part[part[each.factor] == level] for level in (each.a, each.b))
            for feature in FEATURES if min(len(a), len(b)) >= 2 else ():
                if pd.concat([a, b])[feature].nunique() > 1:
                    test = _kruskal(a[feature], b[feature])
                    rows.append((each.a, each.b, each.within, *cell, feature, *test))
    keys = ["a", "b", "within", "measure", "band", "window", "feature"]
    table = pd.DataFrame(rows, columns=[*keys, "direction", "p_pooled"])
    ours = cohort.statistics[cohort.statistics["region"] == "components"]
    by_cell = ours.set_index([*keys[:5]])[["p", "p_adjusted"]]
    cells = [(a, b, w, f"{m}_main_{f}", f"{band} {win}") for a, b, w, m, band, win, f, *_ in rows]
    return table.join(by_cell.reindex(cells).reset_index(drop=True))


def _kruskal(a: pd.Series, b: pd.Series) -> tuple[str, float]:
    ranks = stats.rankdata(np.r_[a, b])
    higher = ranks[len(a) :].mean() > ranks[: len(a)].mean()
    return "higher" if higher else "lower", float(stats.kruskal(a, b).pvalue)


def _has_components(chapter: Chapter) -> bool:
    if not has_averages(chapter) or events_of(chapter.study).ica is None:
        return False
    return bool(chapter.cohort.analysis("erp_ica") and chapter.cohort.analysis("erp_regions"))


def describe_components(chapter: Chapter) -> None:
    """Say how the trials were decomposed, or note why they were not."""
    if not needs_trials(chapter):
        return
    events = events_of(chapter.study)
    if events.ica is None:
        chapter.note("There are no components: the study sets events.ica to null.")
        return
    if not _has_components(chapter):
        chapter.note(f"There are no components: {reasons(chapter, 'erp_regions')}.")
        return
    fits = list(chapter.cohort.analysis("erp_ica").values())
    sizes, ranks = [fit.sizes["component"] for fit in fits], [fit.attrs["rank"] for fit in fits]
    text = (
        f"The method is {ICA_NAMES[events.ica]}. The data have rank {span(ranks)}, and are split "
        f"into {span(sizes)} components"
    )
    if events.components is None and any(2 < n < r for n, r in zip(sizes, ranks, strict=True)):
        text += ", as many as leave twenty samples for each weight"
    text += f". The fit converged in {sum(f.converged for f in fits)} of {len(fits)} recordings."
    if len(fits) < len(chapter.cohort.analysis("erp")):
        text += f" Others have no decomposition: {reasons(chapter, 'erp_ica')}."
    chapter.say(text)


def _who(recording: Recording) -> str:
    sample = ", ".join(filter(None, [recording.group, recording.condition]))
    return f"subject “{recording.subject}”" + (f" ({sample})" if sample else "")


def show_components(chapter: Chapter, examples: str | Sequence[str] | None = None) -> None:
    """The largest components of each of the ``examples`` subjects, a figure each."""
    cohort = chapter.cohort
    chosen = choose_examples(cohort, examples) if _has_components(chapter) else []
    for number, recording in enumerate(chosen, start=1):
        fit = cohort.analysis("erp_ica")[recording].isel(component=slice(_MOST_COMPONENTS))
        maps = component_maps(cohort.prepared(recording), events_of(chapter.study), fit)
        centroids = cohort.analysis("erp_regions")[recording].to_dataframe()
        chapter.cohort_figure(
            component_grid(maps[list(_SHOWN)], fit, centroids),
            f"components_{number}",
            f"The {fit.sizes['component']} largest components of {_who(recording)}: their maps, "
            "with dots at the centroids of main activity; their topographies, each on its own "
            "scale with red positive; and their shares of the variance.",
            alt="A row of time-frequency maps and a scalp map for each independent component.",
        )


def _has_main_activity(chapter: Chapter) -> bool:
    return _has_components(chapter) and bool(measured_windows(chapter))


def show_appearance(chapter: Chapter) -> None:
    """The percentage of subjects with main activity in each band and window."""
    if not _has_main_activity(chapter) or len(chapter.cohort.subjects) < 2:
        return
    shares = appearance(chapter.cohort).round().astype(int)
    chapter.table(
        shares.rename(index=PRINTED_NAMES, level="measure"),
        "appearance",
        "The percentage of subjects with main activity in each band and window, on any component. "
        "Noise has main activity too, and wide cells collect more of it. Distrust the cells that "
        "the trials are too short to measure.",
    )


def show_main_activity_tests(chapter: Chapter) -> None:
    """How the samples differ in main activity, with one value for each subject."""
    if _has_main_activity(chapter):
        names = [f"{name}_main_{feature}" for name in COMPONENT_MAPS for feature in FEATURES]
        show_tally(chapter, names, "main_activity_findings")
