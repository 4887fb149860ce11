"""A study's results, computed when they are first asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from compendium.cohort.computing.cache import cached_table
from compendium.cohort.computing.keys import QUALITY, code_hash
from compendium.cohort.computing.store import digest
from compendium.cohort.discovery.variables import read_variables
from compendium.cohort.outputs import exclusive, table_inputs, write_outputs
from compendium.cohort.registry import all_features, all_measures
from compendium.cohort.tabulating import tables
from compendium.cohort.tabulating.blocks import ALONE, block_table, half_tables, in_blocks
from compendium.cohort.tabulating.measured import Measured
from compendium.cohort.tabulating.notes import Note, mismatches
from compendium.errors import InputError
from compendium.wording import joined

if TYPE_CHECKING:
    from compendium.cohort.comparing.findings import Finding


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

    @cached_property
    def notes(self) -> list[Note]:
        """Sentences on what does not match between recordings, and on what was done about it.

        Each is a string with a ``kind``, by which a program can choose among them.
        """
        notes = [*(Note(text, "listing") for text in self.inventory.notes), *mismatches(self)]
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
            return block_table(self, trials=self._whole and self.study.events is not None)

        return self._kept("blocks", self._measured, derive) if in_blocks(self) else self.table

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """The rows of ``statistics.csv``."""

        def derive() -> pd.DataFrame:
            from compendium.cohort.comparing.statistics import compare

            design = (self.groups, self.conditions, self.participants)
            rows = compare(self.compared, self.study, *design, whole=self._whole)
            if in_blocks(self):
                rows["test"] += " over blocks of one subject"
            return self.with_cautions(rows)

        return self._kept("statistics", self.fingerprint, derive)

    @cached_property
    def claims(self) -> pd.DataFrame:
        """The rows of ``claims.csv``: a verdict on each of the study's hypotheses."""

        def derive() -> pd.DataFrame:
            from compendium.cohort.comparing.claims import verdicts

            design = (self.groups, self.conditions, self.participants)
            return self.with_cautions(verdicts(self.compared, self.study, *design))

        if self._parent is not None:  # a hypothesis may be about a measure that is not in view
            return self._parent.claims
        return self._kept("claims", self.fingerprint, derive)

    def finding(self, measure: str, band: str, region: str, **levels: str) -> Finding:
        """Look up one test among the comparisons, interactions and correlations.

        Parameters
        ----------
        measure, band, region : str
            The cell, as ``measures.csv`` names it.
        **levels : str
            As many of ``a``, ``b``, ``within``, ``condition_a``, ``condition_b`` and ``variable``
            as single out a test. If several remain, the error lists them.

        Returns
        -------
        Finding
            Its numbers and cautions, which ``compendium.draw_finding`` draws.
        """
        from compendium.cohort.comparing.findings import look_up

        tables = [self.statistics, self.interactions, self.correlations]
        return look_up(tables, {"measure": measure, "band": band, "region": region}, levels)

    @cached_property
    def evidence(self) -> pd.DataFrame:
        """What could pass for a finding, in each recording: the quantities behind ``cautions``."""
        from compendium.cohort.tabulating.evidence import evidence_table

        if self._parent is not None:  # it is the same whichever measures are in view
            return self._parent.evidence
        return self._kept("evidence", self._measured, lambda: evidence_table(self))

    def with_cautions(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Say of each result what else could explain it, and how many channels it rests on.

        Parameters
        ----------
        rows : pandas.DataFrame
            Tests of this cohort's cells, with their ``p``.

        Returns
        -------
        pandas.DataFrame
            The rows, with ``cautions``, ``survives``, ``p_allowing``, ``caution_text`` and
            ``rests_on``.
        """
        from compendium.cohort.comparing.cautions import with_cautions
        from compendium.cohort.comparing.contrasts import variables

        scores = variables(self.participants, self.study.correlate)
        covariates = variables(self.participants, self.study.covariates)
        rows = with_cautions(rows, self.table, self.evidence, self.study, scores, covariates)
        return tables.with_sizes(rows, self.regions, len(self.common_channels))

    qualified = with_cautions  # its released name

    @cached_property
    def interactions(self) -> pd.DataFrame:
        """The rows of ``interactions.csv``."""

        def derive() -> pd.DataFrame:
            from compendium.cohort.comparing.statistics import interactions

            design = (self.groups, self.conditions, self.participants)
            return self.with_cautions(interactions(self.table, self.study, *design))

        return self._kept("interactions", self.fingerprint, derive)

    @cached_property
    def correlations(self) -> pd.DataFrame:
        """The rows of ``correlations.csv``."""

        def derive() -> pd.DataFrame:
            from compendium.cohort.comparing.statistics import correlations

            rows = correlations(self.table, self.study, self.conditions, self.participants)
            return self.with_cautions(rows)

        return self._kept("correlations", self.fingerprint, derive)

    @cached_property
    def reliability(self) -> pd.DataFrame:
        """The rows of ``reliability.csv``."""

        def derive() -> pd.DataFrame:
            from compendium.cohort.comparing.reliability import reliability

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
        return cached_table(self.out, name, key, derive) if self._whole else derive()

    @cached_property
    def _measured(self) -> str:
        of_tests = {"statistics", "hypotheses", "covariates", "correlate"}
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
