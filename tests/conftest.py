import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

import compendium

matplotlib.use("Agg")
threadpool_limits(1)
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Taken out of the environment, so that a test has the recordings only if it asks for them.
PRODUCT_DATA = os.environ.pop("COMPENDIUM_DATA", "").strip()
NAMED_DATA = os.environ.get("COMPENDIUM_TEST_DATA") or PRODUCT_DATA
os.environ["COMPENDIUM_TEST_DATA"] = NAMED_DATA  # for the workers of pytest-xdist


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """No test reads or writes the user's cache."""
    os.environ["COMPENDIUM_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def real_data(missing):
    """The folder of public recordings. Where it is required, its absence is a failure."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(NAMED_DATA or default).expanduser().resolve()
    if not folder.is_dir():
        missing(f"no public recordings in {folder}: set COMPENDIUM_DATA")
    return folder


CAP = ["F3", "F4", "C3", "C4", "P3", "P4"]


@pytest.fixture
def noise():
    """Six channels of white noise at about 10 µV: 20 s at 100 Hz unless told otherwise."""

    def make(seed=0, samples=2000, channels=6):
        return 10 * np.random.default_rng(seed).standard_normal((channels, samples))

    return make


@pytest.fixture
def write_fif(tmp_path):
    """Save microvolts as ``<name>_raw.fif`` in the test's folder of recordings."""
    import mne

    def write(name, values, sfreq=100, channels=CAP, marks=(), bads=()):
        kinds = ["eog" if channel == "EOG" else "eeg" for channel in channels]
        raw = mne.io.RawArray(
            values * 1e-6, mne.create_info(channels, sfreq, kinds), verbose="error"
        )
        raw.info["bads"] = list(bads)
        for mark in marks:
            raw.annotations.append(*mark)
        (tmp_path / "in").mkdir(exist_ok=True)
        path = tmp_path / "in" / f"{name}_raw.fif"
        raw.save(path, fmt="double", overwrite=True, verbose="error")
        return path

    return write


@pytest.fixture
def write_study(tmp_path):
    """Save a study of the files from ``write_fif``: 2 s windows, two bands, power and PLV."""

    def write(**settings):
        defaults = {
            "recordings": "{subject}_raw.fif",
            "window": 2,
            "bands": {"alpha": [8, 13], "beta": [13, 30]},
            "measures": ["power", "plv"],
            "graphs": {"measures": []},
        }
        (tmp_path / "in").mkdir(exist_ok=True)
        path = tmp_path / "in" / "study.yml"
        path.write_text(yaml.safe_dump(defaults | settings, sort_keys=False), encoding="utf-8")
        return path

    return write


@pytest.fixture
def open_cohort(tmp_path, write_study):
    """The cohort of such a study, always in the same output folder."""
    return lambda **settings: compendium.Cohort(write_study(**settings), tmp_path / "out")


@pytest.fixture(scope="session")
def command():
    """Run ``compendium`` as a user would, in a process of its own."""

    def run(*arguments, **options):
        words = [sys.executable, "-m", "compendium", *map(str, arguments)]
        return subprocess.run(words, capture_output=True, encoding="utf-8", check=False, **options)

    return run


@pytest.fixture(scope="session")
def missing():
    """Skip a test that lacks something, or fail it where everything is required."""
    return pytest.fail if os.environ.get("COMPENDIUM_REQUIRE_ALL") else pytest.skip
