"""From all of a run's components to those that are removed, as the rules and the overrides say.

A refit can reorder the components, so a number is followed from one *decomposition* to another by
its map. Where that leaves any doubt, the number is refused.
"""

import numpy as np
import xarray as xr

from compendium.cohort.preparing.cleaning.components import PULSE
from compendium.cohort.preparing.cleaning.repair import CHOSEN
from compendium.cohort.settings.overrides import Override
from compendium.errors import OverrideError

SAME_MAP = 0.95
"""The correlation from which two maps can be one component's."""
DOUBTFUL = 0.5
"""A kept component is shown if ICLabel's artefact classes together are this likely, or if it
correlates this much with an eye channel."""
_REMEDY = "Take the numbers out, build the report, and paste the line that it gives for this file"


def counterparts(old: xr.Dataset, new: xr.Dataset) -> dict[int, int]:
    """For each old component that has one, the new one whose map is its best match both ways."""
    maps = xr.align(old["mixing"], new["mixing"], exclude=["component"])
    count = old.sizes["component"]
    likeness = np.abs(np.corrcoef(*maps, rowvar=False)[:count, count:])
    return {
        int(old["component"][row]): int(new["component"][column])
        for row, column in enumerate(likeness.argmax(axis=1))
        if likeness[row, column] >= SAME_MAP and likeness[:, column].argmax() == row
    }


def renumbered(fit: xr.Dataset, automatic: xr.Dataset | None) -> xr.Dataset:
    """Give a refit's components the numbers that they had, and new ones numbers that none had."""
    if automatic is None or "kind" not in automatic or "kind" not in fit:
        return fit
    before = {new: old for old, new in counterparts(automatic, fit).items()}
    fresh = iter(automatic.sizes["component"] + fit["component"].values)
    numbers = [before[n] if n in before else next(fresh) for n in fit["component"].values]
    return fit.assign_coords(component=numbers).sortby("component")


def chosen(fit: xr.Dataset, override: Override, known: list[xr.Dataset]) -> xr.Dataset:
    """The fit with only the components to remove, and beside them the maps of the doubtful ones.

    ``known`` holds the other decompositions that have been made of this file.
    """
    if "kind" not in fit:
        if override.components:
            raise OverrideError(f"there is no component {override.components[0]}: no ICA was run")
        return fit
    known = [fit, *(each for each in known if "kind" in each)]
    now = {n: _now(n, fit, known, override.decomposition) for n in override.components}
    remove = fit["component"].isin([now[number] for number in override.remove_components])
    keep = fit["component"].isin([now[number] for number in override.keep_components])
    if (keep & (fit["evidence"] == PULSE)).any():
        fit = fit.drop_vars(["beats", "beat"], errors="ignore")
    moved = [
        f"component {old} of its overrides is now {new}" for old, new in now.items() if old != new
    ]
    fit = fit.assign(
        kind=xr.where(remove, CHOSEN, xr.where(keep, "", fit["kind"])),
        evidence=xr.where(remove | keep, "override", fit["evidence"]),
    ).assign_attrs(notes="; ".join(filter(None, [fit.attrs["notes"], *moved])))
    removed = fit["kind"].values != ""
    shown = ~removed & (keep | (fit["doubt"] >= DOUBTFUL)).values
    doubtful = fit[["mixing", "evidence"]].isel(component=shown)
    doubtful = doubtful.rename(component="kept", mixing="kept_mixing", evidence="kept_evidence")
    return fit.isel(component=removed).drop_vars("doubt").merge(doubtful)


def _now(number: int, fit: xr.Dataset, known: list[xr.Dataset], name: str | None) -> int:
    """The number in this fit of the component that an override means."""
    if name:
        known = [each for each in known if each.attrs.get("decomposition") == name]
        if not known:
            raise OverrideError(f"its ICA is no longer the decomposition {name}. {_REMEDY}")
    meant = {counterparts(each, fit).get(number) for each in known if number in each["component"]}
    if not meant:
        raise OverrideError(f"there is no component {number}: the report gives the numbers")
    if len(meant) > 1 or (found := meant.pop()) is None:
        raise OverrideError(
            f"its ICA was refitted, which changed what component {number} means. {_REMEDY}"
        )
    return found
