"""Where a file's electrodes are: by its own account, a sidecar's, or a cap that MNE knows.

``reading.montage`` outranks ``electrodes.tsv``, which outranks the file. A sphere is fitted to the
positions, and its equator is drawn as the ring through Fpz, T7 and Oz. Positions that lie in a
plane, or whose nose points the wrong way, are ignored with a note.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import dist
from typing import Any

import numpy as np

from compendium.cohort.base.labels import folded, listed
from compendium.cohort.readers.base import Opened
from compendium.cohort.settings.reading import Reading
from compendium.errors import UnreadableError
from compendium.methods.core.electrodes import Place, positions
from compendium.methods.core.inputs import Array
from compendium.methods.core.places import flattened

Points = dict[str, Array]
HEAD_RADIUS = 0.095
_NUMBERED = re.compile(r"(?i)(?:eeg|e|ch(?:an(?:nel)?)?)?[\s_-]*0*(\d+)")
_VERTEX = re.compile(r"(?i)cz|vref|vertex reference")
_SOCKETS = [f"{bank}{number}" for bank in "AB" for number in range(1, 33)]


def points_of(info: Any) -> Points:
    """The positions that an MNE ``Info`` holds, by channel."""
    found = {ch["ch_name"]: np.array(ch["loc"][:3]) for ch in info["chs"]}
    return {name: at for name, at in found.items() if np.isfinite(at).all() and at.any()}


def places_of(signal: Any, channels: Iterable[str]) -> dict[str, Place]:
    """The places on the map of some channels of a signal that has been read.

    A 10-05 name has its standard place. A bipolar channel lies midway between its electrodes.
    """
    known = {name: flattened(at) for name, at in points_of(signal.info).items()}
    known |= positions(signal.ch_names)
    places = {}
    for name in channels:
        ends = [name] if name in known else name.split("-")
        if all(end in known for end in ends):
            x, y = np.mean([known[end] for end in ends], axis=0)
            places[name] = (float(x), float(y))
    return places


def with_cap_names(reading: Reading, labels: Sequence[str]) -> Reading:
    """Rename the sockets A1, A2, ... of BioSemi's smaller caps, whose sites have 10-05 names."""
    if reading.montage not in ("biosemi16", "biosemi32", "biosemi64") or "A3" not in labels:
        return reading
    sites = dict(zip(_SOCKETS, cap_points(reading.montage), strict=False))
    return reading.model_copy(update={"rename": sites | reading.rename})


def place(opened: Opened, labels: Sequence[str], reading: Reading) -> None:
    """Make the scalp channels' positions the montage. ``labels`` are their names in the file."""
    import mne

    signal = opened.signal
    kinds = zip(signal.ch_names, labels, signal.get_channel_types(), strict=True)
    scalp = {name: label for name, label, kind in kinds if kind == "eeg"}
    if reading.montage:
        points = _from_cap(reading.montage, scalp, opened.notes)
    else:
        given = {name: opened.points[x] for name, x in scalp.items() if x in opened.points}
        given = given or {name: at for name, at in points_of(signal.info).items() if name in scalp}
        points = centred(given)
        if given and not (points and _face_forward(points)):
            points = {}
            if len(positions(scalp)) < len(scalp):
                opened.notes.append(
                    "Its electrode positions are ignored, because they do not outline a head or "
                    "contradict the 10-05 names; `reading.montage` can name the cap."
                )
    for channel in signal.info["chs"]:
        channel["loc"][:] = np.nan
    if points:
        montage = mne.channels.make_dig_montage(points, coord_frame="head")
        signal.set_montage(montage, on_missing="ignore")


def cap_points(name: str) -> Points:
    """The centred positions of a cap that MNE knows."""
    import mne

    montage = mne.channels.make_standard_montage(name)
    return centred(points_of(mne.create_info(montage.ch_names, 1, "eeg").set_montage(montage)))


def _key(label: str) -> str:
    """One spelling for E7, EEG 007 and Ch7, and one for the vertex."""
    if numbered := _NUMBERED.fullmatch(label):
        return numbered[1]
    return "cz" if _VERTEX.fullmatch(label) else folded(label)


def _from_cap(montage: str, scalp: Mapping[str, str], notes: list[str]) -> Points:
    cap = {_key(name): at for name, at in cap_points(montage).items()}
    size = len(cap)
    if montage.startswith("GSN") and "cz" in cap:  # a net's last number is its vertex
        cap.setdefault(str(size), cap["cz"])
    points = {}
    for name, label in scalp.items():
        if keys := [key for key in (_key(name), _key(label)) if key in cap]:
            points[name] = cap[keys[0]]
    strangers = [name for name in scalp if name not in points and not positions([name])]
    if strangers or not points:
        raise UnreadableError(
            f"reading.montage: the cap {montage} has no {listed(strangers or scalp, 5)}. Name the "
            "right cap, or set those channels aside with `reading.types`."
        )
    if len(points) < 0.75 * size and not positions(points):
        notes.append(
            f"It has only {len(points)} of the {size} electrodes of {montage}; if it was recorded "
            "with a smaller cap, its positions are wrong."
        )
    return points


def centred(points: Points) -> Points:
    """Points on a head of the usual size, from its centre and with Cz on top.

    There are none if the points are too few, or lie too nearly in a plane, to outline a head.
    """
    from scipy.spatial.transform import Rotation

    xyz = np.reshape(list(points.values()), (-1, 3))
    if len(xyz) < 4:
        return {}
    spread = np.linalg.svd(xyz - xyz.mean(axis=0), compute_uv=False)
    if spread[2] <= 0.05 * spread[0]:
        return {}
    # On a sphere, |p|² = 2 p·centre + a constant, which least squares can solve.
    xyz = xyz - np.linalg.lstsq(np.c_[2 * xyz, np.ones(len(xyz))], (xyz**2).sum(axis=1))[0][:3]
    xyz *= HEAD_RADIUS / np.linalg.norm(xyz, axis=1).mean()
    for name, at in zip(points, xyz.copy(), strict=True):
        if _VERTEX.fullmatch(name) and at[2] > 0.8 * np.linalg.norm(at):
            xyz = Rotation.align_vectors([0, 0, 1], at)[0].apply(xyz)
            break
    return dict(zip(points, xyz, strict=True))


def _face_forward(points: Points) -> bool:
    """Whether the nose is along y, as the 10-05 names or else a cap's symmetry can show."""
    misses = [dist(flattened(points[name]), at) for name, at in positions(points).items()]
    if len(misses) > 2:
        return float(np.mean(misses)) < 0.25
    xyz = np.array(list(points.values()))
    sideways, lengthways = (
        np.linalg.norm(xyz[:, None] - xyz * mirror, axis=2).min(axis=1).mean()
        for mirror in ([-1, 1, 1], [1, -1, 1])
    )
    return bool(sideways < 1.5 * lengthways + 0.001)
