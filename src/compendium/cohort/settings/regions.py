"""Regions of the scalp, and a measure's value in each."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

import numpy as np

from compendium.cohort.base.channels import canonical
from compendium.cohort.registry import Kind
from compendium.cohort.settings.study import Between, Study
from compendium.methods.core.electrodes import front_to_back, site
from compendium.methods.core.inputs import Array
from compendium.methods.core.places import Places, nearest_site

LOBES = {
    "frontal": "FP AFP AF AFF F FFC FFT",
    "central": "FC FCC C CCP",
    "temporal": "FT FTT T TTP TP TPP",
    "parietal": "CP CPP P PPO",
    "occipital": "PO POO O OI I",
}
_LOBE_OF = {row: name for name, rows in LOBES.items() for row in rows.split()}
_LINKS = {
    "fronto-parietal": ("frontal", "parietal"),
    "fronto-occipital": ("frontal", "occipital"),
    "left-right temporal": ("left temporal", "right temporal"),
}
_ENOUGH = 3
"""Pairs, in a region that is proposed."""


@dataclass(frozen=True)
class Region:
    """Some channels, with every pair among them unless the study lists the pairs."""

    channels: tuple[str, ...]
    listed_pairs: tuple[tuple[str, str], ...] = ()
    head: tuple[str, ...] = ()
    """In a cohort, the channels that stand for the whole head; see :func:`shared_regions`."""
    only_pairs: bool = False
    """Whether it stands for the links between two sets, and so has no power of its own."""

    @property
    def pairs(self) -> tuple[tuple[str, str], ...]:
        """The pairs inside the region, each once."""
        return self.listed_pairs or tuple(combinations(self.channels, 2))

    def in_words(self, channels: Collection[str]) -> str:
        """Its channels among those of a cohort, or its pairs if the study lists them."""
        if self.listed_pairs:
            a, b = (list(dict.fromkeys(end)) for end in zip(*self.listed_pairs, strict=True))
            if min(len(a), len(b)) > 1 and len(self.listed_pairs) == len(a) * len(b):
                return f"each of {', '.join(a)} with each of {', '.join(b)}"
            return ", ".join(map("–".join, self.listed_pairs))
        present = [name for name in self.channels if name in channels]
        return "every channel" if len(present) == len(channels) else ", ".join(present) or "none"

    def among(self, channels: Collection[str]) -> "Region":
        """The part of the region that lies in some channels."""
        pairs = tuple((a, b) for a, b in self.listed_pairs if a in channels and b in channels)
        if self.listed_pairs:
            channels = {name for pair in pairs for name in pair}
        kept = tuple(name for name in self.channels if name in channels)
        return replace(self, channels=kept, listed_pairs=pairs)

    def size(self, kind: Kind) -> tuple[int, str]:
        """How many values :meth:`mean` averages, and whether they are channels or pairs."""
        if kind == "channel" or (kind == "cross-frequency" and not self.listed_pairs):
            return len(self.channels), "channel"
        if kind == "signed" and not self.listed_pairs:
            return len(self.channels) * len(set(self.head) - set(self.channels)), "pair"
        return len(self.pairs), "pair"

    def mean(self, values: Array, channels: Sequence[str], kind: Kind) -> Array:
        """Average ``(channel, band)`` or ``(source, target, band)`` over the region.

        Listed pairs are read from their first channel to their second. Without them, a signed
        measure is read from the region to the channels outside it, since its two directions cancel
        inside, and a cross-frequency measure is read within each channel. The result is NaN unless
        the recording has all of a cohort's region, or half of any other.
        """
        index = {name: i for i, name in enumerate(channels)}
        inside = [index[name] for name in self.channels if name in index]
        needed = {
            *self.channels,
            *(self.head if kind == "signed" and not self.listed_pairs else ()),
        }
        lacking = 2 * len(inside) < len(self.channels) or (self.head and not needed <= set(index))
        if lacking or (self.only_pairs and kind == "channel"):
            return np.full(values.shape[-1], np.nan)
        if kind == "channel":
            chosen = values[inside]
        elif self.listed_pairs:
            pairs = [(index[a], index[b]) for a, b in self.pairs if a in index and b in index]
            chosen = values[[a for a, _ in pairs], [b for _, b in pairs]]
        elif kind == "signed":
            outside = [index[name] for name in self.head or channels if name not in self.channels]
            chosen = values[np.ix_(inside, outside)].reshape(-1, values.shape[-1])
        elif kind == "cross-frequency":
            chosen = values[inside, inside]
        else:
            chosen = values[np.ix_(inside, inside)][~np.eye(len(inside), dtype=bool)]
        with np.errstate(invalid="ignore"):
            return np.nansum(chosen, axis=0) / (~np.isnan(chosen)).sum(axis=0)


def lobe(channel: str, places: Places | None = None) -> str | None:
    """The default region of a channel. A bipolar channel goes with its first electrode.

    A channel whose name says nothing goes with the 10-10 electrode nearest to its place.

    Examples
    --------
    >>> lobe("P3"), lobe("P8"), lobe("Cz"), lobe("F3-C3"), lobe("E12")
    ('left parietal', 'right temporal', 'midline', 'left frontal', None)
    """
    place = _site(channel, places)
    if place is None:
        return None
    row, column = place
    if column == 0:
        return "midline"
    name = "temporal" if row == "P" and abs(column) >= 4 else _LOBE_OF[row]
    return f"{'left' if column < 0 else 'right'} {name}"


def _site(channel: str, places: Places | None) -> tuple[str, float] | None:
    place = site(channel.partition("-")[0])
    if place is None and places and channel in places:
        return site(nearest_site(places[channel]) or "")
    return place


def usual_channels(recordings: Sequence[Sequence[str]]) -> list[str]:
    """The channels of more than half of the recordings, or all of them if there are no such.

    Default regions hold these, so that a few denser caps do not set what a lobe means.

    Examples
    --------
    >>> usual_channels([["Fz", "Cz"], ["Fz", "FCz", "Cz"], ["Fz"]])
    ['Fz', 'Cz']
    """
    counts = Counter(name for channels in recordings for name in channels)
    return front_to_back([name for name in counts if 2 * counts[name] > len(recordings)] or counts)


def regions_of(
    study: Study, channels: Sequence[str], places: Places | None = None
) -> dict[str, Region]:
    """The study's regions, or else the default ones among these channels."""
    if study.regions:
        spell = str if study.sources else canonical  # a place called T3 is not the electrode T7
        return {name: _listed(members, spell) for name, members in study.regions.items()}
    names = [f"{side} {name}" for name, side in product(LOBES, ("left", "right"))] + ["midline"]
    members = {name: tuple(c for c in channels if lobe(c, places) == name) for name in names}
    members["all"] = tuple(channels)
    return {name: Region(inside) for name, inside in members.items() if inside}


