"""The places in the brain at which a study measures: an atlas, or the user's own table."""

from functools import cache
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from compendium.cohort.base.labels import listed
from compendium.cohort.base.sheets import heading, read_sheet
from compendium.cohort.settings.regions import Region, regions_of
from compendium.cohort.settings.sources import ATLAS
from compendium.cohort.settings.study import Study
from compendium.errors import InputError

XYZ = ["x", "y", "z"]
COLUMNS = ["name", *XYZ, "network"]
_TOO_DEEP = "cerebellum|thalamus|basal ganglia"
_NEAREST = 1.0
"""Millimetres. Two places that are nearer than this are one, or are given in metres."""


@cache
def atlas() -> pd.DataFrame:
    """The 135 cortical places of Dosenbach et al. (2010), from a table that comes with nilearn."""
    from nilearn.datasets import fetch_coords_dosenbach_2010

    given = fetch_coords_dosenbach_2010()
    table = given.rois.astype(float).assign(name=list(given.labels), network=list(given.networks))
    return table.loc[~table["name"].str.contains(_TOO_DEEP), COLUMNS].reset_index(drop=True)


def study_places(study: Study) -> pd.DataFrame | None:
    """Where a study measures, or None if it does so at the electrodes."""
    if study.sources is None:
        return None
    named = study.sources.places
    table = load_places(None if named == ATLAS else study.folder / Path(named).expanduser())
    known = table["name"].tolist()
    for name, region in regions_of(study, []).items():
        for place in set(region.channels) - set(known):
            raise InputError(
                f"regions.{name}: {place!r} is no place. With sources, regions list places, such "
                f"as {known[0]!r}; leave them out to get the networks"
            )
    return table


def network_regions(places: pd.DataFrame) -> dict[str, Region]:
    """Each network, the links between each two, and the whole brain."""
    named = places[places["network"] != ""].groupby("network")["name"]
    networks = {str(network): tuple(names) for network, names in named}
    regions = {network: Region(names) for network, names in networks.items()}
    for (one, first), (other, second) in combinations(networks.items(), 2):
        pairs = tuple(product(first, second))
        regions[f"{one} with {other}"] = Region(first + second, pairs, only_pairs=True)
    return regions | {"all": Region(tuple(places["name"]))}


def load_places(places: str | Path | pd.DataFrame | None) -> pd.DataFrame:
    """The atlas, or a user's table once it has been checked. Coordinates are MNI, in mm."""
    if places is None:
        return atlas().copy()
    if isinstance(places, pd.DataFrame):
        return _checked(places, "places")
    sheet = read_sheet(Path(places), COLUMNS)
    rows = [row[: len(sheet.header)] for row in sheet.rows.values()]
    return _checked(pd.DataFrame(rows, columns=sheet.header), sheet.name)


def _checked(given: pd.DataFrame, origin: str) -> pd.DataFrame:
    from compendium.cohort.brain.template import inside_skull

    given = given.rename(columns=lambda name: heading(str(name)).removesuffix(" (mm)"))
    if (
        given.empty
        or not set(COLUMNS[:4]) <= set(given)
        or given.filter(COLUMNS).columns.has_duplicates
    ):
        raise InputError(
            f"{origin} needs a row for each place, and one column each for name, x, y, z"
        )
    table = given.filter(COLUMNS).astype(object).fillna("").astype(str).reset_index(drop=True)
    table = table.reindex(columns=COLUMNS, fill_value="")
    for axis in XYZ:  # papers print a true minus sign, and spreadsheets a decimal comma
        text = table[axis].str.replace("[−–]", "-", regex=True).str.replace(",", ".")
        table[axis] = pd.to_numeric(text, errors="coerce").astype(float)

    def refuse(wrong: pd.Series | np.ndarray, why: str) -> None:
        if wrong.any():
            raise InputError(f"{origin}: {why}: {listed(map(repr, table['name'][wrong]))}")

    names = table["name"]
    refuse(names.duplicated() | (names == ""), "each place needs a name of its own")
    refuse(table["network"] == "all", "the network 'all' is taken by the whole brain")
    spellings = table.groupby(table["network"].str.lower())["network"].transform("nunique")
    refuse(spellings > 1, "one network is spelt in several ways")
    points = table[XYZ].to_numpy()
    refuse(~np.isfinite(points).all(axis=1), "x, y and z must be numbers")
    neighbours = KDTree(points).query_ball_point(points, _NEAREST, return_length=True)
    refuse(neighbours > 1, "these places coincide (coordinates are in mm)")
    refuse(~inside_skull(points / 1000), "these places lie outside the template's skull (MNI, mm)")
    return table
