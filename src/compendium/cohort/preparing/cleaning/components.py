"""Finding the independent components that are eye, muscle or heart."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from picard import picard
from scipy import linalg, signal, stats

from compendium.cohort.preparing.cleaning import iclabel
from compendium.cohort.preparing.cleaning._density import LogCosh
from compendium.cohort.preparing.cleaning.subtraction import TOP, above
from compendium.cohort.preparing.head import Places
from compendium.methods.core.filters import butterworth
from compendium.methods.core.ica import rank, whitening_of
from compendium.methods.core.inputs import Array

SURE = 0.8
"""The probability from which ICLabel is believed."""
BRIEF = 1.0
"""The excess kurtosis that blinks, saccades and beats exceed. ICA cannot separate Gaussian sources,
so below it a map that looks like an eye's may be any mixture of EEG."""
LIKE_EYES = 0.7
"""A component that correlates this much with an eye channel is an eye component."""
LIKE_MUSCLE = 3.0
"""A component whose power at 20–70 Hz, relative to 2–13 Hz, is this many times the median
component's is a muscle component."""
MOST_COMPONENTS = 40
_ARTEFACTS = ("muscle", "eye", "heart")
PULSE = "regular beats"
"""The evidence for a component that shows the heart by its rhythm."""
_FAST = 20.0
"""Hz. Above this, muscle is least mixed with EEG."""
_MOST_SAMPLES = 40_000
_SAMPLES_PER_WEIGHT = 10
_STAGES = ((4, 1e-2, 6_000_000), (1, 1e-3, 12_000_000))
"""For a rough fit and then the final one: one sample in how many, the gradient that ends it, and
the most steps × components × samples. Only a large fit meets that limit, and going on would move
its artefacts about as much as another seed does."""
_MOST_STEPS = 150


def n_components(pieces: Array) -> int:
    """As many components as the rank under an average reference, and the samples, allow."""
    affordable = int(np.sqrt(pieces[:, 0].size / _SAMPLES_PER_WEIGHT))
    return min(rank(pieces - pieces.mean(axis=1, keepdims=True)), affordable, MOST_COMPONENTS)


def find_artefacts(
    pieces: Array,
    eyes: Array,
    sfreq: float,
    names: list[str],
    places: Places,
    count: int,
    seed: int,
    has_pulse: Callable[[Array], bool],
) -> xr.Dataset:
    """Decompose ``(pieces, channels, samples)``, filtered to 1–100 Hz, and name the artefacts.

    The channels that have positions are decomposed, under the average reference that ICLabel
    expects. ``mixing`` comes from regressing every channel on the sources, so it is in the
    recording's own reference, and covers the ears too. ``has_pulse`` judges a component's weights.
    ``basis`` marks the components that span the data once: the artefacts and the recombined rest.
    ``added_at_top`` turns a muscle's ``mixing`` into its map above ``TOP``, and is otherwise zero.
    """
    placed = [name for name in names if name in places]
    x = np.hstack(list(pieces - pieces.mean(axis=2, keepdims=True)))
    picks = np.eye(len(names))[[names.index(name) for name in placed]]
    average = picks - picks.mean(axis=0)
    weights = _decompose(average @ x, count, seed)
    unmixing = weights @ average
    xyz = np.array([places[name] for name in placed])
    sources = unmixing @ x
    chances = iclabel.probabilities(linalg.pinv(weights), sources, xyz, round(sfreq))
    unmixing /= sources.std(axis=1, keepdims=True)
    sources = unmixing @ x
    like_eyes = _likeness(sources, eyes, sfreq)
    kinds, evidence = _label(chances, like_eyes, stats.kurtosis(sources, axis=1) > BRIEF)
    for index in np.flatnonzero((kinds == "") | (kinds == "heart")):
        if has_pulse(unmixing[index]):
            kinds[index] = "heart"
            evidence[index] = PULSE
            break
    doubt = np.maximum(chances[:, 1:-1].sum(axis=1), like_eyes)  # all but brain and other
    mixing = _patterns(sources, x)
    # The recombined components follow ICA's own, which stay, since an override may name them.
    rest = kinds == ""
    recombined = unmixing[rest]
    if rest.sum() > 1:
        recombined = _by_spectrum(sources[rest], sfreq) @ recombined
    basis = np.append(~rest, np.ones(len(recombined), dtype=bool))
    unmixing = np.vstack([unmixing, recombined])
    sources = unmixing @ x
    tilts = _tilt(sources[basis], sfreq)[(~rest).sum() :]
    kinds = np.append(kinds, np.where(tilts >= LIKE_MUSCLE, "muscle", ""))
    evidence = np.append(evidence, [f"fast power × {tilt:.0f}" for tilt in tilts])
    mixing = np.pad(mixing, ((0, 0), (0, len(recombined))))
    top = mixing.copy()
    if (muscle := kinds == "muscle").any():
        for maps, edge in ((mixing, _FAST), (top, TOP)):
            maps[:, muscle] = _patterns(above(sources[muscle], sfreq, edge), above(x, sfreq, edge))
    return xr.Dataset(
        {
            "kind": ("component", kinds.astype(str)),
            "evidence": ("component", evidence.astype(str)),
            "doubt": ("component", np.pad(doubt, (0, len(recombined)))),
            "basis": ("component", basis),
            "mixing": (("input", "component"), mixing),
            "added_at_top": (("input", "component"), top - mixing),
            "unmixing": (("component", "input"), unmixing),
        },
        coords={"input": names},
    )


