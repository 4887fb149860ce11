"""Where a run's electrodes are, and the weighted sums of channels that depend on that.

MNE does the mathematics. Each of its operations here is linear, so applying it to an identity
matrix gives the weights, which then serve for a recording of any length.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import mne
import numpy as np

from compendium.cohort.base.channels import EARS
from compendium.cohort.readers.positions import HEAD_RADIUS, cap_points, centred, points_of
from compendium.methods.core.inputs import Array

Places = dict[str, Array]
"""Each electrode's position in metres from the centre of the head, with Cz on top.

MNE's Laplacian and ICLabel's maps both take the origin for that centre. In MNE's own head frame it
lies between the ears, 4 cm too low.
"""
FEWEST = 10
"""With fewer electrodes than this, nothing is estimated from their positions."""
_CM2_PER_M2 = 1e4
_CENTRE = (0.0, 0.0, 0.0)


def places_of(signal: Any, names: Iterable[str]) -> Places:
    """The file's own positions or, if they cover more channels, the standard ones by name."""
    names = list(names)
    given = centred(points_of(signal.info))
    own = {name: given[name] for name in names if name in given}
    named = {n: _standard()[n.lower()] for n in signal.ch_names if n.lower() in _standard()}
    if len(named) >= FEWEST:  # the sphere that fits this cap, as for a file's own positions
        on_scalp = {name: place for name, place in named.items() if name not in EARS}
        named = centred(on_scalp) or named
    standard = {name: named[name] for name in names if name in named}
    return own if len(own) >= len(standard) else standard


def as_raw(values: Array, names: list[str], places: Places, sfreq: float = 1.0) -> Any:
    """An MNE ``Raw`` of channels that have positions."""
    raw = mne.io.RawArray(values, mne.create_info(names, sfreq, "eeg"), verbose="error")
    montage = mne.channels.make_dig_montage({n: places[n] for n in names}, coord_frame="head")
    return raw.set_montage(montage, verbose="error")


def interpolation(good: list[str], bad: list[str], places: Places) -> Array:
    """``(bad, good)`` weights of the spherical splines of Perrin et al. (1989)."""
    raw = as_raw(np.eye(len(good) + len(bad), len(good)), good + bad, places)
    raw.info["bads"] = bad
    return raw.interpolate_bads(origin=_CENTRE, verbose="error").get_data(bad)


def laplacian(names: list[str], places: Places) -> Array:
    """The weights of the surface Laplacian, which turn µV into µV/cm²."""
    raw = as_raw(np.eye(len(names)), names, places)
    sphere = (*_CENTRE, HEAD_RADIUS)
    density = mne.preprocessing.compute_current_source_density(raw, sphere, verbose="error")
    return density.get_data() / _CM2_PER_M2


def at_infinity(names: list[str], places: Places) -> Array:
    """The weights of REST (Yao 2001), for sources on a 15 mm grid in a fitted spherical head."""
    return _at_infinity(tuple((name, tuple(places[name])) for name in names))


@cache
def _at_infinity(places: tuple[tuple[str, tuple[float, ...]], ...]) -> Array:
    named = {name: np.array(place) for name, place in places}
    raw = as_raw(np.eye(len(named)), list(named), named)
    with mne.use_log_level("error"):
        sphere = mne.make_sphere_model(_CENTRE, HEAD_RADIUS)
        sources = mne.setup_volume_source_space(sphere=sphere, exclude=30.0, pos=15.0)
        forward = mne.make_forward_solution(raw.info, trans=None, src=sources, bem=sphere)
        return raw.set_eeg_reference("REST", forward=forward).get_data()


@cache
def _standard() -> Places:
    return {name.lower(): place for name, place in cap_points("colin27_1005").items()}
