"""The columns of the participants table that ``covariates`` and ``correlate`` name."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from compendium.cohort.base.labels import Matcher, folded, listed
from compendium.cohort.base.numbers import GROUPED, THOUSANDS_ADVICE, decimal_marks, doubtful_number
from compendium.cohort.base.patterns import locate
from compendium.cohort.base.recording import Inventory
from compendium.cohort.base.sheets import heading, read_sheet
from compendium.cohort.discovery import datasets
from compendium.cohort.discovery.listing import list_runs
from compendium.cohort.discovery.participants import SUBJECT_HEADINGS, named_cells, subject_column
from compendium.cohort.settings.study import Study
from compendium.errors import InputError
from compendium.methods.inference.least_squares import GroupModel, basis_of, remainder

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_CODES = (-9999, -999, -99, -9, -1, 99, 999, 9999)
"""Numbers that often stand for a missing value."""


@dataclass
class Variables:
    """What the participants table says of the subjects."""

    table: pd.DataFrame
    """A row for each subject, by name: ``group``, and a column for each name in ``covariates`` and
    ``correlate``, of numbers or of categories. What is missing is NaN."""
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def read_variables(study: Study, inventory: Inventory) -> Variables:
    """Read a study's covariates and scores, and find what would make their tests meaningless."""
    groups = {each.subject: each.group for each in inventory.recordings}
    found = Variables(pd.DataFrame({"group": pd.Series(groups, dtype=str)}).rename_axis("subject"))
    settings = dict.fromkeys(study.covariates, "covariates")
    settings |= dict.fromkeys(study.correlate, "correlate")
    if not settings or not groups:
        return found
    try:
        columns = _cells(study, inventory, settings)
    except InputError as error:
        found.problems.append(str(error))
        return found
    for name, setting in settings.items():
        try:
            values = _values(columns[name], numeric=setting == "correlate")
        except InputError as error:
            found.problems.append(f"{setting}: {name!r} {error}")
            continue
        found.table[name] = values
        found.notes += _remarks(name, values, name in study.covariates)
    if study.covariates and not found.problems:
        _check_use(found, study, inventory)
        for name in study.correlate:
            _check_score(found, name, study)
    return found


def as_numbers(variables: pd.DataFrame) -> pd.DataFrame:
    """Covariates for least squares: a column of 0 and 1 for each category but the first.

    A subject who lacks any of them is NaN throughout.

    Examples
    --------
    >>> as_numbers(pd.DataFrame({"age": [20, 30, 40], "sex": ["F", "M", None]})).values.tolist()
    [[20.0, 0.0], [30.0, 1.0], [nan, nan]]
    """
    if variables.columns.empty:
        return variables
    numbers = pd.get_dummies(variables, drop_first=True).astype(float)
    numbers.loc[variables.isna().any(axis=1)] = np.nan
    return numbers


def _table_of(study: Study) -> Path | None:
    local = study.at(datasets.folder(study)) if study.dataset else study
    if study.participants:
        return locate(local.folder, study.participants)
    return None if study.simulated else list_runs(local).participants


def _cells(study: Study, inventory: Inventory, settings: dict[str, str]) -> dict[str, pd.Series]:
    """The text of each named column for each subject; empty where there is none."""
    name, setting = next(iter(settings.items()))
    if (path := _table_of(study)) is None:
        raise InputError(f"{setting}: {name!r} names a column, so give `participants`")
    if not path.is_file():
        raise InputError(f"participants: there is no file {path}")
    sheet = read_sheet(path, [*SUBJECT_HEADINGS, *map(heading, settings)])
    subjects = list(dict.fromkeys(each.subject for each in inventory.recordings))
    everyone = dict.fromkeys([*subjects, *(each.subject for each, _ in inventory.left_out)])
    names = sheet.column(subject_column(sheet, list(everyone)))
    closest, columns = Matcher(filter(None, names)), {}
    rows = {subject: closest(subject) for subject in subjects}
    for subject, fits in rows.items():
        if len(fits) > 1 or (fits and list(rows.values()).count(fits) > 1):
            raise InputError(
                f"participants: {sheet.name} has no row that is clearly that of {subject}; spell "
                "the subjects as the files do"
            )
    marks = decimal_marks(cell for row in sheet.rows.values() for cell in row)
    for name, setting in settings.items():
        if name == "group":
            raise InputError(f"{setting}: 'group' is confounded with the group; remove it")
        cells, given = named_cells(sheet, name, setting), {}
        if cell := doubtful_number(cells, marks):
            raise InputError(f"{setting}: {name!r} has {cell}, {THOUSANDS_ADVICE}")
        for subject, fits in rows.items():
            own = {folded(c): c for row, c in zip(names, cells, strict=True) if c and row in fits}
            if len(own) > 1:
                raise InputError(
                    f"{setting}: in {sheet.name}, {subject} has {' and '.join(own.values())} for "
                    f"{name!r}; keep one row"
                )
            given[subject] = next(iter(own.values()), "")
        columns[name] = pd.Series(given, dtype=str)
    return columns


def _values(cells: pd.Series, numeric: bool) -> pd.Series:
    """A column as numbers or, if it holds none, as categories."""
    given = cells[cells != ""]
    if given.empty:
        raise InputError("is empty for every subject")
    text = given.map(folded).str.replace("−", "-")
    is_number = text.map(lambda cell: bool(_NUMBER.fullmatch(cell)))
    if is_number.all():
        values = _numbers(text)
    elif numeric or is_number.any():
        odd = listed([f"{cell!r} for {subject}" for subject, cell in given[~is_number].items()], 3)
        other = "" if numeric else ", or write every category as a word"
        raise InputError(
            f"must hold numbers, but has {odd}. Write bare numbers and leave unknown cells empty"
            + other
        )
    else:
        values = _categories(given)
    if values.nunique() < 2:
        raise InputError(f"is {given.iloc[0]} for every subject who has a value; remove it")
    return values.reindex(cells.index)


