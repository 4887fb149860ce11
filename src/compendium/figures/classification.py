"""One classifier, in three panels."""

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.figure import Figure

from compendium.figures.theme import PALETTE, plain


def classifier_figure(result: xr.Dataset, groups: tuple[str, str]) -> Figure:
    """Draw the ROC curve, each subject's score and the null distribution of a classifier.

    Parameters
    ----------
    result : xarray.Dataset
        From :func:`compendium.classify`.
    groups : tuple of str
        The names of the two labels, in their sorted order.

    Returns
    -------
    matplotlib.figure.Figure
        The three panels, side by side.

    Examples
    --------
    >>> from compendium import classify
    >>> result = classify(np.arange(12), np.arange(12) > 5, n_resamples=19)
    >>> len(classifier_figure(result, ("control", "patient")).axes)
    3
    """
    from sklearn.metrics import roc_curve

    fig, (curve, subjects, null) = plt.subplots(1, 3, figsize=(9, 3))
    in_b = result["label"].values == result["label"].values.max()
    scores = result["score"].values
    a, b = map(plain, groups)

    false_alarms, hits, _ = roc_curve(in_b, scores)
    curve.plot([0, 1], [0, 1], color="0.6", linestyle=":")
    curve.plot(false_alarms, hits, color=PALETTE[1])
    curve.set(xlabel=f"Share of {a} called {b}", ylabel=f"Share of {b} found", aspect=1)

    names = np.where(in_b, b, a)
    colours = {a: PALETTE[0], b: PALETTE[1]}
    sns.swarmplot(
        x=names,
        y=scores,
        hue=names,
        order=[a, b],
        palette=colours,
        size=4,
        warn_thresh=1,
        ax=subjects,
    )
    subjects.axhline(0, color="0.6", linestyle=":")
    subjects.set_ylabel("Score when left out")

    null.hist(result["null"], np.linspace(0, 1, 31), color="0.7")
    null.axvline(float(result["auc"]), color=PALETTE[1])
    null.set(xlabel="AUC", ylabel="Relabellings")
    return fig
