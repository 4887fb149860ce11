"""Putting a cap on the template head, if it covers enough of it."""

from functools import cache
from math import dist

import numpy as np
from scipy.interpolate import RBFInterpolator

from compendium.cohort.base.labels import listed
from compendium.cohort.readers.positions import cap_points
from compendium.errors import InputError
from compendium.methods.core.electrodes import positions
from compendium.methods.core.inputs import Array
from compendium.methods.core.places import Places, flattened
from compendium.simulate.scalp import TEN_TWENTY

FEWEST, ADVISED = 16, 32
"""Electrodes: below the first a cap is refused, and below the second it gets a warning."""
_MONTAGE = "fsaverage_1005"
_FARTHEST = 0.45
"""From a 10-20 site to its nearest electrode, on the flat map. Neighbouring sites are 0.4 apart."""


def check_cover(electrodes: Places) -> None:
    """Refuse a cap that leaves part of the head bare, since sources there would be put elsewhere.

    Examples
    --------
    >>> check_cover(positions(TEN_TWENTY))
    """
    if len(electrodes) < FEWEST:
        raise InputError(
            f"sources need at least {FEWEST} usable electrodes whose names or positions are known, "
            f"and there are {len(electrodes)}: measure at the electrodes instead"
        )
    bare = [
        name
        for name, site in positions(TEN_TWENTY).items()
        if min(dist(site, place) for place in electrodes.values()) > _FARTHEST
    ]
    if bare:
        raise InputError(
            f"the cap covers too little of the head for sources, with no usable electrode near "
            f"{listed(bare)}: measure at the electrodes instead"
        )


def sparse_cap(count: int) -> str:
    """The warning that so many electrodes call for, if any."""
    if count >= ADVISED:
        return ""
    return (
        f"With only {count} electrodes, fewer than {ADVISED}, a source can be placed several "
        "centimetres from where it is."
    )


def on_template(electrodes: Places) -> dict[str, Array]:
    """Each electrode's point on the template's scalp: by its name, or else by its place."""
    known = _template_cap()
    if known.keys() >= electrodes.keys():
        return {name: known[name] for name in electrodes}
    # The template's own electrodes show where each place of the flat map lies on its scalp.
    flat = {flattened(point): name for name, point in cap_points(_MONTAGE).items()}
    to_scalp = RBFInterpolator(list(flat), [known[name] for name in flat.values()])
    named = positions(electrodes).keys() & known.keys()  # a numbered cap's A1 is no ear
    return {
        name: known[name] if name in named else to_scalp(np.array([place]))[0]
        for name, place in electrodes.items()
    }


@cache
def _template_cap() -> dict[str, Array]:
    from mne.channels import make_standard_montage

    return dict(make_standard_montage(_MONTAGE).get_positions()["ch_pos"])
