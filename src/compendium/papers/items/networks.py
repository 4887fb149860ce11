"""Sakkalis and Zervakis (2009), Figs. 4 and 5: networks of electrodes and of components."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import compendium
from compendium.cohort.tabulating.network_rows import comparable, hemispheres
from compendium.figures.networks import component_networks, networks
from compendium.methods.core.inputs import Array
from compendium.papers.paper import Paper
from compendium.papers.procedures import ALPHA, tested_links
from compendium.papers.verdicts import Basis, Check, Verdict, of_checks, of_findings, tally
from compendium.simulate.scalp import TEN_TWENTY, gains
from compendium.simulate.signals import oscillator

_SFREQ, _SUBJECTS, _DENSITY = 128, 10, 0.1
_GROUPS = ("control", "alcoholic")
_BANDS = {"broadband": (4, 45), "beta1": (13, 20)}
_GAMMA = (30, 45)
_SITES = {
    "frontal": "AFz",
    "left temporal": "T7",
    "right temporal": "T8",
    "parietal": "Pz",
    "occipital": "Oz",
}
_TWO_WAY = [("frontal", "occipital"), ("occipital", "parietal")]
_LINKS = {("gs", *_TWO_WAY[0])} | {("pdc", *ends[::way]) for ends in _TWO_WAY for way in (1, -1)}
"""The links that the caption of Fig. 5 names."""


def lateralization(paper: Paper) -> Verdict:
    """Fig. 4, with a test of the asymmetry that the chapter judges by eye."""
    values = _public_coherence(paper) if paper.public else _planted_coherence()
    groups = {name: values[values["group"] == name] for name in _GROUPS}
    graphs = {
        f"{name.capitalize()} ({len(part)} subjects)": compendium.threshold_graph(
            part.sel(band="broadband").mean("recording"), density=_DENSITY, weighted=True
        )
        for name, part in groups.items()
    }
    paper.draw(
        networks(graphs, "Coherence"),
        f"Each group's mean coherence at 4 to 45 Hz, with the strongest {_DENSITY:.0%} of the "
        "edges. The chapter names neither a measure nor a threshold, so both are ours.",
    )
    left, right = hemispheres(values["source"].values.tolist())
    checks = []
    for band, words in {"broadband": "broadband", "beta1": "lower beta"}.items():
        own = [
            compendium.threshold_graph(x.sel(band=band), density=_DENSITY) for x in groups.values()
        ]
        sides = [abs(compendium.lateralization(x, left=left, right=right)).values for x in own]
        test = compendium.difference_test(*sides).iloc[0]
        checks.append(
            Check(
                f"The {words} network is less lateralized in alcoholism",
                "the subjects' |left − right| / (left + right) is lower, by Welch's test",
                f"controls {test.mean_a:.2f}, alcoholism {test.mean_b:.2f}, p = {test.p:.2g}",
                test.difference < 0 and test.p < ALPHA,
            )
        )
    return of_checks(paper.basis, checks)


def _public_coherence(paper: Paper) -> xr.DataArray:
    cohort = paper.variant()
    stored = cohort.measure("msc_pooled")
    bands = [comparable(stored.sel(band=band), cohort.common_channels) for band in _BANDS]
    complete = [band for band in bands if band is not None]
    return xr.concat(complete, "band", join="inner").transpose("recording", ...)


def _planted_coherence() -> xr.DataArray:
    """Blurred noise with a wide source under the left hemisphere, or under both."""
    rng, subjects = np.random.default_rng(0), []
    for sites in (["C3"], ["C3", "C4"]):
        mixing = np.hstack([gains(TEN_TWENTY, TEN_TWENTY, 22), 3 * gains(TEN_TWENTY, sites, 35)])
        for _ in range(_SUBJECTS):
            sizes = rng.lognormal(0, 0.3, mixing.shape[1])
            sources = rng.standard_normal((mixing.shape[1], 30 * _SFREQ))
            spectrum = compendium.coherence(_on_cap(mixing * sizes @ sources), _SFREQ)
            bands = [spectrum.sel(freq=slice(*edges)).mean("freq") for edges in _BANDS.values()]
            subjects.append(xr.concat(bands, pd.Index(list(_BANDS), name="band")))
    groups = ("recording", np.repeat(_GROUPS, _SUBJECTS))
    return xr.concat(subjects, "recording").assign_coords(group=groups)


def _on_cap(values: Array) -> xr.DataArray:
    return xr.DataArray(values, {"channel": list(TEN_TWENTY)}, ("channel", "time"))


def components(paper: Paper) -> Verdict:
    """Fig. 5: links between five regions' components, tested and averaged over subjects."""
    stack = _public_networks(paper) if paper.public else _planted_networks(coupling=0.2)
    tests = _tests(stack)
    found = _significant(tests["p, above its floor"])
    graphs = []
    for name in ("gs", "pdc"):
        mean = (stack[name] - stack[f"{name}_floor"]).mean("subject")
        kept = xr.zeros_like(mean)
        for _, a, b in (link for link in found if link[0] == name):
            for ends in [(a, b)] if name == "pdc" else [(a, b), (b, a)]:
                kept.loc[ends] = mean.loc[ends]
        graphs.append(kept)
    electrodes = stack["electrodes"].mean("subject").rename(channel="source", other="target")
    strongest = compendium.threshold_graph(electrodes, density=_DENSITY, weighted=True)
    paper.draw(
        component_networks(strongest, *graphs),
        f"Gamma networks (30 to 45 Hz), averaged over {stack.sizes['subject']} subjects. Left: the "
        f"strongest {_DENSITY:.0%} of the edges between electrodes, by the index N of generalized "
        "synchronization (GS). Middle and right: the links between regional components that are "
        "significantly above their floor, which is their value with the components misaligned.",
    )
    rows = {f"These subjects: {p}": tally(_LINKS, _significant(tests[p])) for p in tests}
    if not paper.public:
        null = _tests(_planted_networks(coupling=0))
        rows |= {f"No link planted: {p}": tally(set(), _significant(null[p])) for p in null}
    paper.table(
        pd.DataFrame(rows).T.rename_axis("Subjects and test"),
        "tests",
        "Two tests of every link. The first is our reading of the chapter's. Imperfect unmixing "
        "can lift every link above its floor, so the second asks whether a link is stronger than "
        "its subject's median link. That is a ranking, which can also mark links that leak.",
    )
    paper.table(tests.loc[sorted(_LINKS)], "links", "The chapter's five links, with corrected p.")

    def check(claim: str, test: str, basis: Basis | None = None) -> Check:
        passed = _significant(tests[test])
        hits, _, extras = tally(_LINKS, passed).values()
        named = [f"{name.upper()} {a}–{b}" for name, a, b in sorted(_LINKS & passed)]
        measured = (
            f"{hits} of the {len(_LINKS)} links pass ({', '.join(named) or 'none'}), and so do "
            f"{extras} of the {len(tests) - len(_LINKS)} others"
        )
        criterion = f"each link of the caption has a corrected {test}, below 0.05"
        return Check(claim, criterion, measured, hits, len(_LINKS), basis)

    claim = "Gamma components are linked from front to back, and from occipital to parietal"
    checks = [
        check(claim, "p, above its floor"),
        check("Those links, by a stricter test that we added", "p, above the rest", "varied"),
    ]
    return of_findings(paper.basis, _LINKS, found, "links above their floor", checks, len(tests))


