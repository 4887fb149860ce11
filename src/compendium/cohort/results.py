"""A study's results, computed when they are first asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from functools import cached_property
from pathlib import Path

import pandas as pd

from compendium.cohort.comparing.cautions import with_cautions
from compendium.cohort.comparing.claims import NEWER, judged
from compendium.cohort.comparing.classification import (
    Classifiers,
    classification,
    classifiers,
    refusals,
)
from compendium.cohort.comparing.comparability import comparability
from compendium.cohort.comparing.contrasts import by_contrast
from compendium.cohort.comparing.design import Design
from compendium.cohort.comparing.findings import Finding, look_up
from compendium.cohort.comparing.reliability import reliability, retest, with_icc
from compendium.cohort.comparing.robustness import robustness, with_robust
from compendium.cohort.comparing.statistics import all_tests, as_table
from compendium.cohort.comparing.testing import OVER_BLOCKS
from compendium.cohort.computing.cache import cached_table
from compendium.cohort.computing.keys import QUALITY, code_hash
from compendium.cohort.computing.store import digest
from compendium.cohort.discovery.variables import read_variables
from compendium.cohort.outputs import exclusive, inputs_of_tests, table_inputs, write_outputs
from compendium.cohort.registry import all_features, all_measures
from compendium.cohort.tabulating import tables
from compendium.cohort.tabulating.blocks import ALONE, block_table, half_tables, in_blocks
from compendium.cohort.tabulating.evidence import evidence_table
from compendium.cohort.tabulating.measured import Measured
from compendium.cohort.tabulating.notes import Note, lost_under, mismatches
from compendium.errors import InputError
from compendium.wording import joined

_BACK = -0.3
"""Head radii. Channels behind this, from the P row on, see little of the eyes."""


class Cohort(Measured):
    """The recordings of a study and everything measured on them.

    Results are read from the store in ``out``, and computed where it lacks them.

    Parameters
    ----------
    study : str, path, dict or Study, default "demo"
        A built-in study's name, the path of a study file, or the settings themselves.
    out : str or path, default None
        The output folder. Default: ``build/<the study's name>``.
    jobs : int, default None
        Worker processes. Default: the environment variable ``COMPENDIUM_JOBS``, or else 1.
    scheduler : str, default None
        The address of a Dask scheduler to use instead.
    progress : bool, default False
        Show a progress bar.

    Examples
    --------
    >>> cohort = Cohort("demo")
    >>> len(cohort.inventory.recordings), cohort.wants("plv")
    (40, True)
    """

    _parent: Cohort | None = None
    """The cohort of which this is a view."""
    _keeps_tables = True
    """False for an alternative, which shares its study's output folder."""

    @cached_property
    def notes(self) -> list[Note]:
        """Sentences on what does not match between recordings, and on what was done about it.

        Each is a string with a ``kind``, by which a program can choose among them.
        """
        notes = [
            *(Note(text, "listing") for text in self.inventory.notes),
            *mismatches(self),
        ]
        if self.study.robustness and not self._usable_alternatives():
            notes.append(
                Note("This cap allows no other reference, so robustness is unknown.", "robustness")
            )
        for name, other in self._usable_alternatives().items():
            notes += [Note(text, "robustness") for text in lost_under(name, other, self)]
        if self.study.classify:
            notes += [Note(text, "classify") for text in refusals(self.table, self.design)]
        if in_blocks(self):
            notes.append(Note(ALONE, "one subject"))
            if pooled := [each.label for each in self.measures.values() if each.pooled]:
                text = f"One subject gives no test of {joined(pooled)}, taken from all windows."
                notes.append(Note(text, "one subject"))
        return notes

    def about(self, measures: Iterable[str]) -> Cohort:
        """The same cohort, with tables that hold these measures and need nothing else computed.

        Parameters
        ----------
        measures : iterable of str
            Names in the ``measure`` column of ``measures.csv``.

        Returns
        -------
        Cohort
            A view whose ``table`` and ``statistics`` hold only these measures, and which has no
            correction over the whole study. If a name is that of a derived feature, which may
            rest on any measure, it is this cohort itself.
        """
        names = frozenset(measures)
        if not names <= set(all_measures()):
            return self
        if names not in self._views:
            view = copy(self)
            for name, member in vars(Cohort).items():
                if isinstance(member, cached_property):
                    vars(view).pop(name, None)
            view.measures = {name: each for name, each in self.measures.items() if name in names}
            view._parent = self._parent or self
            view.compute(view.measures)
            self._views[names] = view
        return self._views[names]

    def write_tables(self) -> Path:
        """Write every table and ``provenance.json``, as ``compendium run`` does.

        Returns
        -------
        pathlib.Path
            The folder of tables, within ``out``.
        """
        with exclusive(self.out):
            write_outputs(self._parent or self)
        return self.out / "tables"

    @cached_property
    def fingerprint(self) -> str:
        """Changes whenever the data, the settings or the package's code do."""
        settings, people = self.study.model_dump(mode="json"), self.participants.to_csv()
        return digest(self._tabulated, settings, self.inventory.notes, people)

    @cached_property
    def participants(self) -> pd.DataFrame:
        """Each analysed subject's group, covariates and scores, indexed by subject."""
        found = read_variables(self.study, self.inventory)
        if found.problems:
            raise InputError("\n".join(found.problems))
        return found.table.loc[list(self.subjects)]

    @cached_property
    def table(self) -> pd.DataFrame:
        """The rows of ``measures.csv``."""
        return self._kept("measures", self._tabulated, self._derive_table)

    @cached_property
    def compared(self) -> pd.DataFrame:
        """What the tests compare: ``table``, or for one subject its rows for blocks of data."""

        def derive() -> pd.DataFrame:
            self.planner.ensure(self.measures)
            return block_table(self, trials=self._whole and self.study.responses is not None)

        return self._kept("blocks", self._measured, derive) if in_blocks(self) else self.table

    @cached_property
    def design(self) -> Design:
        """The study's factors, and the questions that they allow."""
        files = (
            {each.condition: each.sources for each in self.recordings} if in_blocks(self) else {}
        )
        return Design(
            self.groups, self.conditions, self.participants, self.inventory.crossing, files
        )

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Every difference, interaction and correlation, under the names of ``statistics.csv``.

        ``kind`` says which a row is, and ``repeat`` marks one test under a second region's name.
        """

        def derive() -> pd.DataFrame:
            return self.with_details(self._bare_tests(whole=self._whole))

        return self._kept("tests", self.fingerprint, derive)

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """The rows of ``statistics.csv``."""
        return as_table(self.tests, "difference")

    @cached_property
    def interactions(self) -> pd.DataFrame:
        """The rows of ``interactions.csv``."""
        return as_table(self.tests, "interaction")

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """The rows of ``correlations.csv``."""
        return as_table(self.tests, "correlation")

    @cached_property
    def claims(self) -> pd.DataFrame:
        """The rows of ``claims.csv``: a verdict on each of the study's hypotheses."""

        def derive() -> pd.DataFrame:
            rows = self.with_details(judged(self.compared, self.study, self.design))
            return rows[[*rows.columns.drop(NEWER), *NEWER]]

        if self._parent is not None:  # a hypothesis may be about a measure that is not in view
            return self._parent.claims
        return self._kept("claims", self.fingerprint, derive)

    @cached_property
    def comparability(self) -> pd.DataFrame:
        """The rows of ``comparability.csv``: whether the two sides of a test differ in quality."""

        def derive() -> pd.DataFrame:
            tested = [self.tests, self.claims.dropna(subset="p")]
            planned = dict.fromkeys(each for rows in tested for each, _ in by_contrast(rows))
            return comparability(self.evidence, planned, self.design)

        return self._kept("comparability", self.fingerprint, derive)

    @cached_property
    def alternatives(self) -> dict[str, Cohort]:
        """The cohort under each alternative of ``robustness``, with the same store."""
        if self._parent is not None:
            others = self._parent.alternatives.items()
            return {name: each.about(self.measures) for name, each in others}
        found = {}
        for name, study in self.study.alternatives().items():
            found[name] = Cohort(study, self.out, jobs=self.jobs)
            found[name].planner.runner = self.planner.runner
            found[name]._keeps_tables = False
        return found

    @cached_property
    def robustness(self) -> pd.DataFrame:
        """The rows of ``robustness.csv``: every test under every alternative."""

        def derive() -> pd.DataFrame:
            if self._whole:
                wanted = {
                    each.planner: inputs_of_tests(each) for each in self.alternatives.values()
                }
                self.planner.ensure(beside=wanted)
            tests = {}
            for name, other in self._usable_alternatives().items():
                claims = judged(other.compared, other.study, other.design)
                tests[name] = [other._bare_tests(whole=False), claims]
            return robustness(tests)

        return self._kept("robustness", self.fingerprint, derive)

    @cached_property
    def retest(self) -> pd.DataFrame:
        """The rows of ``retest.csv``: how well each cell repeats between two sessions."""
        if self.study.retest is None:
            return self.reliability[:0]
        return retest(self.table, self.study.retest, self.design, self.study.statistics.alpha)

    @cached_property
    def classifiers(self) -> Classifiers:
        """What ``compendium.classify`` returned for each row of ``classification``."""
        if not self.study.classify:
            return {}
        return classifiers(self.table, self.evidence, self.study, self.design)

    @cached_property
    def classification(self) -> pd.DataFrame:
        """The rows of ``classification.csv``: how well the cells tell a subject's group."""
        return self._kept("classes", self.fingerprint, lambda: classification(self.classifiers))

    def finding(self, measure: str, band: str, region: str, **levels: str) -> Finding:
        """Look up one test among the comparisons, interactions and correlations.

        Parameters
        ----------
        measure, band, region : str
            The cell, as ``measures.csv`` names it.
        **levels : str
            As many of ``a``, ``b``, ``within``, ``condition_a``, ``condition_b`` and ``variable``
            as single out a test. Without ``within`` it is the main effect. If several remain, the
            error lists them.

        Returns
        -------
        Finding
            Its numbers and cautions, which ``compendium.draw_finding`` draws.
        """
        cell = {"measure": measure, "band": band, "region": region}
        return look_up([self.tests, self.claims], cell, levels)

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """Each recording's indicators of quality, and the other quantities behind ``cautions``."""
        if self._parent is not None:  # it is the same whichever measures are in view
            return self._parent.evidence
        return self._kept("evidence", self._measured, lambda: evidence_table(self.electrodes))

    def with_details(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Say of each result what else could explain it, what it rests on, and whether it holds.

        Parameters
        ----------
        rows : pandas.DataFrame
            Tests of this cohort's cells, with their ``p`` and ``effect``.

        Returns
        -------
        pandas.DataFrame
            The rows, with ``cautions``, ``survives``, ``p_allowing``, ``caution_text``,
            ``rests_on``, ``robust`` and ``icc``.
        """
        behind = frozenset(
            name
            for name, region in self.regions.items()
            if all(self.positions.get(each, (0, 0))[1] < _BACK for each in region.channels)
        )
        rows = with_cautions(rows, self.evidence, self.study, self.design, behind)
        noun = "place" if self.study.sources else "channel"
        rows = tables.with_sizes(rows, self.regions, len(self.common_channels), noun)
        rows = with_robust(rows, self.robustness, self.study.statistics.alpha)
        return with_icc(rows, self.reliability, self.design)

    qualified = with_details  # its released name

    @cached_property
    def reliability(self) -> pd.DataFrame:
        """The rows of ``reliability.csv``."""

        def derive() -> pd.DataFrame:
            odd, even = half_tables(self)
            return reliability(odd, even, self.conditions, self.study.statistics.alpha)

        return self._kept("reliability", self.fingerprint, derive)

    @property
    def _whole(self) -> bool:
        """False for a view of some measures, whose tables are not kept."""
        return self._parent is None

    @cached_property
    def _views(self) -> dict[frozenset[str], Cohort]:
        return {}

    def _kept(self, name: str, key: str, derive: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        if self._whole and self._keeps_tables:
            return cached_table(self.out, name, key, derive)
        return derive()

    def _bare_tests(self, whole: bool) -> pd.DataFrame:
        rows = all_tests(self.compared, self.study, self.design, whole=whole)
        return rows.assign(test=rows["test"] + OVER_BLOCKS) if in_blocks(self) else rows

    def _usable_alternatives(self) -> dict[str, Cohort]:
        """``auto`` passes over a reference that the cap does not allow. A named one must run."""
        usable = {}
        for name, other in self.alternatives.items():
            try:
                if other.recordings:
                    usable[name] = other
            except InputError as error:
                if self.study.robustness != "auto":
                    raise InputError(f"robustness.{name}: {error}") from None
        return usable

    @cached_property
    def _measured(self) -> str:
        of_tests = {"statistics", "hypotheses", "covariates", "correlate", "robustness", "retest"}
        of_tests.add("classify")
        study = self.study.model_dump(mode="json", exclude=of_tests)
        inputs = [[each.group, self.planner.key(QUALITY, each)] for each in self.recordings]
        recipes = [self.planner.recipe(name) for name in table_inputs(self.study)]
        return digest(code_hash(), recipes, study, inputs, self.groups, self.conditions)

    @cached_property
    def _own_rows(self) -> list[pd.DataFrame]:
        """The rows of a user's ``@features``. They may rest on anything, so none is kept."""
        parts = []
        for source in all_features() if self._whole else ():
            rows = source(self)
            if not len(rows):
                continue
            if lacking := [name for name in tables.MEASURE_COLUMNS if name not in rows]:
                raise InputError(f"the rows from {source!r} need the columns {joined(lacking)}")
            parts.append(rows[tables.MEASURE_COLUMNS])
        return parts

    @cached_property
    def _tabulated(self) -> str:
        return digest(self._measured, [rows.to_csv() for rows in self._own_rows])

    def _derive_table(self) -> pd.DataFrame:
        from compendium.cohort.tabulating.event_rows import event_features
        from compendium.cohort.tabulating.network_rows import network_features

        self.planner.ensure(table_inputs(self.study) if self._whole else self.measures)
        with self.planner.reading_only():
            rows = [
                row
                for name, measure in self.measures.items()
                for recording, result in self.stored(name)
                if "failure" not in result.attrs
                for row in tables.region_rows(recording, measure, result, self.regions)
            ]
            derived = [event_features(self), network_features(self)] if self._whole else []
        parts = [pd.DataFrame(rows, columns=tables.MEASURE_COLUMNS)]
        parts += [part for part in (*derived, *self._own_rows) if len(part)]
        table = pd.concat([part[tables.MEASURE_COLUMNS] for part in parts], ignore_index=True)
        return table.astype({"value": float}).dropna(subset="value").reset_index(drop=True)
