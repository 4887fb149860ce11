import numpy as np
import pytest

from compendium.cohort.discovery.discover import discover
from compendium.cohort.readers import read
from compendium.cohort.settings.study import Study


@pytest.fixture(scope="session")
def load():
    """Read one file as a study with these settings would."""

    def load(path, sfreq=None, **reading):
        study = Study(recordings=path.name, sfreq=sfreq, reading=reading).at(path.parent)
        return read(discover(study).recordings[0].sources[0], study)

    return load


@pytest.fixture(scope="session")
def microvolts():
    """Three channels of four seconds at 128 Hz, to two decimals."""
    values = np.round(20 * np.random.default_rng(0).standard_normal((3, 512)), 2)
    values.flags.writeable = False
    return values