def _numbers(text: pd.Series) -> pd.Series:
    commas, points = (text[text.str.contains(mark, regex=False)] for mark in ",.")
    # Beside whole hundreds, such as 870, even a point may be for thousands.
    hundreds = text.str.fullmatch(r"[+-]?\d{3}").any()
    for marked in (commas, points) if len(commas) or hundreds else ():
        if len(marked) and all(map(GROUPED.fullmatch, marked)):
            raise InputError(f"has {marked.iloc[0]}, {THOUSANDS_ADVICE}")
    return text.str.replace(",", ".").astype(float)


def _categories(given: pd.Series) -> pd.Series:
    """Each category in its commonest spelling, whatever the letter case."""
    spelling: dict[str, str] = {}
    for cell, _ in Counter(given).most_common():
        spelling.setdefault(folded(cell), cell)
    if len(spelling) > max(2, len(given) / 2):
        raise InputError(
            f"has {len(spelling)} categories ({listed(spelling.values(), 3)}) for {len(given)} "
            "subjects. If it is a quantity, write bare numbers; otherwise merge some"
        )
    for short, long in combinations(sorted(spelling, key=len), 2):
        if len(short) == 1 and len(long) > 3 and long.startswith(short):
            raise InputError(
                f"has both {spelling[short]!r} and {spelling[long]!r}; spell each category one way"
            )
    return given.map(lambda cell: spelling[folded(cell)])


def _remarks(name: str, values: pd.Series, covariate: bool) -> list[str]:
    notes, known = [], values.dropna()
    if len(known) < len(values):
        lacking = listed(values.index[values.isna()])
        notes.append(f"Subjects with no {name} are left out of the tests that use it: {lacking}.")
    if not pd.api.types.is_numeric_dtype(known):
        return notes
    usual = known[~known.isin(_CODES)]
    for code in sorted(set(known) - set(usual)):
        if abs(code - usual.mean()) > 4 * usual.std():
            notes.append(
                f"{name} is {code:g} for {listed(known.index[known == code])}, which is taken as a "
                "value. If it stands for a missing one, leave the cell empty."
            )
    levels = sorted(set(known))
    if covariate and 2 < len(levels) <= len(known) / 2 and set(levels) <= set(range(7)):
        notes.append(
            f"{name} ({listed(f'{level:g}' for level in levels)}) is taken as a quantity. If these "
            "are categories, write them as words."
        )
    return notes


def _check_use(found: Variables, study: Study, inventory: Inventory) -> None:
    """Refuse covariates that no test would use, or that leave nothing to tell two groups apart."""
    members = {
        factor: {
            level: {r.subject for r in inventory.recordings if getattr(r, factor) == level}
            for level in levels
        }
        for factor, levels in (("group", inventory.groups), ("condition", inventory.conditions))
    }
    apart = [
        (factor, a, b)
        for factor, levels in members.items()
        for a, b in combinations(levels, 2)
        if not levels[a] & levels[b]
        and (study.statistics.contrasts == "all" or a == next(iter(levels)))
    ]
    if not apart and not study.correlate:
        found.problems.append(
            f"covariates: no test would use {listed(study.covariates)}. Covariates adjust "
            "comparisons between groups, and correlations; between conditions, each subject is "
            "their own control. Give `group` or `correlate`, or remove `covariates`"
        )
    for factor, a, b in apart:
        both = found.table.loc[sorted(members[factor][a] | members[factor][b]), study.covariates]
        in_b = both.dropna().index.isin(members[factor][b])
        sides = f"the {factor}s {a} and {b}"
        for level, side in ((a, ~in_b), (b, in_b)):
            if side.sum() < 2 <= len(members[factor][level]):
                found.problems.append(
                    f"covariates: fewer than two subjects of the {factor} {level} have "
                    f"{listed(study.covariates)}; fill in the table, or remove the covariate"
                )
        if min(in_b.sum(), (~in_b).sum()) >= 2:
            _check_overlap(found, both.dropna(), in_b, sides)


def _check_score(found: Variables, name: str, study: Study) -> None:
    """Refuse a score that the covariates determine."""
    others = [other for other in study.covariates if other != name]
    known = found.table[[name, *others]].dropna()
    if not others or known[name].nunique() < 2:
        return
    score, basis = known[name].to_numpy(), basis_of(as_numbers(known[others]).to_numpy())
    unexplained = remainder(score, basis).var() / score.var()
    if unexplained < 1e-9:
        found.problems.append(
            f"correlate: nothing is left of {name!r} after allowing for {listed(others)}; remove "
            "one of them"
        )


def _check_overlap(found: Variables, both: pd.DataFrame, in_b: np.ndarray, sides: str) -> None:
    alone = [[name] for name in both.columns]
    for names in (*alone, list(both.columns)):
        model = GroupModel(in_b, as_numbers(both[names]).to_numpy())
        if model.obstacle():
            why = f"cannot be allowed for between {sides}: {model.obstacle()}"
            if model.confounded and model.dof >= 0:
                why = f"is confounded with {sides}, so no test can tell its effect from theirs"
            named = " with ".join(map(repr, names))
            found.problems.append(f"covariates: {named} {why}. Remove it from `covariates`")
            return
    for name, values in both.select_dtypes("number").items():
        if values[in_b].min() > values[~in_b].max() or values[in_b].max() < values[~in_b].min():
            found.notes.append(
                f"{name} does not overlap between {sides}. Allowing for it extends a straight "
                "line beyond the data, so the adjusted differences are uncertain."
            )
