"""What a recording gives to its subject's spatial filters."""

import numpy as np
import xarray as xr

from compendium.cohort.base.recording import Prepared
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.core.filters import butterworth

COVARIANCE = "covariance"


@analysis(COVARIANCE, uses=("bands",), wanted=lambda study: study.sources is not None)
def covariance(prepared: Prepared, study: Study) -> xr.Dataset:
    """The electrodes' summed products in each band, their places, and what cleaning altered.

    Sums, unlike means, give every window of a subject the same say. A filter suppresses most what
    it was fitted to, so it would otherwise lower the power of the shorter condition.
    """
    bands = {name: band for name, band in study.bands.items() if band[1] < prepared.bandwidth}
    count = len(prepared.channels)
    products = np.zeros((len(bands), count, count))
    for window in prepared.windows:
        centred = window - window.mean(axis=1, keepdims=True)
        for index, band in enumerate(bands.values()):
            passed = butterworth(centred, prepared.sfreq, band)
            products[index] += passed @ passed.T / prepared.sfreq
    places = [prepared.positions.get(name, (np.nan, np.nan)) for name in prepared.channels]
    return xr.Dataset(
        {
            "products": (("band", "source", "target"), products),
            "altered": (("source", "target"), prepared.altered),
            "place": (("source", "axis"), places),
        },
        {"band": list(bands), "source": prepared.channels, "target": prepared.channels},
    )
