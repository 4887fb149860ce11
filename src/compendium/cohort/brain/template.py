"""The template head, and the voltages that a current at each place gives on its scalp.

The head is FreeSurfer's average of 40 adults, whose scalp and inner skull come with MNE. Positions
are in its frame, which is that of MNI, and in metres.
"""

from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import mne
import numpy as np
from filelock import FileLock
from numpy.typing import NDArray
from scipy.spatial import ConvexHull
from threadpoolctl import threadpool_limits

from compendium.cohort.base.files import cache_folder, move
from compendium.methods.core.inputs import Array

CONDUCTIVITIES = (0.3, 0.006, 0.3)
"""Of the brain, the skull and the scalp, in S/m."""
_VERSION = 1
"""Raise it when the model changes, so that the cached one is not used."""
_FILES = {"inner_skull": "fsaverage-inner_skull-bem.fif", "scalp": "fsaverage-head.fif"}
_CENTRE = np.array([0.0, -0.02, 0.01])
"""A point from which every part of the skull and the scalp is in view."""
_CORNERS = 642
"""Of each surface. Twice as many change nothing."""
_THICKEST_SKULL = 0.007


def forward(electrodes: dict[str, Array], points: Array) -> Any:
    """MNE's forward solution for free dipoles at some points, which must lie inside the skull."""
    montage = mne.channels.make_dig_montage(electrodes, coord_frame="head")
    upwards = np.tile([0.0, 0.0, 1.0], (len(points), 1))  # MNE asks for it, and does not use it
    # MNE first solves thousands of tiny systems, which takes 50 times as long on several threads.
    with mne.use_log_level("error"), threadpool_limits(1):
        info = mne.create_info(list(electrodes), 1, "eeg").set_montage(montage)
        space = mne.setup_volume_source_space(pos={"rr": points, "nn": upwards})
        return mne.make_forward_solution(info, None, space, head_model(), meg=False)


def inside_skull(points: Array) -> NDArray[np.bool_]:
    """Whether each point lies inside the inner skull of the model."""
    directions, triangles = _mesh()
    corners = _radii("inner_skull")[:, None] * directions
    return _reach(corners[triangles], points - _CENTRE) > 1


@cache
def head_model() -> Any:
    """The boundary-element solution for brain, skull and scalp. It is computed once, and cached."""
    path = cache_folder() / "head" / f"template-{_VERSION}-mne-{version('mne')}-bem-sol.fif"
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")), mne.use_log_level("error"):
        if not path.exists():
            with TemporaryDirectory(dir=path.parent) as folder:
                made = Path(folder, path.name)
                mne.write_bem_solution(made, _solved(Path(folder)))
                move(made, path)
        return mne.read_bem_solution(path)


def _solved(folder: Path) -> Any:
    """MNE takes its surfaces from files, laid out as FreeSurfer does."""
    inner = _radii("inner_skull")
    scalp = _radii("scalp")
    # MNE ships no outer skull, so it is put halfway between the two.
    outer = inner + np.minimum((scalp - inner) / 2, _THICKEST_SKULL)
    directions, triangles = _mesh()
    (folder / "template" / "bem").mkdir(parents=True)
    for name, radii in {"inner_skull": inner, "outer_skull": outer, "outer_skin": scalp}.items():
        millimetres = 1000 * (_CENTRE + radii[:, None] * directions)
        mne.write_surface(folder / "template" / "bem" / f"{name}.surf", millimetres, triangles)
    return mne.make_bem_solution(mne.make_bem_model("template", None, CONDUCTIVITIES, folder))


@cache
def _mesh() -> tuple[Array, Any]:
    """Directions that are spread evenly, like a sunflower's seeds, and the triangles between."""
    height = np.linspace(-1, 1, 2 * _CORNERS + 1)[1::2]
    golden_angle = np.pi * (3 - np.sqrt(5))
    around = np.sqrt(1 - height**2) * np.exp(1j * golden_angle * np.arange(_CORNERS))
    directions = np.column_stack([around.real, around.imag, height])
    triangles = ConvexHull(directions).simplices
    # MNE needs the corners of each triangle anticlockwise, as seen from outside.
    clockwise = np.linalg.det(directions[triangles]) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return directions, triangles


@cache
def _radii(surface: str) -> Array:
    """How far one of MNE's surfaces lies from the centre in each direction of the mesh."""
    path = str(files("mne") / "data" / "fsaverage" / _FILES[surface])
    (given,) = mne.read_bem_surfaces(path, verbose="error")
    return _reach(given["rr"][given["tris"]] - _CENTRE, _mesh()[0])


def _reach(triangles: Array, rays: Array) -> Array:
    """By what factor each ray must be stretched to first meet a closed surface."""
    # A ray meets a triangle if it is a sum of the three corners with no negative weight.
    inverses = np.linalg.inv(triangles.mT)
    sums = []
    for ray in rays:
        weights = (inverses.reshape(-1, 3) @ ray).reshape(-1, 3)
        sums.append(weights[(weights >= -1e-9).all(axis=1)].sum(axis=1).max())
    with np.errstate(divide="ignore"):  # the centre itself
        return 1 / np.array(sums)
