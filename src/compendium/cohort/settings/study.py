"""The study: every setting of one analysis, checked."""

from __future__ import annotations

from difflib import get_close_matches
from math import inf
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    PrivateAttr,
    field_validator,
    model_validator,
)

from compendium.cohort.base.channels import canonical
from compendium.cohort.base.labels import folded
from compendium.cohort.base.section import BandEdges, Label, Labels, OneOrMore, Settings
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.cleaning import Clean
from compendium.cohort.settings.events import Events
from compendium.cohort.settings.graphs import Graphs
from compendium.cohort.settings.hypotheses import Hypothesis
from compendium.cohort.settings.overrides import Override
from compendium.cohort.settings.preparation import Bipolar, Filter, Reject, Segment
from compendium.cohort.settings.reading import Reading
from compendium.cohort.settings.sources import DEFAULTS, Sources, measure_problems
from compendium.cohort.settings.statistics import Classify, Statistics
from compendium.cohort.settings.surrogates import Surrogates
from compendium.errors import unknown

DEFAULT_BANDS = {
    "delta": (1.0, 4.0),
    "theta": (4.0, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 45.0),
}
NamedReference = Literal["as recorded", "average", "linked ears", "bipolar", "csd", "infinity"]
NAMED_REFERENCES = get_args(NamedReference)
_OTHER_REFERENCES = ("average", "csd", "as recorded")
QUESTIONS = (
    *("group", "groups", "conditions", "conditions_from", "correlate", "hypotheses"),
    *("measures", "retest", "robustness"),
)
"""The settings that say what a study asks. An alternative must ask the same."""
_ON = ("auto", "true", "yes", "on")
_OFF = ("none", "false", "no", "off")
SIMULATED = "simulated:"
_FLAT = 0.7
"""Up to this share of its edge, a low-pass filter takes under 0.5 dB; inversely for a high-pass."""


Members = Annotated[list[Label | tuple[Label, Label]], OneOrMore]


class Between(Settings):
    """A region of the pairs that link two sets of channels."""

    between: tuple[Labels, Labels]
    """The two sets. A directed measure is read from the first to the second."""

    @field_validator("between")
    @classmethod
    def _apart(cls, sets: tuple[list[str], list[str]]) -> tuple[list[str], list[str]]:
        if not all(sets):
            raise ValueError("each of the two lists needs a channel")
        if both := set(map(canonical, sets[0])) & set(map(canonical, sets[1])):
            raise ValueError(f"{', '.join(sorted(both))} is in both lists; keep it in one")
        return sets


