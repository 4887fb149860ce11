"""Chapter 2: partial directed coherence in a cohort, in one band."""

from collections.abc import Mapping
from typing import cast

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.measures.autoregressive import Pdc
from compendium.figures.cohort import cells
from compendium.figures.networks import networks
from compendium.figures.theme import plain
from compendium.publish.chapter import Chapter
from compendium.publish.markup import without_blank_labels
from compendium.publish.sections.pairwise import between_channels, show_mean_matrices
from compendium.wording import span

_MOST_LINKS = 30
_WHITE_ABOVE = 0.05  # the p of the whiteness test above which residuals count as white


def strongest_links(cells: Mapping[str, xr.DataArray]) -> tuple[dict[str, xr.DataArray], float]:
    """The mean matrix of each set of recordings, with 0 below one threshold; and that threshold.

    On average a matrix keeps as many links as there are channels, and at most 30.
    """
    means = {title: between_channels(part.mean("recording")) for title, part in cells.items()}
    pooled = np.sort(np.concatenate([mean.values.ravel() for mean in means.values()]))
    pooled = pooled[np.isfinite(pooled)]
    wanted = sum(min(mean.sizes["source"], _MOST_LINKS) for mean in means.values())
    threshold = float(pooled[-min(len(pooled), wanted)])
    return {title: mean.where(mean >= threshold, 0) for title, mean in means.items()}, threshold


def most_one_sided(pdc: xr.DataArray) -> xr.DataArray:
    """By how much a link exceeds its reverse in each recording, for the link that does so most."""
    net = pdc - pdc.rename(source="target", target="source")
    return net.isel(net.mean("recording").argmax(["source", "target"])).dropna("recording")


def model_fits(parameters: pd.DataFrame, pdc: xr.DataArray) -> pd.DataFrame:
    """The parameters of each recording's model, with its ``group`` and its ``mean`` PDC."""
    fits = parameters[parameters["band"] == pdc["band"].item()].dropna(subset="order")
    who = pd.DataFrame({key: pdc[key].values for key in ("subject", "condition", "group")})
    who["mean"] = between_channels(pdc).mean(["source", "target"]).values
    return fits.drop(columns="group", errors="ignore").merge(who, on=["subject", "condition"])


def model_checks(fits: pd.DataFrame) -> pd.DataFrame:
    """Summarize :func:`model_fits` for each group in each condition."""
    columns = {
        "rate (Hz)": ("rate_hz", span),
        "order": ("order", span),
        "rank": ("rank", span),
        "stable": ("radius", lambda radius: _count(radius < 1)),
        "white": ("whiteness_p", lambda p: _count(p > _WHITE_ABOVE)),
        "mean PDC": ("mean", "mean"),
        "sampling error": ("sampling_error", "mean"),
    }
    checks = fits.groupby(["group", "condition"], sort=False).agg(**columns).reset_index()
    return without_blank_labels(checks)


def model_cautions(fits: pd.DataFrame) -> list[str]:
    """Sentences on what in :func:`model_fits` could make a difference in PDC misleading."""
    cautions = []
    if fits["order"].nunique() > 1:
        cautions.append(
            "The order differs between recordings, and PDC's floor rises with it: check that a "
            "finding survives one order for all, set with options: {pdc: {order: "
            f"{fits['order'].max():.0f}}}}}."
        )
    if fits["rank"].nunique() > 1:
        cautions.append(
            "The rank differs between recordings, as it does when channels are missing or "
            "components were removed from some: a difference in PDC may reflect that."
        )
    coloured = fits["whiteness_p"] <= _WHITE_ABOVE
    # One model in twenty fails the test by chance, so a few are no cause for a caution.
    if coloured.sum() > len(fits) / 4:
        cautions.append(
            f"The residuals are not white in {_count(coloured)} models, so these are "
            "approximations, and single links are not tested against a level."
        )
    return cautions + [f"In some recordings, {note}." for note in fits["note"].unique() if note]


def _count(passed: pd.Series) -> str:
    return f"{passed.sum()} of {len(passed)}"


def show_matrices(chapter: Chapter, pdc: xr.DataArray) -> None:
    """Draw the mean matrix of PDC for each group in each condition."""
    options = cast(Pdc, chapter.cohort.study.options_of("pdc"))
    form = "Generalized" if options.generalized else "Plain"
    show_mean_matrices(chapter, pdc, "cohort_pdc", f"{form} PDC")


def show_arrows(chapter: Chapter, pdc: xr.DataArray) -> None:
    """Draw the strongest links on the head, and name the most one-sided pair."""
    band = pdc["band"].item()
    strongest, threshold = strongest_links(dict(cells(pdc)))
    chapter.cohort_figure(
        networks(strongest, f"PDC, {plain(band)}", directed=True),
        "cohort_pdc_arrows",
        f"The strongest links of the matrices above: those of at least {threshold:.2f}, one "
        "threshold for all panels. They are chosen by size, not by a test.",
        alt="Heads seen from above with arrows between electrodes.",
    )
    excess = most_one_sided(pdc)
    chapter.say(
        f"The most one-sided pair is {excess['source'].item()} → {excess['target'].item()}, which "
        f"exceeds its reverse by {excess.mean():.2f} on average, and does so in "
        f"{int((excess > 0).sum())} of {excess.size} recordings. It was picked after the fact."
    )
    cohort = chapter.cohort
    if cohort.study.recordings == "simulated:demo" and cohort.bands[band] == (8, 13):
        chapter.say(
            "Here the truth is known: the only delayed links that were planted run from F3 to its "
            "neighbours. The arrows at the back of the head come from alpha sources that reach "
            "several electrodes at once. They are consistent across subjects, and they are false."
        )


def show_models(chapter: Chapter, pdc: xr.DataArray) -> None:
    """Tabulate the checks of the models behind PDC, and say what calls for caution."""
    fits = model_fits(chapter.cohort.parameters("pdc"), pdc)
    chapter.table(
        model_checks(fits),
        "cohort_models",
        "The models behind PDC: their lags (order), the number of linearly independent channels "
        "(rank), and how many are stable and leave white residuals. The sampling error is the "
        f"size, in the {pdc['band'].item()} band, that an absent link would have by chance alone.",
    )
    if cautions := model_cautions(fits):
        chapter.say(" ".join(cautions))
