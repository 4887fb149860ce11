"""What each name in the ``measure`` column of ``measures.csv`` stands for.

A measure states this in ``@measure``. What is derived from stored results is declared beside the
analysis that stores them, with :func:`declare`.
"""

from dataclasses import dataclass
from typing import Literal

from compendium.cohort.registry import Kind, Measure, all_measures

NETWORK_PROPERTIES = (
    "clustering",
    "path_length",
    "efficiency",
    "small_worldness",
    "lateralization",
    "asymmetry",
)
"""What describes the network of a measure. Its rows are named like ``plv_clustering``."""


@dataclass(frozen=True)
class Quantity:
    """One name in the ``measure`` column of ``measures.csv``."""

    name: str
    label: str
    """Its name in prose."""
    family: Literal["measure", "network", "event", "other"]
    """A registered measure, a property of a network, something of trials, or a user's feature."""
    unit: str = ""
    """The unit in which it is compared."""
    parent: str = ""
    """The registered measure from which it is derived, if any."""
    kind: Kind = "channel"
    """Whether it rests on values of channels, or of which kind of pairs."""
    of_waveform: bool = False
    """Whether it is read from the evoked waveform, so that its band is a window of time alone."""
    unbiased: bool = False
    """Whether more data make it more precise, and neither higher nor lower."""
    broadband: bool = False
    """Whether its value in one band depends on the signal in the others."""

    @property
    def of_pairs(self) -> bool:
        """Whether it rests on pairs of channels."""
        return self.kind != "channel"

    @property
    def is_size(self) -> bool:
        """Whether it is a power or an amplitude, which grows with the amplifier's gain."""
        return self.unit == "dB" or "µV" in self.unit


_DECLARED: dict[str, Quantity] = {}


def declare(*quantities: Quantity) -> None:
    """Make derived quantities known to :func:`quantity`."""
    _DECLARED.update({each.name: each for each in quantities})


def quantity(name: str) -> Quantity:
    """Look up a name. One that nobody has declared is of the family ``other``.

    Examples
    --------
    >>> found = quantity("plv_clustering")
    >>> found.family, found.parent, found.of_pairs
    ('network', 'plv', True)
    """
    measures = all_measures()  # this also imports the modules that declare quantities
    if name in measures:
        return _of_measure(measures[name])
    if name in _DECLARED:
        return _DECLARED[name]
    for measure in measures.values():
        for described in NETWORK_PROPERTIES:
            if name == f"{measure.name}_{described}":
                return _of_network(name, measure, described)
    return Quantity(name, name.replace("_", " "), "other")


def _of_measure(measure: Measure) -> Quantity:
    return Quantity(
        measure.name,
        measure.label,
        "measure",
        unit="dB" if measure.log else measure.unit,
        kind=measure.kind,
        unbiased=measure.unbiased,
        broadband=measure.broadband,
    )


def _of_network(name: str, edges: Measure, described: str) -> Quantity:
    label = f"{edges.label} network {described.replace('_', ' ')}"
    return Quantity(
        name, label, "network", parent=edges.name, kind=edges.kind, broadband=edges.broadband
    )


def label_of(measure: str) -> str:
    """The name of a measure, or of a derived feature, in prose.

    Examples
    --------
    >>> label_of("erp_latency"), label_of("plv_path_length"), label_of("my_index")
    ('ERP peak latency', 'phase-locking value network path length', 'my index')
    """
    return quantity(measure).label


def unit_of(measure: str) -> str:
    """The unit in which a measure or a derived feature is compared; empty if it has none.

    Examples
    --------
    >>> unit_of("power"), unit_of("erp_latency"), unit_of("plv")
    ('dB', 's', '')
    """
    return quantity(measure).unit


def stored_unit(measure: str) -> str:
    """The unit in ``measures.csv``, where power is not yet in decibels."""
    known = all_measures()
    return known[measure].unit if measure in known else unit_of(measure)


def short_labels(*measures: str) -> dict[str, str]:
    """The title of each of some measures, for panels that stand side by side.

    Examples
    --------
    >>> short_labels("plv", "msc")
    {'plv': 'PLV', 'msc': 'Coherence'}
    """
    known = all_measures()
    return {name: known[name].title for name in measures}
