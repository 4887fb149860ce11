"""What has been measured on each recording of a study, as labelled arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from compendium.cohort.base.files import output_folder
from compendium.cohort.base.labels import counted, listed
from compendium.cohort.base.recording import UNIT, Inventory, Prepared, Recording
from compendium.cohort.brain.places import COLUMNS as PLACE_COLUMNS
from compendium.cohort.brain.places import network_regions
from compendium.cohort.computing.fits import CLEANING, load_fit
from compendium.cohort.computing.jobs import Account, Caps
from compendium.cohort.computing.planner import Planner
from compendium.cohort.computing.runner import Runner, default_jobs
from compendium.cohort.computing.store import Store
from compendium.cohort.discovery.discover import discover
from compendium.cohort.registry import Measure, all_analyses, all_measures
from compendium.cohort.settings.regions import Region, regions_of, shared_regions, usual_channels
from compendium.cohort.settings.study import Study
from compendium.cohort.settings.study_file import load_study
from compendium.cohort.tabulating import tables
from compendium.errors import InputError
from compendium.methods.core.electrodes import Place, front_to_back, positions
from compendium.methods.core.inputs import Band, check_choice, check_count
from compendium.methods.core.places import mean_places

_UNEVEN = 0.25
"""A difference in the share of recordings."""


class ByRecording(xr.DataArray):
    """An array whose ``sel`` takes subject, group and condition together.

    xarray allows that only with a multi-index, which could not be saved as NetCDF.
    """

    __slots__ = ()

    def sel(self, indexers: Any = None, *options: Any, **labels: Any) -> Self:
        """As :meth:`xarray.DataArray.sel`. Choosing by several labels keeps ``recording``."""
        labels = {**(indexers or {}), **labels}
        who = [name for name in UNIT if name in labels]
        if len(who) < 2 or "recording" not in self.dims:
            return super().sel(None, *options, **labels)
        wanted = {name: labels.pop(name) for name in who}
        chosen = np.all([self[name].isin(wanted[name]) for name in who], axis=0)
        if not chosen.any():
            raise KeyError(f"no recording has {wanted}")
        return self.isel(recording=chosen).sel(None, *options, **labels)


class Measured:
    """The part of :class:`compendium.Cohort` from which its tables are derived."""

    def __init__(
        self,
        study: str | Path | Mapping[str, Any] | Study = "demo",
        out: str | Path | None = None,
        *,
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: bool = False,
    ) -> None:
        self.study = load_study(study)
        self.name: str = self.study.name
        self.simulated: bool = self.study.simulated
        self.bands: dict[str, Band] = self.study.bands
        self.measures: dict[str, Measure] = {m: all_measures()[m] for m in self.study.measures}
        self.out = output_folder(self.name, out)
        self.inventory: Inventory = discover(self.study)
        self.jobs: int = default_jobs() if jobs is None else check_count("jobs", jobs)
        runner = Runner(self.jobs, scheduler, progress)
        self.planner = Planner(self.study, self.inventory.recordings, Store(self.out), runner)
        self._loaded: dict[str, dict[Recording, xr.Dataset]] = {}
        self._failures: dict[str, dict[Recording, str]] = {}

    def __repr__(self) -> str:
        """What was found. Nothing is read for this, so an unusable recording still counts."""
        found = self.inventory
        subjects = {recording.subject for recording in found.recordings}
        recordings = counted(len(found.recordings), "recording")
        heading = f"Cohort {self.name!r}: {recordings} of {counted(len(subjects), 'subject')}"
        parts = {
            "groups": found.groups,
            "conditions": found.conditions,
            "measures": list(self.measures),
            "bands": list(self.bands),
            "output": [str(self.out)],
        }
        lines = [f"  {part}: {', '.join(names)}" for part, names in parts.items() if any(names)]
        return "\n".join([heading, *lines])

    @cached_property
    def quality(self) -> pd.DataFrame:
        """The rows of ``quality.csv``: what was used of each file, and what artefacts it has."""
        return self.runs[tables.QUALITY_COLUMNS].copy()

    @cached_property
    def runs(self) -> pd.DataFrame:
        """``quality``, with further columns for facts that it gives only in words."""
        self.planner.ensure(["artefacts"])
        accounts = {each: self.planner.account(each) for each in self.inventory.recordings}
        for recording, reason in self.inventory.left_out:
            rows = [{"status": "excluded", "reason": reason}] * len(recording.sources)
            accounts[recording] = Account(rows, [])
        usable = [each for each, account in accounts.items() if account.channels]
        return tables.quality_table(accounts, _Stored(self.planner, "artefacts", usable))

    @cached_property
    def recordings(self) -> tuple[Recording, ...]:
        """The recordings that have clean windows."""
        usable = tuple(each for each in self.inventory.recordings if self.channels_of(each))
        if not usable:
            reasons = self.quality.groupby("reason", sort=False)["file"]
            lines = [f"{listed(files, 3)}: {reason}" for reason, files in reasons]
            raise InputError("\n  ".join(["no recording can be used:", *lines[:20]]))
        return usable

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The groups that have usable recordings, the baseline first."""
        found = {recording.group for recording in self.recordings}
        return tuple(name for name in self.inventory.groups if name in found)

    @cached_property
    def conditions(self) -> tuple[str, ...]:
        """The conditions that have usable recordings, the baseline first."""
        found = {recording.condition for recording in self.recordings}
        return tuple(name for name in self.inventory.conditions if name in found)

    @cached_property
    def subjects(self) -> tuple[str, ...]:
        """The subjects that have usable recordings."""
        return tuple(dict.fromkeys(recording.subject for recording in self.recordings))

    @cached_property
    def channels(self) -> list[str]:
        """Every analysed channel, front to back; with ``sources``, the places in their order."""
        if self.study.sources:
            return self.places["name"].tolist()
        return front_to_back({name for each in self.recordings for name in self.channels_of(each)})

    @cached_property
    def places(self) -> pd.DataFrame:
        """The rows of ``places.csv``: with ``sources``, where in the brain the channels are."""
        found = self.planner.places
        return pd.DataFrame(columns=PLACE_COLUMNS) if found is None else found.copy()

    @cached_property
    def electrodes(self) -> Measured:
        """The same recordings with the electrodes as channels, on which their quality is judged."""
        if not self.study.sources:
            return self
        plain = Measured(self.study.model_copy(update={"sources": None, "regions": None}), self.out)
        plain.planner = self.planner
        return plain

    @cached_property
    def common_channels(self) -> list[str]:
        """The channels that every usable recording has."""
        return front_to_back(
            set(self.channels).intersection(*map(self.channels_of, self.recordings))
        )

    @cached_property
    def positions(self) -> dict[str, Place]:
        """Each channel's place on the flat map of the head, from its name or from the files."""
        accounts = [self.planner.account(each) for each in self.inventory.recordings]
        named = positions(name for account in accounts for name in account.channels)
        return named | mean_places(account.positions for account in accounts)

    @cached_property
    def stated_regions(self) -> dict[str, Region]:
        """The study's regions or the default ones, with any channels that recordings lack."""
        if self.study.sources and not self.study.regions:
            return network_regions(self.places)
        usual = usual_channels(list(map(self.channels_of, self.recordings)))
        regions = regions_of(self.study, usual, self.positions)
        if any(name not in self.channels for each in regions.values() for name in each.channels):
            self.planner.check_channels()
        return regions

    @cached_property
    def regions(self) -> dict[str, Region]:
        """The regions over which measures are averaged: the same channels in every recording."""
        held = list(map(self.channels_of, self.recordings))
        return shared_regions(self.stated_regions, held, self.unevenly_interpolated)

    @cached_property
    def unevenly_interpolated(self) -> list[str]:
        """The channels that one group or condition has interpolated far more often than another.

        Such a channel is a weighted sum of its neighbours, which would pass for a finding.
        """
        made_up = [tables.interpolated(self.planner.account(each)) for each in self.recordings]
        often = pd.DataFrame([{c: c in own for c in self.channels} for own in made_up])
        shares = often.groupby([f"{r.group}/{r.condition}" for r in self.recordings]).mean()
        return shares.columns[shares.max() - shares.min() >= _UNEVEN].tolist()

    @property
    def caps(self) -> dict[Recording, Caps]:
        """The most windows and trials that equalizing leaves to each recording."""
        return self.planner.caps

    @property
    def hashes(self) -> dict[Recording, list[list[str]]]:
        """The SHA-256 of each file of each run of each recording."""
        return self.planner.hashes

    @property
    def computed(self) -> set[Recording]:
        """The recordings that had to be read, because the store lacked something of them."""
        return self.planner.computed

    def compute(self, names: Iterable[str]) -> None:
        """Fill the store with several results together, so that each recording is read once.

        Parameters
        ----------
        names : iterable of str
            Measures and registered analyses.
        """
        known = [*all_measures(), *all_analyses()]
        self.planner.ensure([check_choice("measure or analysis", name, known) for name in names])

    def account(self, recording: Recording) -> Account:
        """What preparation made of one recording.

        Parameters
        ----------
        recording : Recording
            One of ``inventory.recordings``.

        Returns
        -------
        Account
            Its ``channels``, their ``positions``, and the ``rows`` of its runs.
        """
        return self.planner.account(recording)

    def cleaning(self, key: str) -> xr.Dataset | None:
        """The cleaning that was fitted to one file.

        Parameters
        ----------
        key : str
            The file's ``cleaning_key`` in ``runs``.

        Returns
        -------
        xarray.Dataset or None
            As from :func:`compendium.clean`; None if the store no longer has it.
        """
        store = self.planner.store
        return load_fit(store, key) if store.has(CLEANING, key) else None

    def channels_of(self, recording: Recording) -> list[str]:
        """The analysed channels of one recording.

        Parameters
        ----------
        recording : Recording
            One of ``recordings``.

        Returns
        -------
        list of str
            Their names; none if the recording cannot be used.
        """
        electrodes = self.planner.account(recording).channels
        return self.channels if electrodes and self.study.sources else electrodes

    def wants(self, measure: str) -> bool:
        """Whether the study lists a measure.

        Parameters
        ----------
        measure : str
            The measure, as a study file names it.

        Returns
        -------
        bool
            True if it is under ``measures``.
        """
        return measure in self.measures

    def measure(self, name: str) -> xr.DataArray:
        """A measure as ``recording, channel, band`` or ``recording, source, target, band``.

        Values are NaN where a recording lacks a channel or cannot support a band.

        Parameters
        ----------
        name : str
            The measure, as a study file names it, such as ``"plv"``.

        Returns
        -------
        xarray.DataArray
            In the unit that its attribute ``unit`` gives. Each recording carries its ``subject``,
            ``group``, ``condition`` and ``n_windows``, and ``sel`` takes the first three together.
        """
        spec = all_measures()[check_choice("measure", name, list(all_measures()))]
        results = self._successes(name)
        dims = ["channel"] if spec.kind == "channel" else ["source", "target"]
        bands = spec.bands_among(self.bands)
        shape = (len(self.recordings), *[len(self.channels)] * len(dims), len(bands))
        values, n_windows = np.full(shape, np.nan), np.zeros(len(self.recordings), dtype=int)
        for i, recording in enumerate(self.recordings):
            if recording in results:
                own = [self.channels.index(channel) for channel in self.channels_of(recording)]
                values[i][np.ix_(*[own] * len(dims))] = results[recording]["value"].values
                n_windows[i] = results[recording]["n_windows"].values.max()
        who = pd.DataFrame(map(tables.identity, self.recordings)).assign(n_windows=n_windows)
        coords: dict[str, Any] = {key: ("recording", who[key].tolist()) for key in who}
        coords |= dict.fromkeys(dims, self.channels) | {"band": bands}
        attrs: dict[str, Any] = {"label": spec.label, "kind": spec.kind}
        attrs["unit"] = self.study.unit_for(spec.unit)
        attrs |= {"log": int(spec.log), "groups": self.groups, "conditions": self.conditions}
        return ByRecording(values, coords, ["recording", *dims, "band"], name, attrs)

    def parameters(self, name: str) -> pd.DataFrame:
        """The parameters that a measure used, per recording and band (medians over windows).

        Parameters
        ----------
        name : str
            The measure, as a study file names it, such as ``"plv"``.

        Returns
        -------
        pandas.DataFrame
            A row for each recording and band, a column for each parameter, and a ``note``.
        """
        results = self._successes(check_choice("measure", name, list(all_measures())))
        rows = [row for each in results.items() for row in tables.parameter_rows(*each)]
        return pd.DataFrame(
            rows, columns=None if rows else ["subject", "condition", "band", "note"]
        )

    def analysis(self, name: str) -> Mapping[Recording, xr.Dataset]:
        """An analysis of each recording that supports it, read from the store on access.

        Parameters
        ----------
        name : str
            A registered analysis, such as ``"erp"``.

        Returns
        -------
        mapping of Recording to xarray.Dataset
            The dimensions are those of the analysis.
        """
        failed = self.failures(check_choice("analysis", name, list(all_analyses())))
        return _Stored(self.planner, name, [each for each in self.recordings if each not in failed])

    def failures(self, name: str) -> dict[Recording, str]:
        """The recordings that cannot support a measure or an analysis, each with the reason.

        Parameters
        ----------
        name : str
            A measure or a registered analysis.

        Returns
        -------
        dict of Recording to str
            Empty if every recording supports it.
        """
        check_choice("measure or analysis", name, [*all_measures(), *all_analyses()])
        if name not in self._failures:
            attrs = ((each, result.attrs) for each, result in self.stored(name))
            self._failures[name] = {each: own["failure"] for each, own in attrs if "failure" in own}
        return dict(self._failures[name])

    def prepared(self, recording: Recording) -> Prepared:
        """Read and prepare one recording afresh.

        Parameters
        ----------
        recording : Recording
            One of ``recordings``.

        Returns
        -------
        Prepared
            Its ``windows``, as ``(windows, channels, samples)`` in microvolts, with their
            ``sfreq`` and ``channels``, and any ``trials``.
        """
        from compendium.cohort.preparing.prepare import prepare

        fits = self.planner.fits(recording)
        outcome = prepare(recording, self.study, *self.planner.caps[recording], None, fits)
        if outcome.prepared is None:
            raise InputError(f"{recording.label} cannot be used: {outcome.rows[0]['reason']}")
        return outcome.prepared

    def to_mne(self, subject: str, condition: str | None = None) -> Any:
        """One recording as it was analysed: cleaned, referenced, filtered and resampled.

        Parameters
        ----------
        subject : str
            One of ``subjects``.
        condition : str, default None
            One of ``conditions``. It may be left out if the subject has only one.

        Returns
        -------
        mne.io.Raw or mne.Epochs
            The analysed channels, with the events. In a ``Raw``, annotations that start with
            ``BAD_`` cover all that entered no window. Files of epochs, and conditions that are
            events, give ``Epochs``, whose ``drop_log`` says what was dropped.
        """
        from compendium.cohort.preparing.as_mne import as_mne

        check_choice("subject", subject, self.subjects)
        own = {each.condition: each for each in self.recordings if each.subject == subject}
        if condition is None and len(own) == 1:
            (condition,) = own
        recording = own[check_choice("condition", condition or "", list(own))]
        return as_mne(recording, self.study, self.caps[recording], self.planner.fits(recording))

    def stored(self, name: str) -> Iterator[tuple[Recording, xr.Dataset]]:
        """Each recording's result as the store holds it, one at a time.

        Parameters
        ----------
        name : str
            A measure or a registered analysis.

        Yields
        ------
        tuple of Recording and xarray.Dataset
            A result that the recording cannot support has only the attribute ``failure``.
        """
        self.compute([name])
        if name in self._loaded:
            return iter(self._loaded[name].items())
        return ((each, self.planner.load(name, each)) for each in self.recordings)

    def _successes(self, name: str) -> dict[Recording, xr.Dataset]:
        """Only the measure that was last asked for stays in memory."""
        self._loaded = {name: dict(self.stored(name))}
        return {each: r for each, r in self._loaded[name].items() if "failure" not in r.attrs}


class _Stored(Mapping[Recording, xr.Dataset]):
    def __init__(self, planner: Planner, name: str, recordings: list[Recording]) -> None:
        self._planner, self._name, self._recordings = planner, name, recordings

    def __getitem__(self, recording: Recording) -> xr.Dataset:
        if recording not in self._recordings:
            raise KeyError(recording)
        return self._planner.load(self._name, recording)

    def __iter__(self) -> Iterator[Recording]:
        return iter(self._recordings)

    def __len__(self) -> int:
        return len(self._recordings)
