"""The diagrams of Iordanidou (2012), redrawn from their captions and the text round them."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from compendium.papers.paper import Paper
from compendium.papers.verdicts import Basis, Check, Verdict, of_checks
from compendium.simulate.responses import signatures

_MEASURES = {"se": "SE", "pic": "PIC", "psic": "PsIC", "erd": "ERD/ERS"}
_RELIABLE = 0.8
_FEW_TRIALS = 13
_KINDS = {
    "reset with increase": ("Resetting, power increase", ["se", "pic", "psic", "erd"]),
    "reset": ("Resetting, no power increase", ["se", "pic"]),
    "partial reset": ("Partial resetting", ["se"]),
    "additive response": ("Additive", ["se", "pic", "psic", "erd"]),
    "induced increase": ("Power increase", ["psic", "erd"]),
    "induced decrease": ("Power decrease", ["psic", "erd"]),
    "induced addition": ("Additive", ["psic", "erd"]),
}
"""Each simulated scenario's name in section 4.5.1, and the measures expected to show it there."""


def _canvas(
    height: float, xlim: tuple[float, float], ylim: tuple[float, float]
) -> tuple[Figure, Axes]:
    fig, ax = plt.subplots(figsize=(8.5, height))
    ax.set(xlim=xlim, ylim=ylim)
    ax.set_axis_off()
    return fig, ax


def _box(ax: Axes, x: float, y: float, text: str, colour: str = "#DCECF5") -> Text:
    box = {"boxstyle": "round,pad=0.45", "facecolor": colour, "edgecolor": "none"}
    return ax.text(x, y, text, ha="center", va="center", size=9, bbox=box)


def _arrow(ax: Axes, start: Text, end: Text) -> None:
    """From the right side of one box to the left side of another."""
    style = {"arrowstyle": "->", "color": "0.35", "shrinkA": 6, "shrinkB": 6}
    ax.annotate("", (0, 0.5), (1, 0.5), xycoords=end, textcoords=start, arrowprops=style)


def voices(paper: Paper) -> Verdict:
    """Fig. 2.6."""
    fig, ax = _canvas(2.6, (-0.5, 3.5), (-1, 1))
    unmixing = _box(ax, 2, 0, "ICA finds\nthe unmixing W", "#F7E0AC")
    heights = {1: 0.55, 2: -0.55}
    microphones = [_box(ax, 1, y, f"Microphone {n}\nhears both") for n, y in heights.items()]
    for (n, y), own in zip(heights.items(), microphones, strict=True):
        voice = _box(ax, 0, y, f"Voice {n}")
        for microphone in microphones:
            _arrow(ax, voice, microphone)
        _arrow(ax, own, unmixing)
        _arrow(ax, unmixing, _box(ax, 3, y, "One voice\nalone"))
    for x, text in {0: "sources s", 1: "mixtures x = As", 3: "estimates y = Wx"}.items():
        ax.text(x, -1, text, ha="center", style="italic")
    paper.draw(fig, "Two voices, two microphones, and the voices again.", data="scheme")
    return Verdict()


def trial(paper: Paper) -> Verdict:
    """Fig. 4.1."""
    fig, ax = _canvas(2.4, (-0.4, 4.7), (-1, 1))
    pause, digits = (
        _box(ax, 1.05, 0, "Pause; the ERP\nis recorded"),
        _box(ax, 2.05, 0, "Digits\nspoken"),
    )
    again = _box(ax, 2.95, 0, "The same\ntone again", "#F7E0AC")
    _arrow(ax, pause, digits)
    _arrow(ax, digits, again)
    for y, tone, order in (
        (0.55, "Low tone\n0.5 kHz", "forwards"),
        (-0.55, "High tone\n3 kHz", "backwards"),
    ):
        _arrow(ax, _box(ax, 0, y, f"{tone}, 0.1 s", "#F7E0AC"), pause)
        _arrow(
            ax, again, _box(ax, 4.15, y, f"After a {tone.split()[0].lower()} tone:\nrecall {order}")
        )
    caption = "One of the 52 trials. The digits begin about 1 s after the warning tone."
    paper.draw(fig, caption, data="scheme")
    return Verdict()


