"""Chapter 1: coherence and its linear relatives in a cohort."""

from compendium.cohort.quantities import short_labels
from compendium.figures import coupling
from compendium.publish.chapter import Chapter
from compendium.publish.sections import pairwise

LABELS = short_labels("msc", "msc_pooled", "msc_multitaper", "imcoh", "ar_coh", "mdl")
_WELCH_BASED = ("msc", "msc_pooled", "msc_multitaper")


def show_parameters(chapter: Chapter, family: pairwise.Family) -> None:
    """Tabulate what each Welch estimate rests on, and warn if its floor varies."""
    for name in (name for name in _WELCH_BASED if name in family.values):
        pairwise.show_median_parameters(chapter, family, name, f"{name}_parameters")
        used = chapter.cohort.parameters(name)
        label = family.labels[name]
        if used["floor"].nunique() > 1:
            chapter.note(
                f"The floor of {label.lower()} runs from {used['floor'].min():.3f} to "
                f"{used['floor'].max():.3f} between recordings, because their amounts of data "
                "differ. That alone can make a difference between groups or conditions. "
                "Set equalize: true."
            )


def show_distance(chapter: Chapter, family: pairwise.Family) -> None:
    """Draw the main measure and imaginary coherence against the distance between electrodes."""
    if not family.has_distances():
        chapter.note(
            "This needs a linear measure, and three pairs of channels with known positions."
        )
        return
    columns = [label for name, label in family.labels.items() if name in (family.main, "imcoh")]
    floor, remark = None, ""
    if family.main in _WELCH_BASED:
        floor = chapter.cohort.parameters(family.main)["floor"].mean()
        remark = "The dotted line is the floor 1/K, which independent channels give."
    fig = coupling.coherence_by_distance(family.pairs(), columns, family.band, floor)
    pairwise.show_distance_figure(chapter, family, fig, columns, "coupling", remark)


def show_estimators(chapter: Chapter, family: pairwise.Family) -> None:
    """Draw the other estimates of linear coupling against the main one."""
    others = [label for name, label in family.labels.items() if name not in (family.main, "imcoh")]
    if not others or len(family.pairs()) < 3:
        chapter.note(
            "This needs two of msc, msc_pooled, ar_coh and mdl, and three pairs of channels."
        )
        return
    pairs, main = family.pairs(), family.labels[family.main]
    chapter.cohort_figure(
        coupling.estimator_panels(pairs, main, others, other_units=[LABELS["mdl"]]),
        "cohort_estimators",
        f"The linear measures against one another in the {family.band} band. Each dot is a pair "
        "of channels, averaged over all recordings; dashed lines mark equality.",
        alt="Scatter plots of the other linear measures against coherence.",
    )
    chapter.say(
        f"Rank correlations with {main[0].lower() + main[1:]}, over pairs: "
        f"{coupling.rank_correlations(pairs, main, others)}."
    )