class Study(Settings):
    """The settings of a study, as a study file gives them. Only ``recordings`` is required.

    Each keyword is a setting on the manual's page of settings, and a section is a dictionary.
    Relative paths start from the current folder.

    Examples
    --------
    >>> Study(recordings="{group}/{subject}.edf", filter={"low": 1}).filter.low
    1.0
    """

    name: Label = "study"
    """The study's name in the book. Default: the study file's name, or its folder's if it is
    `study.yml`."""
    description: str = ""
    """A few sentences on the cohort, shown in the book."""
    credit: str = ""
    """Who made the recordings and on what terms, shown in the book."""
    recordings: Label
    """A file pattern with `{subject}`, `{group}`, `{condition}`, `{run}` and `*` (`{number}`
    stands for subjects that are numbered within their group); a BIDS root; a table of files; or
    `simulated:DESIGN`. Relative to the study file."""
    dataset: Label | None = None
    """A public dataset to download on first use. Paths are then relative to it."""
    participants: Label | None = None
    """A table with one row per subject (CSV, TSV or xlsx)."""
    group: Label | None = None
    """The column of `participants` that holds the group."""
    groups: dict[Label, Label] | None = None
    """Renames and orders the groups; a list only orders. The first is the baseline, and groups
    that are not named are left out."""
    conditions: dict[Label, Label] | None = None
    """Likewise for conditions, whether they are named by files, events or states."""
    conditions_from: Literal["files", "events", "states"] = "files"
    """With `events`, each kind of event is a condition, and its trials are the windows of every
    measure. With `states`, each label is a condition: that of an annotation with a duration, or a
    value in the marker column or channel. If the files' names give conditions too, the
    levels join as `pre_target`."""
    covariates: Labels = []
    """Columns of `participants`, such as age and sex, to allow for when groups are compared."""
    correlate: Labels = []
    """Numeric columns of `participants`, such as a score, to correlate with every measure."""
    exclude: Labels = []
    """Subjects to leave out."""
    sfreq: PositiveFloat | None = None
    """The sampling rate in Hz, for files that do not state it. A file that states another is
    followed, with a note."""
    reading: Reading = Reading()
    """What else a file leaves unsaid."""
    channels: Labels | None = None
    """The channels to analyse; an average reference is taken over these alone. Default: every
    scalp channel."""
    clean: Clean | None = None
    """`auto` removes mains and drift, interpolates bad channels and removes artefact components.
    A section sets each step. Default: `none`."""
    overrides: dict[Label, Override] = {}
    """Your corrections to the cleaning, under each file's name in `quality.csv`."""
    reference: NamedReference | Labels | Bipolar = "as recorded"
    """`as recorded`, `average`, `linked ears`, a list of channels whose mean is subtracted,
    `bipolar` for the longitudinal chains, `{bipolar: [[F3, C3], ...]}`, `csd` for the surface
    Laplacian, or `infinity` for the reference electrode standardization technique (REST)."""
    notch: Annotated[list[PositiveFloat], OneOrMore] = []
    """Mains frequencies to remove, in Hz."""
    filter: Filter = Filter()
    """A zero-phase Butterworth filter, applied before windows are cut."""
    resample: PositiveFloat | None = None
    """Resample every recording to this rate, in Hz."""
    segment: Segment = Segment()
    """The part of each file to analyse."""
    window: PositiveFloat = 10.24
    """Measures are averaged over clean windows of this many seconds. Files of shorter epochs
    use each epoch as one window."""
    max_windows: PositiveInt | None = None
    """Use only the first so many clean windows of each recording."""
    equalize: bool | Literal["conditions"] = False
    """With `true`, every recording gets as many windows, and as many trials, as the one with the
    fewest. With `conditions`, only each subject's own recordings are made equal."""
    reject: Reject = Reject()
    """When a window is dropped."""
    bands: dict[Label, BandEdges] = Field(default=DEFAULT_BANDS, min_length=1)
    """Frequency bands in Hz, the lower edge included."""
    regions: dict[Label, Members | Between] | None = None
    """Each region's channels, or its pairs as `[[C3, P3], ...]` (for a directed measure, from the
    first to the second), or `{between: [[F3, F4], [P3, P4]]}` for every pair with one end in each
    list. Default: lobes by hemisphere from the channel names, the midline, and
    `all`, each with the channels that most recordings have."""
    sources: Sources | None = None
    """`auto` measures at 135 places in the brain instead of at the electrodes. The places are then
    the channels, and their networks and the pairs of networks are the default regions."""
    measures: Labels = ["power", "msc", "plv"]
    """The measures to compute for every recording. With `sources`, the default is `power` and
    `mim`."""
    options: dict[str, Any] = {}
    """Settings of single measures, under each measure's name."""
    events: Events | None = None
    """Turns on the event-related analysis."""
    surrogates: Surrogates = Surrogates()
    """The surrogate test of the cohort. A book or report has it if this section is given, even as
    `{}`."""
    graphs: Graphs = Graphs()
    """How matrices become networks. A book or report has a page on them if this section is given,
    even as `{}`."""
    statistics: Statistics = Statistics()
    """How groups and conditions are compared."""
    hypotheses: list[Hypothesis] = []
    """Claims stated in advance, each of which gets a verdict."""
    robustness: Literal["auto"] | dict[Label, dict[str, Any]] | None = None
    """Runs the study again under other choices, and says of each finding whether it holds. `auto`
    takes the other references that the cap allows: `average`, `csd` and `as recorded`; with
    `sources` it takes the other inverse. Or name each alternative,
    with the settings that replace the study's: `{uncleaned: {clean: none}}`."""
    retest: tuple[Label, Label] | None = None
    """Two conditions, or two levels in the files' names, that repeat each other. `retest.csv` says
    how well each cell agrees between them."""
    classify: Classify | None = None
    """`auto` asks how well the cells tell the group of a subject who was left out."""
    seed: NonNegativeInt = 0
    """Every random stream derives from this."""

    _folder: Path = PrivateAttr(default_factory=Path.cwd)

    @property
    def folder(self) -> Path:
        """What relative paths start from."""
        return self._folder

    def at(self, folder: Path) -> Study:
        """The same study with its paths starting from another folder."""
        moved = self.model_copy()
        moved._folder = folder
        return moved

    @property
    def simulated(self) -> bool:
        """Whether the recordings come from a simulation."""
        return self.recordings.startswith(SIMULATED)

    def unit_for(self, unit: str) -> str:
        """A unit that involves µV, as the reference leaves it: the Laplacian divides by an area."""
        if self.sources and self.sources.inverse_for(all_measures()["power"]) == "eloreta":
            return unit.replace("µV", "(nA·m)")  # it estimates a current
        return unit.replace("µV", "(µV/cm²)") if self.reference == "csd" else unit

    @property
    def responses(self) -> Events | None:
        """``events``, if responses to them are measured. With sources they only cut trials."""
        return None if self.sources else self.events

    def asked_for(self) -> set[str]:
        """The further analyses that it turns on, and its measures if they are of electrodes."""
        analyses = {
            "clean": self.clean,
            "sources": self.sources,
            "events": self.responses,
            "ica": self.responses and self.responses.ica,
            "graphs": "graphs" in self.model_fields_set
            and self.graphs.measures_among(self.measures),
            "components": self.graphs.component_band,
            "surrogates": "surrogates" in self.model_fields_set,
            "hypotheses": self.hypotheses,
        }
        measures = () if self.sources else self.measures
        return {*measures, *(name for name, wanted in analyses.items() if wanted)}

    def alternatives(self) -> dict[str, Study]:
        """The study under each alternative of ``robustness``."""
        changes = self.robustness or {}
        if changes == "auto" and self.sources:  # the filters remove any reference
            changes = {"other inverse": {"sources": self.sources.with_other_inverse()}}
        elif changes == "auto":
            # A bipolar study's own regions name channels that no other reference has.
            bipolar = self.reference == "bipolar" or isinstance(self.reference, Bipolar)
            usable = () if bipolar and self.regions else _OTHER_REFERENCES
            changes = {name: {"reference": name} for name in usable if name != self.reference}
        own = {name: getattr(self, name) for name in self.model_fields_set - {"robustness"}}
        return {
            name: Study.model_validate(own | changed).at(self.folder)._without_idle_choices()
            for name, changed in changes.items()
        }

    def _without_idle_choices(self) -> Study:
        """An alternative that turns ICA off has no components to choose among."""
        if self.clean and self.clean.components != "off":
            return self
        none: dict[str, Any] = {"remove_components": [], "keep_components": []}
        overrides = {file: each.model_copy(update=none) for file, each in self.overrides.items()}
        return self.model_copy(update={"overrides": overrides}) if overrides else self

    def options_of(self, measure: str) -> Settings:
        """A measure's options, with defaults for those that the study leaves out.

        The default ``fit_range`` ends where the study's filters begin to bend the spectrum.
        """
        options = all_measures()[measure].options.model_validate(self.options.get(measure, {}))
        if "fit_range" not in vars(options) or "fit_range" in options.model_fields_set:
            return options
        low, high = vars(options)["fit_range"]
        low = max(low, round(max(self.high_passes, default=0) / _FLAT, 1))
        high = min(high, round((self.filter.high or inf) * _FLAT, 1))
        return options.model_copy(update={"fit_range": (low, high)}) if low < high else options

    @property
    def high_passes(self) -> list[float]:
        """The edges of the study's own high-pass filter and of its cleaning's."""
        drift = self.clean.high_pass(self.filter.low) if self.clean else None
        return [edge for edge in (self.filter.low, drift) if edge]

    @field_validator("groups", "conditions", mode="before")
    @classmethod
    def _list_only_orders(cls, value: Any) -> Any:
        if isinstance(value, list) and all(isinstance(item, str | int) for item in value):
            return {item: item for item in value}
        return value

    @field_validator("clean", "classify", "sources", mode="before")
    @classmethod
    def _auto_or_none(cls, value: Any) -> Any:
        if not isinstance(value, str | bool):
            return value
        return {} if _is_on(value, "a section of its own settings") else None

    @field_validator("reference", mode="before")
    @classmethod
    def _named_reference(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        words = folded(value).replace("_", " ").replace("-", " ")
        if words in NAMED_REFERENCES:
            return words
        # A channel's name can be close to a word as short as csd.
        if len(words) > 4 and get_close_matches(words, NAMED_REFERENCES):
            raise ValueError(unknown("reference", value, NAMED_REFERENCES))
        return [value]

    @field_validator("options")
    @classmethod
    def _by_measure(cls, options: dict[str, Any]) -> dict[str, Any]:
        return {name.lower(): given or {} for name, given in options.items()}

    @field_validator("regions")
    @classmethod
    def _channels_or_pairs(cls, regions: dict[str, Any] | None) -> Any:
        for name, members in (regions or {}).items():
            if isinstance(members, Between):
                continue
            if len({isinstance(member, str) for member in members}) != 1:
                raise ValueError(f"{name}: list some channels or some pairs, not both")
            if any(not isinstance(pair, str) and pair[0] == pair[1] for pair in members):
                raise ValueError(f"{name}: a pair needs two different channels")
        return regions

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_sources(cls, given: Any) -> Any:
        named = {str(key).lower(): given[key] for key in given} if isinstance(given, dict) else {}
        if str(named.get("sources")).strip().lower() in _OFF:
            return given
        return {name: value for name, value in DEFAULTS.items() if name not in named} | given

    def _refused_with_sources(self) -> list[str]:
        refusals = {
            "the reference must be one that all electrodes share, such as average": (
                self.reference in ("csd", "bipolar") or isinstance(self.reference, Bipolar)
            ),
            "graph measures would mostly count the ghosts of a few true links: leave out graphs, "
            "and compare the networks' means": (
                self.graphs.measures_among(self.measures) or self.graphs.component_band
            ),
            "the surrogate test is of plv and rs, which leakage drives: leave out surrogates": (
                "surrogates" in self.model_fields_set
            ),
            "a place's signal has no sign, so no response to events is measured: leave out events, "
            "or compare their trials with conditions_from: events": (
                self.events and self.conditions_from != "events"
            ),
        }
        return [f"with sources, {why}" for why, applies in refusals.items() if applies]

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if self.conditions_from == "events" and self.events is None:
            raise ValueError("conditions_from: events needs an `events` section with tmin and tmax")
        bands = list(self.bands)
        problems = self.graphs.problems(self.measures, bands) + self.surrogates.problems(bands)
        problems += measure_problems(self.measures, self.sources)
        problems += self._refused_with_sources() if self.sources else []
        if problems:
            raise ValueError("; ".join(problems))
        return self

    @field_validator("robustness", mode="before")
    @classmethod
    def _auto_or_named(cls, value: Any) -> Any:
        if not isinstance(value, str | bool):
            return value
        return "auto" if _is_on(value, "named alternatives") else None

    @field_validator("retest")
    @classmethod
    def _two_sessions(cls, sessions: tuple[str, str] | None) -> tuple[str, str] | None:
        if sessions and sessions[0] == sessions[1]:
            raise ValueError(f"give two different conditions, not {sessions[0]!r} twice")
        return sessions

    @field_validator("measures")
    @classmethod
    def _known_measures(cls, names: list[str]) -> list[str]:
        wrong = [name for name in names if name.lower() not in all_measures()]
        if wrong:
            raise ValueError("; ".join(unknown("measure", name, all_measures()) for name in wrong))
        return list(dict.fromkeys(name.lower() for name in names))


def _is_on(value: str | bool, otherwise: str) -> bool:
    """Read a setting that is turned on by ``auto`` and off by ``none``."""
    word = str(value).strip().lower()
    if word not in (*_ON, *_OFF):
        raise ValueError(f"give auto, none or {otherwise}, not {value!r}")
    return word in _ON