def analysis(paper: Paper) -> Verdict:
    """Fig. 4.3."""
    fig, ax = _canvas(2.4, (-0.4, 5.5), (-2, 2))
    texts = ["Trials of\n15 channels", "Infomax on\nthe joined\ntrials", "Morlet\ntransform"]
    trials, unmixed, transformed = (_box(ax, x, 0, text) for x, text in enumerate(texts))
    areas = _box(ax, 4, 0, "Main activity:\ntime, frequency\nand value")
    tests = _box(ax, 5.1, 0, "Kruskal–Wallis\nby band and\nwindow")
    for start, end in ((trials, unmixed), (unmixed, transformed), (areas, tests)):
        _arrow(ax, start, end)
    for y, name in zip((1.5, 0.5, -0.5, -1.5), _MEASURES.values(), strict=True):
        measure = _box(ax, 2.9, y, name, "#F7E0AC")
        _arrow(ax, transformed, measure)
        _arrow(ax, measure, areas)
    paper.draw(fig, "From each subject's trials to the comparison of the groups.", data="scheme")
    return Verdict()


def scenarios(paper: Paper) -> Verdict:
    """Fig. 4.4, with how often each measure responds when each kind is simulated."""
    shares = signatures(seed=0)
    responds = shares["rises"] + shares["falls"]
    fig, ax = _canvas(4, (-0.5, 6.7), (-6.6, 1))
    root = _box(ax, -0.15, -3.25, "Response")
    branches = [_box(ax, 0.95, y, text) for y, text in ((-1.5, "Phase-\nlocked"), (-5, "Induced"))]
    columns = dict(zip(_MEASURES, np.arange(4) * 0.72 + 4.15, strict=True))
    for branch in branches:
        _arrow(ax, root, branch)
    for name, x in columns.items():
        ax.text(x, 0.7, _MEASURES[name], ha="center", weight="bold")
    for row, (kind, (title, expected)) in enumerate(_KINDS.items()):
        _arrow(ax, branches[1] if "induced" in kind else branches[0], _box(ax, 2.7, -row, title))
        for name, x in columns.items():
            share = responds.loc[kind, name]
            _box(ax, x, -row, f"{share:.0%}", "#F7E0AC" if name in expected else "none")
    paper.draw(
        fig,
        "The kinds of response. Shading marks the measures that the thesis expects to show each. "
        "The numbers say in how many of 100 simulated experiments a measure does respond, judged "
        "against its own values without a response. The sizes of the responses are ours.",
    )
    partial = responds.loc["partial reset"]
    paper.say(
        "The thesis names the measures that should show a kind best, and does not say that the "
        f"others stay flat. For a partial reset it names SE, which responds in {partial.se:.0%} "
        f"of our experiments. PIC responds in {partial.pic:.0%}."
    )
    # Fewer trials stand for weaker responses, since both bring a measure nearer to its noise.
    few = signatures(n_trials=_FEW_TRIALS, seed=0)
    checks = [
        _expected("Each kind of response shows in the measures named for it", responds),
        _expected(
            f"Each kind still shows in its measures with {_FEW_TRIALS} trials instead of 52",
            few["rises"] + few["falls"],
            "varied",
        ),
    ]
    return of_checks("chosen", checks, "shaded cells")


def _expected(claim: str, responds: pd.DataFrame, basis: Basis | None = None) -> Check:
    shares = pd.concat([responds.loc[kind][names] for kind, (_, names) in _KINDS.items()])
    met = int((shares >= _RELIABLE).sum())
    criterion = f"the measure responds in {_RELIABLE:.0%} of the experiments or more"
    return Check(
        claim, criterion, f"{met} of {len(shares)} shaded cells respond", met, len(shares), basis
    )