def shared_regions(
    regions: Mapping[str, Region],
    recordings: Sequence[Sequence[str]],
    doubtful: Collection[str] = (),
) -> dict[str, Region]:
    """Narrow regions so that each is the same channels in every recording that has a value in it.

    A channel that some recordings lack is left out for all. But a region keeps half of its
    channels, and a pair: past that, the recordings that lack them have no value in it instead.
    ``doubtful`` channels are left out too, unless a region would lose its last channel or pair.

    Examples
    --------
    >>> cap = ["F3", "F1", "F7", "Fp1"]
    >>> shared_regions({"left": Region(tuple(cap))}, [cap, cap[:3], ["F7"]])["left"].channels
    ('F3', 'F1', 'F7')
    """
    held = [set(channels) for channels in recordings]
    whole = _shared(Region(tuple(usual_channels(recordings))), held)
    head = _without(whole, doubtful).channels
    return {
        name: replace(_without(_shared(each, held), doubtful), head=head)
        for name, each in regions.items()
    }


def _without(region: Region, doubtful: Collection[str]) -> Region:
    rest = region.among(set(region.channels) - set(doubtful))
    return rest if rest.pairs or (rest.channels and not region.pairs) else region


def _shared(region: Region, recordings: list[set[str]]) -> Region:
    def enough(channels: set[str]) -> bool:
        part = region.among(channels)
        return 2 * len(part.channels) >= len(region.channels) and (bool(part.pairs) or not paired)

    paired = bool(region.among(set().union(*recordings)).pairs)
    kept = [channels for channels in recordings if enough(channels)]
    if not kept:
        return region
    while not enough(common := set.intersection(*kept)):
        lost = [name for name in region.channels if name not in common]
        counts = {name: sum(name in channels for channels in kept) for name in lost}
        cheapest = max(lost, key=counts.__getitem__)
        kept = [channels for channels in kept if cheapest in channels]
    return region.among(common)


def proposed_regions(channels: Sequence[str], places: Places | None = None) -> dict[str, Any]:
    """Regions that suit a cap, as a study file lists them under ``regions``.

    A lobe is split by hemisphere if both halves have three pairs, and is otherwise kept whole,
    with its midline. One that still has fewer joins its neighbour. Links between lobes follow.

    Examples
    --------
    >>> cap = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
    >>> regions = proposed_regions(cap)
    >>> regions["left frontal"], regions["parieto-occipital"]
    (['Fp1', 'F7', 'F3'], ['P3', 'Pz', 'P4', 'O1', 'O2'])
    """
    channels = front_to_back(channels)
    parts: dict[str, list[str]] = {}
    for channel in channels:
        if place := _site(channel, places):
            sided = str(lobe(channel, places))
            for name in (sided, sided.partition(" ")[2] or _LOBE_OF[place[0]]):
                parts.setdefault(name, []).append(channel)
    lobes = {name: parts.get(name, []) for name in LOBES}
    regions: dict[str, Any] = {}
    for joint, first, second in (
        ("fronto-central", "frontal", "central"),
        ("parieto-occipital", "parietal", "occipital"),
    ):
        if 0 < min(len(lobes[first]), len(lobes[second])) < _ENOUGH:
            lobes[joint] = lobes.pop(first) + lobes.pop(second)
    for name, members in lobes.items():
        halves = {half: parts.get(half, []) for half in (f"left {name}", f"right {name}")}
        if min(map(len, halves.values())) >= _ENOUGH:
            regions |= halves
        elif len(members) >= _ENOUGH:
            regions[name] = members
    for name, ends in _LINKS.items():
        one, other = (parts.get(end, []) for end in ends)
        if len(one) * len(other) >= _ENOUGH:
            regions[name] = {"between": [list(one), list(other)]}
    return {name: each for name, each in regions.items() if each != channels} | {"all": channels}


def _listed(
    members: Sequence[str | tuple[str, str]] | Between, spell: Callable[[str], str]
) -> Region:
    if isinstance(members, Between):
        members = list(product(*members.between))
    pairs = [(spell(m[0]), spell(m[1])) for m in members if not isinstance(m, str)]
    names = [name for pair in pairs for name in pair] or [spell(str(m)) for m in members]
    return Region(tuple(dict.fromkeys(names)), tuple(dict.fromkeys(pairs)))
