"""Which channels are analysed, and against which reference."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compendium.cohort.base.channels import canonical
from compendium.cohort.brain.cap import check_cover
from compendium.cohort.readers.base import of_type
from compendium.cohort.readers.positions import places_of
from compendium.cohort.settings.preparation import Bipolar
from compendium.cohort.settings.study import Study
from compendium.errors import InputError, unknown
from compendium.methods.core.electrodes import front_to_back
from compendium.methods.core.inputs import Array

EARS = (("A1", "A2"), ("M1", "M2"))
CHAINS = ("Fp1 F7 T7 P7 O1", "Fp1 F3 C3 P3 O1", "Fz Cz Pz", "Fp2 F4 C4 P4 O2", "Fp2 F8 T8 P8 O2")


@dataclass(frozen=True)
class Components:
    """Independent components, a part of which is subtracted from a montage's outputs."""

    unmixing: Array
    """``(components, inputs)``: the weights that give their time courses."""
    patterns: Array
    """``(outputs, parts)``."""
    artefacts: Callable[[Array], Array]
    """From their time courses to the parts that are subtracted."""


@dataclass(frozen=True)
class Heartbeat:
    """The wave that each beat of the heart adds to a montage's inputs."""

    starts: NDArray[np.int64]
    wave: Array
    """``(inputs, samples)``."""

    def subtract(self, x: Array, first: int) -> None:
        """Take it out of the inputs ``x``, which begin at the run's sample ``first``."""
        length = self.wave.shape[1]
        starts = self.starts - first
        for start in starts[(starts > -length) & (starts < x.shape[1])]:
            part = self.wave[:, max(-start, 0) : x.shape[1] - start]
            x[:, max(start, 0) : start + length] -= part


@dataclass(frozen=True)
class Montage:
    """Each analysed channel as a weighted sum of recorded ones."""

    inputs: list[str]
    outputs: list[str]
    weights: Array
    """A row for each output. Where those are not potentials, as many rows follow that are, since
    the amplitude limits are in µV."""
    components: Components | None = None
    heartbeat: Heartbeat | None = None

    @property
    def to_potentials(self) -> Array | None:
        """The weights from the outputs back to potentials, unless they are potentials."""
        count = len(self.outputs)
        if len(self.weights) == count:
            return None
        return self.weights[count:] @ np.linalg.pinv(self.weights[:count], rcond=1e-10)

    def altered_by(self, cleaned: "Montage") -> Array:
        """``(outputs, outputs)``: spans the patterns by which another montage's outputs differ."""
        inputs = sorted({*self.inputs, *cleaned.inputs})
        change = cleaned._weights_on(inputs) - self._weights_on(inputs)
        return change @ change.T

    def _weights_on(self, inputs: list[str]) -> Array:
        return self.weights[: len(self.outputs)] @ np.equal.outer(self.inputs, inputs)

    def potentials(self, x: Array) -> Array:
        """The rows of a weighted signal to which the amplitude limits apply."""
        return x[len(self.weights) - len(self.outputs) : len(self.weights)]


def unchanged(names: list[str]) -> Montage:
    """The channels as they were recorded."""
    return Montage(names, names, np.eye(len(names)))


def scalp_channels(signal: Any, study: Study) -> list[str]:
    """The study's channels that this file holds."""
    scalp = of_type(signal, "eeg")
    if study.channels:
        scalp = [name for name in scalp if name in map(canonical, study.channels)]
    if not scalp:
        which = "of the study's channels" if study.channels else "scalp channel"
        raise InputError(f"it has no {which}, only {', '.join(signal.ch_names[:12])}")
    return scalp