def _tests(stack: xr.Dataset) -> pd.DataFrame:
    columns: dict[str, dict[str, pd.Series]] = {"p, above its floor": {}, "p, above the rest": {}}
    for name in ("gs", "pdc"):
        excess = stack[name] - stack[f"{name}_floor"]
        relative = excess - excess.median(["source", "target"])
        for column, values in zip(columns.values(), (excess, relative), strict=True):
            column[name] = tested_links(values, directed=name == "pdc")
    table = pd.DataFrame({title: pd.concat(p, names=["measure"]) for title, p in columns.items()})
    return table.reindex(table.index.union(sorted(_LINKS)))


def _significant(p: pd.Series) -> set[Any]:
    return set(p.index[p < ALPHA])


def _stacked(subjects: list[xr.Dataset]) -> xr.Dataset:
    stack = xr.concat(subjects, "subject", join="inner", combine_attrs="drop")
    return stack.sel(source=list(_SITES), target=list(_SITES))


def _public_networks(paper: Paper) -> xr.Dataset:
    graphs = paper.study.graphs.model_copy(update={"component_band": "gamma"})
    cohort = paper.variant(graphs=graphs, groups={"c": "control"})
    return _stacked(list(cohort.analysis("component_network").values()))


def _planted_networks(coupling: float) -> xr.Dataset:
    rng, subjects = np.random.default_rng(0), []
    for _ in range(_SUBJECTS):
        mixed = gains(TEN_TWENTY, list(_SITES.values()), 32) @ _gamma_sources(coupling, rng)
        scalp = _on_cap(mixed + 0.2 * rng.standard_normal(mixed.shape))
        network = compendium.component_network(scalp, _SFREQ, band=_GAMMA, seed=rng)
        n = compendium.interdependence(scalp[:, : 8 * _SFREQ], _SFREQ, band=_GAMMA)["N"]
        n = n.rename(source="channel", target="other")
        subjects.append(network.assign(electrodes=(n + n.values.T) / 2))
    return _stacked(subjects)


def _gamma_sources(coupling: float, rng: np.random.Generator) -> Array:
    """Resonators at 37 Hz that bursts of noise excite, and that hear each other after 31 ms."""
    names, shape = list(_SITES), (len(_SITES), 20 * _SFREQ)
    links = np.zeros((len(names), len(names)))
    for a, b in _TWO_WAY:
        links[names.index(a), names.index(b)] = links[names.index(b), names.index(a)] = coupling
    x = rng.standard_normal(shape) * np.exp(0.6 * oscillator(shape, _SFREQ, freq=2, seed=rng))
    radius, turn = 0.8, np.cos(2 * np.pi * 37 / _SFREQ)
    for t in range(4, shape[1]):
        x[:, t] += 2 * radius * turn * x[:, t - 1] - radius**2 * x[:, t - 2] + links @ x[:, t - 4]
    return x
