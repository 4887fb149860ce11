"""What a paper's notebook calls: it runs each item on its studies, and records the verdicts."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from compendium.cohort.base.files import output_folder
from compendium.cohort.base.recording import Prepared
from compendium.cohort.discovery.datasets import DATASETS, cache_folder
from compendium.cohort.results import Cohort
from compendium.cohort.settings.study import Study
from compendium.cohort.settings.study_file import load_study
from compendium.errors import InputError
from compendium.papers.verdicts import VERSION, Basis, Verdict
from compendium.publish.chapter import Chapter
from compendium.publish.ledger import NO_STUDY, Item, find_item
from compendium.publish.markup import paragraph_html

_FEWEST_ENTRIES = 6
"""Files or subjects of a dataset, below which a partial copy allows no comparison."""


def data_folder(data: str | Path | None) -> Path | None:
    """The folder of public datasets that was named, here or in ``COMPENDIUM_DATA``, if any."""
    named = str(data or os.environ.get("COMPENDIUM_DATA", "")).strip()
    if not named:
        return None
    if not (folder := Path(named).expanduser().resolve()).is_dir():
        raise InputError(f"--data {named}: there is no such folder")
    return folder


def at_hand(name: str, data: Path | None) -> Study | None:
    """A public study on the copy in ``data`` or on a complete one in the cache; never downloads."""
    study = load_study(name)
    dataset = DATASETS[str(study.dataset)]
    whole = len(dataset.checksums)
    places = [(cache_folder() / dataset.name / dataset.unpacked, whole)]
    if data is not None:
        local = data / dataset.name / dataset.unpacked, data / dataset.unpacked, data
        places = [*((place, min(whole, _FEWEST_ENTRIES)) for place in local), *places]
    for place, needed in places:
        if len(dataset.held_in(place)) >= needed:
            return study.model_copy(update={"dataset": None}).at(place)
    return None


class Paper(Chapter):
    """One run of one paper's notebook.

    Parameters
    ----------
    name : str
        The paper's key in the bibliography, such as ``"sakkalis2009"``.
    item : str, default None
        Make only this item, such as ``"Table III"``.
    out : str or path, default None
        The output folder. Default: ``build/papers``.
    data : str or path, default None
        A folder that holds public datasets. Default: those in the cache.
    public : bool, default True
        Whether items are made again on the public recordings that are at hand.
    """

    def __init__(
        self,
        name: str,
        item: str | None = None,
        out: str | Path | None = None,
        data: str | Path | None = None,
        public: bool = True,
    ) -> None:
        super().__init__(name, out=output_folder("papers", out))
        self.only = find_item(name, item) if item else None
        self.data = data_folder(data) if public else None
        self.wants_public = public
        self.public = False
        """Whether the item is being made on public recordings, or else on simulated ones."""
        self._stem = ""
        self._alt = ""
        self._file = ""

    @property
    def basis(self) -> Basis:
        """What a result rests on, for an item whose finding is planted in its simulation."""
        return "public" if self.public else "planted"

    def make(self, name: str, function: Callable[..., Verdict], **options: Any) -> None:
        """Make an item on its own study, and again on its public one if that is at hand."""
        item = find_item(self.name, name)
        if self.only not in (None, item):
            return
        self.say(f"In the paper: {item.shows}")
        for study in filter(None, (item.study, item.public)):
            self.public = study == item.public
            if self.public and not self._use_public(item):
                continue
            if not self.public and study != NO_STUDY:
                self.study = load_study(study)
            self._stem = f"{item.counterpart}_{study}" if self.public else item.counterpart
            self._alt = item.shows
            self._file = ""
            self._record(item, study, function(self, **options))

    def variant(self, **settings: Any) -> Cohort:
        """The current study with some settings changed. All its variants share one store."""
        study = self.study.model_copy(update=settings)
        return Cohort(study, self.out / "studies" / study.name)

    def first_recording(self) -> Prepared:
        """The current study's first recording, for which nothing needs to be computed."""
        cohort = self.variant()
        return cohort.prepared(cohort.inventory.recordings[0])

    def draw(self, fig: Figure, caption: str, *, data: str = "simulated") -> None:
        """Show the item's own figure."""
        self.figure(fig, "", caption, alt=self._alt, data=data)
        self._file = f"figures/{self._stem}.png"

    def tabulate(self, frame: pd.DataFrame, caption: str, *, data: str = "simulated") -> None:
        """Show the item's own table."""
        self.table(frame, "", caption, data=data)
        self._file = f"tables/{self._stem}.csv"

    def _use_public(self, item: Item) -> bool:
        if self.wants_public and (study := at_hand(item.public, self.data)) is not None:
            self.study = study
            return True
        dataset = load_study(item.public).dataset
        self.note(
            f"The version on public recordings was not made here. It needs the {dataset} dataset: "
            f"run “compendium fetch {dataset}” (or name a copy with --data), then “{item.command}”."
        )
        return False

    def _record(self, item: Item, study: str, verdict: Verdict) -> None:
        if not self._file:
            raise RuntimeError(f"{item.item} made no figure or table of its own")
        if item.judged != bool(verdict.basis):
            raise RuntimeError(f"the ledger is wrong about whether {item.item} tests a claim")
        claims = [
            {"Claim": c.claim, "Our criterion": c.criterion, "Measured": c.measured}
            | {"Outcome": verdict.outcome(c)}
            for c in verdict.checks
        ]
        if claims:
            self.table(pd.DataFrame(claims), "claims", "The paper's claims, judged.", data="scheme")
        row = {"paper": self.name, "item": item.item, "study": study, "file": self._file}
        counts = {"hits": verdict.hits, "misses": verdict.misses, "extras": verdict.extras}
        where = "" if study == NO_STUDY else f" on {study}"
        text = f"Verdict{where}: {verdict.sentence}"
        entry = {
            "kind": "note" if item.judged else "say",  # an illustration needs no box
            "text": text,
            "row": row | {"verdict": verdict.words} | counts,
            "basis": verdict.basis,
            "claims": [
                claim | {"basis": check.basis or verdict.basis}
                for claim, check in zip(claims, verdict.checks, strict=True)
            ],
            "version": VERSION,
        }
        self._show(entry, paragraph_html(text, "font-weight: bold"))

    def _label(self, name: str) -> str:
        return f"{self._stem}_{name}".rstrip("_")

    def _origin(self, data: str) -> str:
        if data in ("published", "scheme"):
            return ""
        return f"Public recordings, {self.study.name}" if self.public else "Simulated data"
