"""Source space as functions, on one recording and on one cap."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.channels import EARS, canonical
from compendium.cohort.base.labels import listed
from compendium.cohort.brain.cap import check_cover, sparse_cap
from compendium.cohort.brain.filters import Filters, strongest, usable_patterns
from compendium.cohort.brain.places import COLUMNS, load_places
from compendium.methods.core.electrodes import positions
from compendium.methods.core.filters import butterworth
from compendium.methods.core.inputs import Array, Band, Data, as_signals, check_band
from compendium.methods.core.interface import documented
from compendium.methods.core.labelled import warn


@documented()
def to_sources(
    data: Data,
    sfreq: float | None = None,
    *,
    band: Band,
    places: str | Path | pd.DataFrame | None = None,
    channels: list[str] | None = None,
) -> xr.DataArray:
    """Estimate one band's signal at places in the brain, by a beamformer in a template head.

    The beamformer is LCMV (Van Veen et al. 1997), and the head is an adult's. Each signal is that
    of the orientation with the most power, and its sign means nothing. It also holds much of its
    neighbours' signals, so couple the places only by a measure that ignores zero lag, such as
    ``wpli``. To compare conditions, pass all their epochs together, so that they share one filter.
    A very strong source is partly cancelled, since the template is not quite the person's head.

    Parameters
    ----------
    data : array, DataFrame or MNE object
        The signals of at least 16 electrodes with 10-05 names, which cover the head. Their common
        reference does not matter. Leave out electrodes that were interpolated.
    %(sfreq)s
    %(band)s
    places : str, path or DataFrame, default None
        A table with the columns ``name``, ``x``, ``y``, ``z`` (MNI, in mm) and, if wanted,
        ``network``. By default, 135 places of Dosenbach et al. (2010).
    channels : list of str, default None
        The electrodes' names, for an array that has none.

    Returns
    -------
    xarray.DataArray
        ``[epoch,] channel, time``, filtered to the band, in the unit of the data. The channels are
        the places, with the coordinates ``x``, ``y``, ``z`` and ``network``. Compare power only at
        the same place, since it depends on depth.

    References
    ----------
    Dosenbach, N. U. F. et al. (2010). Prediction of individual brain maturity using fMRI. Science
    329, 1358-1361.

    Van Veen, B. D., van Drongelen, W., Yuchtman, M. and Suzuki, A. (1997). Localization of brain
    electrical activity via linearly constrained minimum variance spatial filtering. IEEE
    Transactions on Biomedical Engineering 44, 867-880.

    Examples
    --------
    >>> alpha = to_sources(raw, band=(8, 13))  # doctest: +SKIP
    >>> wpli(alpha, band=(8, 13)).shape  # doctest: +SKIP
    (135, 135)
    """
    signals = as_signals(data, sfreq)
    band = check_band(band, signals.sfreq)
    names = [canonical(str(name)) for name in (signals.channels if channels is None else channels)]
    if not len(set(names)) == len(names) == len(signals.channels):
        raise ValueError(f"give each of the {len(signals.channels)} channels a name of its own")
    if bipolar := [name for name in positions(names) if "-" in name]:
        raise ValueError(f"data: {listed(bipolar)} are bipolar, and sources need one reference")
    electrodes = positions(name for name in names if name not in EARS)
    check_cover(electrodes)
    if unknown := [name for name in names if name not in electrodes]:
        warn(f"data: {listed(unknown)} name no electrode on the scalp, and are left out")
    if warning := sparse_cap(len(electrodes)):
        warn(warning)

    table = load_places(places)
    rows = [names.index(name) for name in electrodes]
    passed = butterworth(signals.centred()[:, rows], signals.sfreq, band)
    covariance = np.cov(np.concatenate(passed, axis=1))
    filters = Filters(electrodes, table, usable_patterns(covariance))
    values = strongest(filters.lcmv(covariance), covariance) @ passed
    coords = {"channel": table["name"].tolist(), "time": signals.times}
    result = xr.DataArray(values, coords, ["epoch", *coords], "sources")
    result = result.assign_coords({key: ("channel", table[key].tolist()) for key in COLUMNS[1:]})
    return result if signals.epoched else result[0]


def template_lead_field(channels: list[str]) -> tuple[Array, pd.DataFrame]:
    """The voltages that a dipole at each place of the atlas gives, in the template head.

    Parameters
    ----------
    channels : list of str
        The 10-05 names of at least 16 electrodes, which cover the head.

    Returns
    -------
    lead_field : numpy.ndarray
        ``(places, electrodes, 3)``, in µV per nA·m against the average reference, for dipoles that
        point to the right, forwards and upwards.
    places : pandas.DataFrame
        The ``name``, ``x``, ``y``, ``z`` (MNI, in mm) and ``network`` of the 135 places.

    Examples
    --------
    >>> lead_field, places = template_lead_field(raw.ch_names)  # doctest: +SKIP
    """
    electrodes = positions(channels)
    if len(electrodes) != len(channels):
        raise ValueError("channels: give each electrode a 10-05 name of its own")
    places = load_places(None)
    gains = Filters(electrodes, places, usable_patterns(np.eye(len(channels)))).lead_field
    return (gains - gains.mean(axis=0)).transpose(1, 0, 2), places
