"""Phase–amplitude coupling as the cohort measure ``pac``."""

from typing import Self

from pydantic import model_validator

from compendium.cohort.base.section import BandEdges, Settings
from compendium.cohort.measures.shared import Result
from compendium.cohort.registry import measure
from compendium.methods.core.inputs import Array, Band
from compendium.methods.phases.modulation import check_sidebands, phase_amplitude_coupling


class Pac(Settings):
    """Phase–amplitude coupling over all the windows of a recording."""

    phase_band: BandEdges = (4.0, 8.0)
    """The slow rhythm, in Hz."""
    amplitude_band: BandEdges = (30.0, 45.0)
    """The fast rhythm, in Hz. Its width must be at least twice the slow band's centre frequency."""

    @model_validator(mode="after")
    def _wide_enough(self) -> Self:
        if self.model_fields_set:
            check_sidebands(self.phase_band, self.amplitude_band)
        return self


@measure(
    "pac",
    label="phase–amplitude coupling",
    kind="cross-frequency",
    method="Phase–amplitude coupling was the modulation index of Tort et al. (2010) over 18 bins "
    "of phase, from the Hilbert transforms of all windows after zero-phase Butterworth filters of "
    "order 4 for the phase and 8 for the amplitude. A region's value is the mean within each of "
    "its channels, or over its listed pairs with the first's phase and the second's amplitude.",
    options=Pac,
    pooled=True,
    banded=False,
    citation="tort2010",
)
def pac(windows: Array, sfreq: float, bands: list[Band], options: Pac) -> Result:
    """:func:`compendium.phase_amplitude_coupling`. Its floor falls with the amount of data."""
    index = phase_amplitude_coupling(
        windows, sfreq, phase_band=options.phase_band, amplitude_band=options.amplitude_band
    )
    return index.values[..., None], {"duration_s": index.attrs["seconds"]}