def reference_channels(signal: Any, study: Study, recorded_against: str = "") -> list[str]:
    """The file's channels that make up a reference of named electrodes.

    The electrode that it was ``recorded_against`` is zero, so it need not be in the file.
    """
    # Against M1, the channel M2 may be called M2-M1.
    held = {name.removesuffix(f"-{recorded_against}"): name for name in signal.ch_names}
    known = {*held, recorded_against}
    wanted: Iterable[str] = ()
    if study.reference == "linked ears":
        wanted = next((ears for ears in EARS if known.issuperset(ears)), ())
        if not wanted:
            raise InputError(
                "reference: linked ears needs channels A1 and A2, or M1 and M2, and it has neither "
                "pair. If it was recorded against one of them, name that in reading.reference; if "
                "against both, use 'as recorded'"
            )
    elif isinstance(study.reference, list):
        wanted = dict.fromkeys(map(canonical, study.reference))
    for name in wanted:
        if name not in known and name not in signal.ch_names:
            raise InputError(f"reference: {unknown('channel', name, signal.ch_names)}")
    return [held.get(name, name) for name in wanted if name in held or name != recorded_against]


def derive(
    scalp: Iterable[str], reference: Sequence[str], study: Study, signal: Any = None
) -> Montage:
    """Reference the usable scalp channels, which come out front to back whatever their order.

    One or two scalp channels that serve as the reference are left out: one would be zero, and
    two would mirror each other. ``csd`` and ``infinity`` take positions from the ``signal``.
    """
    scalp = front_to_back(scalp)
    if study.sources and signal is not None:
        check_cover(places_of(signal, scalp))
    if study.reference == "bipolar" or isinstance(study.reference, Bipolar):
        return _bipolar(scalp, study)
    if study.reference in ("csd", "infinity") and signal is not None:
        return _from_positions(scalp, signal, str(study.reference))
    if study.reference == "average":
        if len(scalp) < 3:
            raise InputError(
                f"an average reference needs 3 usable channels, and it has {len(scalp)}"
            )
        reference = scalp
    # An electrode that the file was recorded against adds nothing to the sum, but it counts.
    count = 2 if study.reference == "linked ears" else len(reference)
    if isinstance(study.reference, list):
        count = len(set(map(canonical, study.reference)))
    outputs = [name for name in scalp if name not in reference or len(reference) > 2]
    if not outputs:
        raise InputError("no usable scalp channel is left")
    inputs = list(dict.fromkeys([*outputs, *reference]))
    weights = np.eye(len(outputs), len(inputs))
    weights[:, [inputs.index(name) for name in reference]] -= 1 / max(count, 1)
    return Montage(inputs, outputs, weights)


def _from_positions(scalp: list[str], signal: Any, reference: str) -> Montage:
    from compendium.cohort.preparing import head

    places = head.places_of(signal, scalp)
    names = list(places)
    if len(names) < head.FEWEST:
        raise InputError(
            f"reference: {reference} needs {head.FEWEST} usable channels with positions, and it "
            f"has {len(names)}: set reading.montage, or choose another reference"
        )
    if reference == "infinity":
        return Montage(names, names, head.at_infinity(names, places))
    average = np.eye(len(names)) - 1 / len(names)
    return Montage(names, names, np.vstack([head.laplacian(names, places), average]))


def _bipolar(scalp: list[str], study: Study) -> Montage:
    if isinstance(study.reference, Bipolar):
        wanted = [(canonical(a), canonical(b)) for a, b in study.reference.bipolar]
    else:
        wanted = [pair for chain in CHAINS for pair in pairwise(chain.split())]
    pairs = {f"{a}-{b}": (a, b) for a, b in wanted if a in scalp and b in scalp and a != b}
    if not pairs:
        raise InputError("reference: it has no usable pair of the bipolar montage")
    outputs = front_to_back(pairs)
    inputs = [name for name in scalp if any(name in pair for pair in pairs.values())]
    weights = np.zeros((len(outputs), len(inputs)))
    for row, name in enumerate(outputs):
        weights[row, [inputs.index(end) for end in pairs[name]]] = 1, -1
    return Montage(inputs, outputs, weights)
