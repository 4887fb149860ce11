"""The network between the regional components of each recording.

ICA runs on the broadband signal, so slow drifts should be filtered out, and its components are not
screened for artefacts. No link is tested, because the mixing that ICA leaves behind exceeds the
time-shifted floor: in the ``demo`` study, a link from the frontal to the right temporal region that
was never planted is about as strong as the planted one to the left.
"""

import numpy as np
import xarray as xr

from compendium._moved import moved_names
from compendium.cohort.base.recording import Prepared
from compendium.cohort.measures.autoregressive import at_model_rate
from compendium.cohort.quantities import Quantity, declare
from compendium.cohort.registry import analysis
from compendium.cohort.settings.study import Study
from compendium.methods.state_space.interdependence import interdependence

_COMPONENT_SECONDS = 120

# Only the study's first network has a degree, so the name holds no measure.
declare(Quantity("degree", "degree", "network", kind="undirected"))


@analysis(
    "component_network",
    uses=("bands", "graphs.component_band", "seed"),
    wanted=lambda study: study.graphs.component_band is not None,
    version=2,
)
def component_coupling(prepared: Prepared, study: Study) -> xr.Dataset:
    """The network between regional components, and N between electrodes for comparison.

    Both use the first two minutes of clean windows, so that time and memory stay bounded, at the
    sampling rate of the cohort's other autoregressive models.
    """
    from compendium.methods.networks.components import component_network

    if study.graphs.component_band is None:
        raise ValueError("graphs.component_band is not set: name a band in the study file")
    band, sfreq = study.bands[study.graphs.component_band], prepared.sfreq
    if band[1] >= prepared.bandwidth:
        raise ValueError(
            f"the band reaches {band[1]:g} Hz, but the recording ends at {prepared.bandwidth:g} Hz"
        )
    count = max(int(_COMPONENT_SECONDS * sfreq / prepared.windows.shape[-1]), 1)
    values, sfreq = at_model_rate(np.asarray(prepared.windows[:count]), sfreq, [band])
    windows = xr.DataArray(values, {"channel": prepared.channels}, ("epoch", "channel", "time"))
    seed = prepared.rng(study.seed, "network")
    network = component_network(windows, sfreq, band=band, seed=seed, places=prepared.positions)
    n = interdependence(windows, sfreq, band=band)["N"].rename(source="channel", target="other")
    return network.assign(electrodes=(n + n.values.T) / 2)


__getattr__ = moved_names(__name__, network_features="cohort.tabulating.network_rows")