def _decompose(x: Array, count: int, seed: int) -> Array:
    """The weights of extended Infomax, by Picard's quicker steps, with the largest source first.

    The fit ignores time, so it can skip samples, and go most of its way on a few of them.
    """
    whitening = whitening_of(x, count)
    white = whitening @ x[:, :: -(-x.shape[1] // _MOST_SAMPLES)]
    model = {"ortho": False, "extended": True, "whiten": False, "check_fun": False}
    unmixing: Any = None
    with warnings.catch_warnings():
        # Nearly Gaussian components never settle. Artefacts are far from Gaussian, and do early.
        warnings.filterwarnings("ignore", "Picard did not converge")
        warnings.filterwarnings("ignore", "Using a different density")  # it is the same one
        for skip, tol, most_work in _STAGES:
            steps = min(skip * most_work // white.size, _MOST_STEPS)
            own = {"tol": tol, "max_iter": steps, "w_init": unmixing, "random_state": seed}
            _, unmixing, sources = picard(white[:, ::skip], LogCosh(), **model, **own)
    weights = unmixing @ whitening
    sizes = np.linalg.norm(np.linalg.pinv(weights), axis=0) * sources.std(axis=1)
    return x.std() * weights[np.argsort(-sizes)]  # on MNE's scale, on which ICLabel's spectra rest


def _label(chances: Array, like_eyes: Array, brief: Array) -> tuple[Array, Array]:
    """The kind of artefact that each component is, or nothing, and the evidence in words."""
    kinds, evidence = np.full((2, len(chances)), "", dtype=object)
    for index, (chance, likeness) in enumerate(zip(chances, like_eyes, strict=True)):
        likeliest = iclabel.CLASSES[chance.argmax()]
        believed = _ARTEFACTS if brief[index] else ("muscle",)
        if likeliest in believed and chance.max() >= SURE:
            kinds[index], evidence[index] = likeliest, f"ICLabel {chance.max():.2f}"
        elif likeness >= LIKE_EYES:
            kinds[index], evidence[index] = "eye", f"eye channel, r = {likeness:.2f}"
        else:
            suspect = 1 + chance[1:-1].argmax()
            evidence[index] = f"{iclabel.CLASSES[suspect]} {chance[suspect]:.2f}"
    return kinds, evidence


def _by_spectrum(sources: Array, sfreq: float) -> Array:
    """Weights that recombine sources so as to gather their fast activity in as few as possible.

    Steady muscle is nearly Gaussian, so ICA leaves it spread over several components.
    """
    return linalg.eigh(np.cov(above(sources, sfreq, _FAST)), np.cov(sources))[1].T


def _patterns(sources: Array, x: Array) -> Array:
    """Each source's weight in each channel, by least squares."""
    return np.linalg.lstsq(sources @ sources.T, sources @ x.T)[0].T.astype(float)


def _tilt(sources: Array, sfreq: float) -> Array:
    """How far each source's spectrum leans to the fast end, relative to the median source's.

    The lower quartile over frequencies counts, since muscle is broad and a rhythm is not.
    """
    freqs, density = signal.welch(sources.astype(np.float32), sfreq, nperseg=round(sfreq))
    typical = np.median(density, axis=0)
    recorded = typical > 1e-3 * typical[20]
    fast, slow = (
        (density / typical)[:, recorded & (freqs >= low) & (freqs <= high)]
        for low, high in ((20, 70), (2, 13))
    )
    return np.quantile(fast, 0.25, axis=1) / slow.mean(axis=1)


def _likeness(sources: Array, eyes: Array, sfreq: float) -> Array:
    """Each source's largest correlation with an eye channel, below 8 Hz."""
    eyes = np.hstack(list(eyes))
    eyes = eyes[eyes.std(axis=1) > 1e-6]
    if not len(eyes):
        return np.zeros(len(sources))
    slow = butterworth(np.vstack([sources, eyes]), sfreq, (0, 8))
    return np.abs(np.atleast_2d(np.corrcoef(slow)))[: len(sources), len(sources) :].max(axis=1)
