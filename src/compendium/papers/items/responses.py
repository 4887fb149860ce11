"""Iordanidou (2012), Figs. 4.5 and 4.6: an example of each kind of response."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

import compendium
from compendium.cohort.measures.event_maps import trials_of
from compendium.figures.erp_maps import height, map_grid
from compendium.methods.timefreq.morlet import octave_freqs
from compendium.papers import kinds
from compendium.papers.items.components import decomposed
from compendium.papers.paper import Paper
from compendium.papers.verdicts import Check, Verdict, of_checks, of_findings
from compendium.simulate.responses import SFREQ, Response, response_trials
from compendium.simulate.signals import pink_noise

Rule = Callable[[xr.Dataset, int], kinds.Response | None]
Example = tuple[str, Response, Response | None]
"""A kind, the response that is planted for it, and a second response beside it, if any."""
Place = tuple[float, float]
"""The time and frequency at which an arrow points."""

_MEASURES = ["se", "pic", "psic", "erd"]
_TRIALS = 52
_REPEATS = 20
_BACKGROUND = 12  # µV of further noise, which keeps the brief responses from filling the maps
_SECOND_SIZE = 0.6  # of a second response's rhythm, so that the first stays the main one

# The bands and the order in time are those of section 4.5.1. The sizes are ours.
_DELTA = {"rhythm": 2.5, "start": -0.05, "end": 0.65}
_EARLY = {"rhythm": 6.5, "start": -0.05, "end": 0.3}
_LATE = {"start": 0.35, "end": 0.9}
_LOCKED: list[Example] = [
    (kinds.LOCKED[0], Response(1, 1.8, **_DELTA), Response(gain=2, start=0, end=0.3)),
    (kinds.LOCKED[1], Response(1, **_EARLY), Response(gain=0.2, rhythm=4.5, **_LATE)),
    (kinds.LOCKED[2], Response(0.55, **_DELTA), Response(1, **_EARLY)),
    (kinds.LOCKED[3], Response(0.55, 1.8, **_DELTA), Response(1, 1.6, **_EARLY)),
    (kinds.LOCKED[4], Response(evoked=10, rhythm=6.5, start=0, end=0.22), None),
]
_INDUCED: list[Example] = [
    ("theta increase", Response(induced=2, rhythm=5.5, **_LATE), None),
    ("alpha increase", Response(gain=2, rhythm=11, **_LATE), None),
    ("theta increase", Response(gain=2, rhythm=5, start=0.55, end=1.05), Response(1, 2, **_EARLY)),
    ("alpha decrease", Response(gain=0.3, **_LATE), Response(1, 2, **_EARLY)),
]


def locked_kinds(paper: Paper) -> Verdict:
    """Fig. 4.5."""
    if paper.public:
        return _found(paper, _LOCKED, kinds.locked_response, kinds.induced_response)
    verdict = _planted(paper, _LOCKED, kinds.locked_response)
    lasting = _sorted(_maps(Response(evoked=2, **_DELTA), None, seed=0), kinds.locked_response)
    resets = sum(count for kind, count in lasting.items() if "resetting" in kind)
    paper.say(
        "The thesis assumes that an added wave is brief. We also added a lasting delta wave, and "
        f"reset nothing: the rules called it a resetting in {resets} of {_REPEATS} experiments."
    )
    return verdict


def induced_kinds(paper: Paper) -> Verdict:
    """Fig. 4.6."""
    if paper.public:
        return _found(paper, _INDUCED, kinds.induced_response, kinds.locked_response)
    return _planted(paper, _INDUCED, kinds.induced_response)


def _planted(paper: Paper, examples: Sequence[Example], rule: Rule) -> Verdict:
    """Draw the first experiment with each example, and sort all of them."""
    rows, checks = {}, []
    for number, (kind, main, second) in enumerate(examples, 1):
        maps = _maps(main, second, seed=number)
        places = [((x.start + x.end) / 2, x.rhythm) for x in (main, second) if x]
        rows[f"{number}. {kind}"] = maps.isel(channel=0), places
        named = _sorted(maps, rule)
        checks.append(
            Check(
                f"The maps show example {number}: {kind}",
                f"our rules name it so in most of {_REPEATS} experiments",
                "; ".join(f"{name} ({count})" for name, count in named.most_common()),
                named[kind] > _REPEATS / 2,
            )
        )
    paper.draw(
        _grid(rows),
        f"Simulated components of {_TRIALS} trials, each with the responses that the thesis "
        "describes for that row. The red arrow points at the planted response that names the row, "
        "and the orange arrow at a second one. SE is scaled to its own maximum, even where "
        "nothing is phase-locked.",
    )
    return of_checks("planted", checks, "examples")


def _maps(main: Response, second: Response | None, seed: int) -> xr.Dataset:
    """The maps of repeated experiments, with one channel for each."""
    rng = np.random.default_rng(seed)
    trials = response_trials(main, n_trials=_TRIALS, n_channels=_REPEATS, seed=rng)
    trials += _BACKGROUND * pink_noise(trials.shape, SFREQ, seed=rng)
    if second:
        trials += _SECOND_SIZE * response_trials(
            second, n_trials=_TRIALS, n_channels=_REPEATS, seed=rng
        )
    tmin = float(trials["time"][0])
    maps = compendium.erp_measures(trials, SFREQ, freqs=octave_freqs(2, 16), tmin=tmin)
    return maps.assign(evoked_power=maps["se"], se=maps["se"] / maps["se"].max(["freq", "time"]))


def _sorted(maps: xr.Dataset, rule: Rule) -> Counter[str]:
    found = [rule(maps.isel(channel=index), _TRIALS) for index in range(_REPEATS)]
    return Counter(response.kind if response else "nothing" for response in found)


def _found(paper: Paper, examples: Sequence[Example], rule: Rule, second_rule: Rule) -> Verdict:
    """Sort a recording's components, and draw the clearest of each kind, then of the rest."""
    prepared, _, maps = decomposed(paper)
    n_trials = len(trials_of(prepared))
    components = [maps.sel(component=number) for number in maps["component"].values]
    found = [(response, own) for own in components if (response := rule(own, n_trials))]
    found.sort(key=lambda each: -each[0].strength)
    names = [response.kind for response, _ in found]
    published = [kind for kind, *_ in examples]
    order = list(dict.fromkeys([*published, *names]))
    clearest = [names.index(kind) for kind in order if kind in names]
    rows = {}
    for index in list(dict.fromkeys([*clearest, *range(len(found))]))[: len(examples)]:
        response, own = found[index]
        places = [(x.time, x.freq) for x in (response, second_rule(own, n_trials)) if x]
        rows[f"IC {own['component'].item()}, {response.kind}"] = own, places
    paper.draw(
        _grid(rows),
        f"The clearest example of each kind among {len(components)} components, and then the next "
        "clearest. The red arrow points at the activity that was sorted, and an orange one at any "
        "response of the other family, phase-locked or induced. As in the thesis, these can lie "
        "under the veil, where edge effects reach.",
    )
    counts = [(kind, kind in published, names.count(kind)) for kind in order]
    table = pd.DataFrame(counts, columns=["Kind", "In the thesis's figure", "Our components"])
    paper.table(table, "kinds", f"The {len(found)} components that show such a response.")
    return of_findings("public", set(published), set(names), "patterns, whose causes are unknown")


def _grid(rows: dict[str, tuple[xr.Dataset, list[Place]]]) -> Figure:
    """Draw each row's maps, with a red arrow at its first place and an orange one at its second."""
    fig = map_grid({name.replace(", ", ",\n"): own for name, (own, _) in rows.items()}, _MEASURES)
    for ax in fig.axes[: len(_MEASURES)]:
        for row, (own, places) in enumerate(rows.values()):
            for (time, freq), colour, side in zip(
                places, ("red", "orange"), (16, -16), strict=False
            ):
                tip = time, height([freq], own["freq"])[0] - row
                style = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.5}
                ax.annotate("", tip, (side, 14), textcoords="offset points", arrowprops=style)
    return fig
