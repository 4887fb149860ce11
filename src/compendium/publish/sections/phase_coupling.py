"""Chapter 3: the measures of phase and of envelopes in a cohort."""

from compendium.cohort.quantities import short_labels
from compendium.cohort.reporting import pair_summaries
from compendium.figures.coupling import pair_panels
from compendium.figures.theme import plain
from compendium.publish.chapter import Chapter
from compendium.publish.sections.pairwise import Family, show_distance_figure, show_notes

LABELS = short_labels("plv", "pli", "wpli", "dwpli", "ciplv", "aec", "aec_orth")
_PARAMETERS = {
    "trim_s": "Left out at each end (s)",
    "duration_s": "Used of each window (s)",
    "segments": "Segments",
    "bins": "Bins",
}


def show_parameters(chapter: Chapter, family: Family) -> None:
    """Tabulate how much of each window the main measure used."""
    if not family.values:
        return
    used, label = chapter.cohort.parameters(family.main), family.labels[family.main]
    caption = f"{label}: the data that each estimate rests on (medians over recordings)."
    chapter.table(pair_summaries.median_parameters(used, _PARAMETERS), "parameters", caption)
    show_notes(chapter, used)


def show_chance(chapter: Chapter, family: Family) -> None:
    """Tabulate PLV and wPLI beside what chance gives."""
    checked = {name: each for name, each in family.values.items() if name in ("plv", "wpli")}
    levels = pair_summaries.phase_chance(chapter.cohort, checked)
    if levels.empty:
        chapter.note("The chance level needs plv or wpli, and recordings of at least two windows.")
        return
    levels["measure"] = levels["measure"].map(family.labels)
    chapter.table(
        pair_summaries.chance_by_cell(levels),
        "cohort_chance",
        f"The mean over all pairs in the {family.band} band beside its chance level, which comes "
        "from up to 12 channels and 4 windows of each recording. SE is the standard error over "
        "subjects.",
    )
    chapter.say(
        " ".join(
            f"The mean {label} is {row['observed']:.2f}, where chance gives {row['chance']:.2f}."
            for label, row in pair_summaries.chance_overall(levels).iterrows()
        )
    )


def show_distance(chapter: Chapter, family: Family) -> None:
    """Draw each measure against the distance between electrodes."""
    if not family.has_distances():
        chapter.note(
            "This needs a phase measure, and three pairs of channels with known positions."
        )
        return
    pairs, columns = family.pairs(), list(family.labels.values())
    fig = pair_panels(pairs, "distance", columns, share=True)
    fig.supylabel(f"Mean in {plain(family.band)}", size="medium")
    show_distance_figure(chapter, fig, pairs, columns, what="each measure")
