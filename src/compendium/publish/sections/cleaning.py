"""Chapter 0: what cleaning did to each recording."""

import pandas as pd
import xarray as xr
import yaml

from compendium.cohort.preparing.cleaning.repair import CHOSEN, summary
from compendium.cohort.results import Cohort
from compendium.cohort.settings.overrides import NO_OVERRIDE
from compendium.figures.cleaning import plot_cleaning
from compendium.publish.chapter import Chapter

_COLUMNS = {
    "file": "File",
    "group": "Group",
    "condition": "Condition",
    "mains_removed": "Mains removed (Hz)",
    "channels_interpolated": "Interpolated",
    "components_removed": "Components removed",
    "components": "Of which",
    "blinks_per_minute": "Remaining blinks per minute",
    "windows_used": "Windows used",
    "windows_total": "Windows in all",
    "reason": "Why left out",
}


def show_cleaning(chapter: Chapter) -> None:
    """Tabulate the cleaning of every file, and give each a folded view of it."""
    cohort = chapter.cohort
    if not cohort.study.clean:
        chapter.hint("This study does not clean its recordings. `clean: auto` would.")
        return
    chapter.table(
        _table(cohort),
        "cleaning",
        "What cleaning did to each file. In the book, a click on a heading sorts the rows.",
        sortable=True,
    )
    lines = {}
    for number, (key, file) in enumerate(_fits(cohort).items(), 1):
        fit = cohort.cleaning(key)
        if fit is None:
            chapter.note(f"The cleaning of {file} is no longer in the store, so it is not shown.")
            continue
        chapter.cohort_figure(
            plot_cleaning(fit),
            f"cleaning_{number}",
            f"{summary(fit)} The traces keep the file's own reference. Up to 30 stretches were "
            "compared, and this is the one that cleaning changed most. Each map has its "
            "component's number. A kept one is shown if it is doubtful, with ICLabel's likeliest "
            "artefact and its probability. A likely eye or heart is kept if it has no brief peaks.",
            alt=f"Traces and spectrum of {file} before and after cleaning, a head with its bad "
            "channels, and a map of each artefact component.",
            fold=file,
        )
        lines[file] = _override(cohort, file, fit)
    if lines:
        chapter.table(
            pd.DataFrame({"Line for the study file": list(lines.values())}),
            "overrides",
            "To overrule the cleaning of a file, paste its line, indented, under overrides: in the "
            "study file, and fill in its lists. Times are in seconds, as in [[12, 15.5]].",
            fold="Overruling the cleaning",
        )


def _override(cohort: Cohort, file: str, fit: xr.Dataset) -> str:
    """One line of YAML with the file's present overrides, under its components' present numbers."""
    override = cohort.study.overrides.get(file, NO_OVERRIDE)
    marks = {"bad_channels", "good_channels", "bad_times"}
    values = override.model_dump(mode="json", include=marks)
    if "kept" in fit:
        values["remove_components"] = fit["component"].values[fit["kind"] == CHOSEN].tolist()
        values["keep_components"] = fit["kept"].values[fit["kept_evidence"] == "override"].tolist()
        values["decomposition"] = fit.attrs["decomposition"]
    line = yaml.safe_dump(
        {file: values}, default_flow_style=True, sort_keys=False, allow_unicode=True, width=10_000
    )
    return line.strip()[1:-1]  # without the outer braces


def _table(cohort: Cohort) -> pd.DataFrame:
    quality = cohort.quality
    filled = [name for name in _COLUMNS if name in quality and (quality[name] != "").any()]
    return quality[filled].rename(columns=_COLUMNS)


def _fits(cohort: Cohort) -> dict[str, str]:
    """The key of each fit, and its file. Conditions within one file share a fit."""
    cleaned = cohort.runs[cohort.runs["cleaning_key"] != ""]
    return dict(zip(cleaned["cleaning_key"], cleaned["file"], strict=True))
