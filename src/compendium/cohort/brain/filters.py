"""The weights that estimate the current at each place from the electrodes.

MNE does the mathematics. Both of its inverses are linear, so applying one to an identity matrix
gives its weights, which then serve for a recording of any length.
"""

from functools import cached_property
from typing import Any

import mne
import numpy as np
import pandas as pd
from mne import beamformer, minimum_norm
from scipy import linalg

from compendium.cohort.brain.cap import check_cover, on_template
from compendium.cohort.brain.places import XYZ, atlas
from compendium.cohort.brain.template import forward
from compendium.errors import InputError
from compendium.methods.core.inputs import Array
from compendium.methods.core.places import Places

LCMV_REGULARIZATION = 0.2
"""The share of the mean variance that is added to each electrode's.

A beamformer takes a strong source for interference if its map is not quite the expected one, and
cancels it. A template never gives the exact map, so the usual 5% is too little.
"""
ELORETA_REGULARIZATION = 1 / 9
"""MNE's usual λ², for a signal-to-noise ratio of 3."""
_LEAST_RANK = 10
_EMPTY = 1e-3
"""A pattern with less than this share of the median variance was removed before we saw the data."""
_UNTOUCHED = 1e-10
"""Below this, the square of a change is rounding."""
_NAM_PER_AM_UV = 1e3
"""Turns A·m per V into nA·m per µV."""


class Filters:
    """The spatial filters of one cap, each as ``(places, 3 orientations, electrodes)``.

    Parameters
    ----------
    electrodes
        Each one's place on the flat map, in the order of the data.
    places
        The table of places.
    usable
        ``(electrodes, rank)``: the patterns on the scalp that the data still hold.
    """

    def __init__(self, electrodes: Places, places: pd.DataFrame, usable: Array) -> None:
        check_cover(electrodes)
        self.names = list(electrodes)
        self.count = len(places)
        self.rank = {"eeg": usable.shape[1]}
        # eLORETA shares the signal out among its places, so a few of one's own would get it all.
        points = pd.concat([places, atlas()])[XYZ].drop_duplicates().to_numpy()
        self.forward = forward(on_template(electrodes), points / 1000)
        # What the data lack must leave the lead field too, and MNE sees to that for a projector.
        lacking = [self._projector(pattern) for pattern in linalg.null_space(usable.T).T]
        info = mne.create_info(self.names, 1, "eeg")
        with mne.use_log_level("error"):
            self.identity = mne.EvokedArray(np.eye(len(self.names)), info)
            self.identity.add_proj(lacking).set_eeg_reference(projection=True)

    def lcmv(self, covariance: Array) -> Array:
        """The beamformer for data with this covariance. It passes white noise with a gain of 1."""
        with mne.use_log_level("error"):
            filters = beamformer.make_lcmv(
                self.identity.info,
                self.forward,
                mne.Covariance(covariance, self.names, [], [], nfree=1),
                LCMV_REGULARIZATION,
                pick_ori="vector",
                rank=self.rank,
            )
            return np.asarray(beamformer.apply_lcmv(self.identity, filters).data[: self.count])

    @cached_property
    def eloreta(self) -> Array:
        """The same for all data, in nA·m per µV."""
        info = self.identity.info
        with mne.use_log_level("error"):
            operator = minimum_norm.make_inverse_operator(
                info, self.forward, mne.make_ad_hoc_cov(info), loose=1, depth=None, rank=self.rank
            )
            currents = minimum_norm.apply_inverse(
                self.identity, operator, ELORETA_REGULARIZATION, "eLORETA", pick_ori="vector"
            )
        return np.asarray(currents.data[: self.count] * _NAM_PER_AM_UV)

    @property
    def lead_field(self) -> Array:
        """``(electrodes, places, 3)``: the voltage that a dipole gives, in µV per nA·m."""
        gains = self.forward["sol"]["data"].reshape(len(self.names), -1, 3)
        return np.asarray(gains[:, : self.count] / _NAM_PER_AM_UV, float)

    def _projector(self, pattern: Array) -> Any:
        shape = {"nrow": 1, "ncol": len(pattern), "row_names": None, "col_names": self.names}
        return mne.Projection(data=shape | {"data": pattern[None]}, desc=str(pattern))


def usable_patterns(covariances: Array, altered: Array | None = None) -> Array:
    """An orthonormal basis of the patterns on the scalp that preparation has left as they were.

    A reference adds one value to all electrodes. Interpolation, and removing a whole component, add
    the patterns that span ``altered``. Without those, every recording of a subject obeys one model.
    ``covariances`` is that of one recording, or a stack of them.

    Examples
    --------
    >>> usable_patterns(np.eye(19), altered=np.diag([1.0] + 18 * [0])).shape
    (19, 17)
    """
    count = covariances.shape[-1]
    changes = np.ones((count, count)) + (0 if altered is None else altered)
    sizes, patterns = np.linalg.eigh(changes)
    usable = patterns[:, sizes < _UNTOUCHED * sizes.max()]
    for covariance in covariances.reshape(-1, count, count) if usable.size else ():
        variances, directions = np.linalg.eigh(usable.T @ covariance @ usable)
        usable = usable @ directions[:, variances > _EMPTY * np.median(variances)]
    if usable.shape[1] < _LEAST_RANK:
        raise InputError(
            f"cleaning has left only {usable.shape[1]} independent signals, and sources need "
            f"{_LEAST_RANK}: remove fewer whole components or channels"
        )
    return np.asarray(usable)


def strongest(weights: Array, covariance: Array) -> Array:
    """``(places, electrodes)``: each filter along its orientation of most power, of either sign."""
    orientations = np.linalg.eigh(weights @ covariance @ weights.mT)[1][..., -1]
    return np.einsum("po,poe->pe", orientations, weights)


def point_spread(weights: Array, lead_field: Array) -> Array:
    """``(seen at, lying at)``: the power of one source, as a share of that seen at its own place.

    Examples
    --------
    >>> lead_field = np.eye(6).reshape(6, 2, 3)
    >>> point_spread(lead_field.transpose(1, 2, 0), lead_field)
    array([[1., 0.],
           [0., 1.]])
    """
    power = (np.tensordot(weights, lead_field, axes=1) ** 2).sum(axis=(1, 3))
    return np.asarray(power / power.diagonal())
