"""What a notebook uses to show its results: figures, tables, sentences and exercise checks."""

from __future__ import annotations

import os
import re
import warnings
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from html import escape
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import publish_display_data
from matplotlib.figure import Figure

from compendium.cohort.base.files import output_folder, write_csv, write_file
from compendium.cohort.base.labels import default_band
from compendium.cohort.base.page_files import IN_BUILD, claim
from compendium.cohort.discovery.samples import HOW_TO_GET, SAMPLES, open_sample, sample_path
from compendium.cohort.registry import all_measures
from compendium.cohort.settings.study_file import load_study
from compendium.errors import InputError, unknown
from compendium.figures.head import use_places
from compendium.figures.theme import use_fonts_for, use_theme
from compendium.methods.core.inputs import check_choice
from compendium.publish.exercises import ROUNDING, judge_function, judge_value
from compendium.publish.markup import has_index, number, paragraph_html, table_html
from compendium.publish.notebooks import check_injected
from compendium.publish.pages import KEY

if TYPE_CHECKING:
    import xarray as xr

    from compendium.cohort.results import Cohort
    from compendium.cohort.settings.study import Study

_DPI = 150
_SLIDER_DPI = 120
_PIXELS_PER_INCH = 104
"""On the page, whatever the resolution of the file."""
_NUMBER = re.compile(r"−?[\d.]+(e[−+]\d+)?")
_CAPTION_STYLE = "font-style: italic"
_NOTE_STYLE = "border-left: 4px solid #0072B2; padding: 0.4em 0.8em"
_MOVE_SLIDER = (
    "const box = this.closest('.slider');"
    "box.querySelectorAll('img').forEach((image, i) => {"
    " image.style.display = i == this.value ? '' : 'none';"
    " if (i == this.value) box.querySelector('output').textContent = image.dataset.value; });"
)


class Chapter:
    """One run of one notebook, on one study.

    Captions and sentences are plain text, so labels from a user's files are safe in them.

    Parameters
    ----------
    name : str
        The notebook's name, such as ``"03_phase_synchronization"``.
    study : str, path or Study, default "demo"
        A built-in study's name or the path of a study file.
    out : str or path, default None
        The output folder. Default: ``build/<the study's name>``.

    Examples
    --------
    >>> with plt.rc_context():
    ...     Chapter("03_phase_synchronization", "demo").out.parts[-2:]
    ('build', 'demo')
    """

    def __init__(
        self, name: str, study: str | Path | Study = "demo", out: str | Path | None = None
    ) -> None:
        if shell := get_ipython():
            check_injected(shell.user_ns["In"])
            # Libraries look for a graphical progress bar, which no chapter needs.
            warnings.filterwarnings("ignore", "IProgress not found")
        self.name = name
        self.study = load_study(study)
        self.out = output_folder(self.study.name, out)
        self.undrawn = ""
        self._is_page = IN_BUILD in os.environ
        self._told_in: int | None = None
        self._checked_in: int | None = -1
        use_theme()

    @cached_property
    def cohort(self) -> Cohort:
        """The study's results, computed as they are asked for."""
        from compendium.cohort.results import Cohort

        cohort = Cohort(self.study, self.out, progress=not os.environ.get("COMPENDIUM_QUIET"))
        self._draw_for(cohort)
        return cohort

    def _draw_for(self, cohort: Cohort) -> None:
        """Let the figures find the cohort's channels on the head, and fonts for its labels."""
        use_places(cohort.positions)
        names = cohort.groups, cohort.conditions, cohort.subjects, cohort.bands, cohort.regions
        self.undrawn = use_fonts_for(chain(*names, cohort.channels, self.study.correlate))
        if self.undrawn:  # the report's first page says so once, in plain words
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")

    def figure(
        self,
        fig: Figure,
        name: str,
        caption: str,
        *,
        alt: str,
        data: str = "simulated",
        fold: str = "",
    ) -> None:
        """Show a figure, save it as PNG and PDF, and close it.

        Parameters
        ----------
        fig : matplotlib.figure.Figure
            The finished figure.
        name : str
            The file's name after the chapter's number: lower-case letters, digits, underscores.
        caption : str
            What it shows, in plain text.
        alt : str
            A description for readers who cannot see it.
        data : str, default "simulated"
            Where it comes from: ``simulated``, ``cohort``, ``published``, ``scheme``, or the name
            of a public recording, which is then credited.
        fold : str, default ""
            A title. In the book, the figure stays folded under it until it is opened.
        """
        label, origin = self._label(name), self._origin(data)
        if origin:
            fig.text(1, 0, origin, ha="right", va="top", size=7, color="0.4", style="italic")
        try:
            png, pdf = _render(fig)
        finally:
            plt.close(fig)
        write_file(self.path(f"figures/{label}.png"), png)
        write_file(self.path(f"figures/{label}.pdf"), pdf)
        caption = f"{caption} ({origin}.)" if origin else caption
        # These four bytes of a PNG's header are its width in pixels.
        width = round(int.from_bytes(png[16:20]) * _PIXELS_PER_INCH / _DPI)
        entry = {"kind": "figure", "label": label, "text": caption, "alt": alt, "width": width}
        entry["fold"] = fold
        self._display(
            {"image/png": b64encode(png).decode(), "text/plain": f"[figure {label}]"},
            {"image/png": {"width": width, "alt": alt}, KEY: entry},
        )
        self._paragraph("caption", caption, _CAPTION_STYLE)

    def cohort_figure(
        self, fig: Figure, name: str, caption: str, *, alt: str, fold: str = ""
    ) -> None:
        """Show a figure of the study's own data, which says so if they are simulated.

        Parameters
        ----------
        fig : matplotlib.figure.Figure
            The finished figure.
        name : str
            The file's name after the chapter's number: lower-case letters, digits, underscores.
        caption : str
            What it shows, in plain text.
        alt : str
            A description for readers who cannot see it.
        fold : str, default ""
            A title. In the book, the figure stays folded under it until it is opened.
        """
        self.figure(fig, name, caption, alt=alt, data="cohort", fold=fold)

    def table(
        self,
        frame: pd.DataFrame,
        name: str,
        caption: str,
        *,
        data: str = "cohort",
        sortable: bool = False,
        fold: str = "",
    ) -> None:
        """Show a table, rounded, and save it in full as CSV.

        Parameters
        ----------
        frame : pandas.DataFrame
            The table.
        name : str
            The file's name after the chapter's number: lower-case letters, digits, underscores.
        caption : str
            What it shows, in plain text.
        data : str, default "cohort"
            Where it comes from: ``simulated``, ``cohort``, ``published``, ``scheme``, or the name
            of a public recording, which is then credited.
        sortable : bool, default False
            Whether, in the book, a click on a heading sorts the rows.
        fold : str, default ""
            A title. In the book, the table stays folded under it until it is opened.
        """
        label, origin = self._label(name), self._origin(data)
        saved = frame.map(_for_spreadsheets)
        write_csv(self.path(f"tables/{label}.csv"), saved, index=has_index(frame))
        caption = f"{caption} ({origin}.)" if origin else caption
        body = f'<div class="sortable">{table_html(frame)}</div>' if sortable else table_html(frame)
        self._show(
            {"kind": "table", "label": label, "text": caption, "html": body, "fold": fold},
            paragraph_html(caption, _CAPTION_STYLE) + body.replace("$", "<span>$</span>"),
            f"{caption}\n{frame.to_string(max_rows=24, float_format='{:.3g}'.format)}",
        )

    def path(self, file: str) -> Path:
        """Where to write a file of this chapter.

        Parameters
        ----------
        file : str
            Its place in the output folder, such as ``"tables/03_pairs.csv"``.

        Returns
        -------
        pathlib.Path
            In a build, the file is noted as the page's, and is removed when that is made again.
            What a notebook writes when it runs alone is the user's.
        """
        if self._is_page:
            claim(self.out, file)
        return self.out / file

    def say(self, text: str) -> None:
        """Add a paragraph that was generated from the run.

        Parameters
        ----------
        text : str
            Plain text.
        """
        self._paragraph("say", text)

    def note(self, text: str) -> None:
        """Add a boxed note, such as the reason why a section is absent.

        Parameters
        ----------
        text : str
            Plain text.
        """
        self._paragraph("note", text, _NOTE_STYLE)

    def hint(self, text: str) -> None:
        """Add a note that only a notebook shows, such as what else the study could ask for.

        Parameters
        ----------
        text : str
            Plain text.
        """
        self._paragraph("hint", text, _NOTE_STYLE)

    def check(
        self,
        answer: Any,
        expected: Any,
        *,
        tolerance: float = 0.0,
        hint: str = "",
        mistakes: Mapping[str, Any] | None = None,
    ) -> None:
        """Tell a student whether an answer is right, to within an absolute tolerance.

        Parameters
        ----------
        answer : object
            The student's answer, or ``None`` while there is none.
        expected : object
            The right number, array or word.
        tolerance : float, default 0.0
            The largest difference that counts as right, in the unit of the answer.
        hint : str, default ""
            A way to start, shown after a wrong answer that is none of the mistakes.
        mistakes : dict of str to object, default None
            Advice, and the wrong answer for which it is shown instead of the hint.
        """
        self._verdict(*judge_value(answer, expected, tolerance, hint, mistakes or {}))

    def check_function(
        self,
        function: Callable[..., Any] | None,
        reference: Callable[..., Any],
        inputs: Callable[[np.random.Generator], tuple[Any, ...]],
        *,
        tolerance: float = ROUNDING,
        mistakes: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        """Try a student's function on fresh random input, so that there is no answer to copy.

        Parameters
        ----------
        function : callable or None
            The student's function.
        reference : callable
            Gives the right result for the same arguments, by calling the package.
        inputs : callable
            Makes a tuple of arguments from a random generator.
        tolerance : float, default 1e-06
            The largest difference that counts as right, in the unit of the result.
        mistakes : dict of str to callable, default None
            Advice, and the function of the same arguments that makes the mistake it is for.
        """
        self._verdict(*judge_function(function, reference, inputs, tolerance, mistakes or {}))

    def require_check(self) -> None:
        """Under nbgrader, fail if this cell has checked no answer, so that it gets no mark."""
        if self._checked_in != _current_cell() and os.environ.get("NBGRADER_EXECUTION"):
            raise InputError(f"this exercise needs real EEG, and was not checked. {HOW_TO_GET}")

    def recording(self, name: str) -> Any:
        """Open one of the public recordings of the lessons, or say how to get it.

        Parameters
        ----------
        name : str
            ``eyes open``, ``eyes closed``, ``fists 1`` to ``fists 3``, ``rest``, ``arithmetic``,
            ``visual task``, or ``person 1`` to ``person 10``.

        Returns
        -------
        mne.io.Raw or None
            In volts, with standard channel names and positions; ``None`` if it is not at hand.
        """
        if path := sample_path(name):
            return open_sample(path)
        # One line is enough for a cell that opens several recordings.
        cell = _current_cell()
        if cell is None or cell != self._told_in:
            self.note(f"This part uses real EEG, which is not here yet. {HOW_TO_GET}")
        self._told_in = cell
        return None

    def slider(
        self,
        draw: Callable[[Any], Figure],
        values: Sequence[Any],
        label: str,
        caption: str,
        *,
        alt: str,
        start: int = 0,
        data: str = "simulated",
    ) -> None:
        """Show a figure that the reader changes with a slider.

        Parameters
        ----------
        draw : callable
            Makes the figure for one value. Its size and its axes' limits should not change.
        values : sequence
            The slider's positions. Each is drawn in advance, so five to seven are enough.
        label : str
            What the slider sets.
        caption : str
            What the figure shows, in plain text.
        alt : str
            A description for readers who cannot see it.
        start : int, default 0
            The position at which the slider starts.
        data : str, default "simulated"
            Where it comes from, as for a figure.
        """
        frames, origin = [], self._origin(data)
        for value in values:
            fig, png = draw(value), BytesIO()
            fig.savefig(png, format="png", dpi=_SLIDER_DPI)
            plt.close(fig)
            frames.append(png.getvalue())
        width = round(fig.get_figwidth() * _PIXELS_PER_INCH)
        html = _slider_html(frames, [number(value) for value in values], label, alt, start, width)
        caption = f"{caption} ({origin}.)" if origin else caption
        entry = {"kind": "slider", "text": caption, "html": html}
        self._show(entry, html + paragraph_html(caption, _CAPTION_STYLE))

    def measure(self, name: str, band: str | None = None) -> xr.DataArray | None:
        """A measure of every recording in one band, or ``None`` after a note that says why not.

        Parameters
        ----------
        name : str
            The measure, as a study file names it, such as ``"plv"``.
        band : str, default None
            One of the study's bands, or ``"all"``. With ``None`` it is alpha, or else the first
            that has values.

        Returns
        -------
        xarray.DataArray or None
            ``recording, channel`` or ``recording, source, target``, and ``band`` with ``"all"``.
        """
        label = all_measures()[check_choice("measure", name, list(all_measures()))].label
        bands = all_measures()[name].bands_among(self.study.bands)
        band = band if all_measures()[name].banded else None
        if band not in (None, "all") and str(band) not in bands:
            raise InputError(unknown("band", str(band), bands))
        if not self.cohort.wants(name):
            self.hint(
                f"This study does not ask for {label}. To see it here, add {name} to the "
                "measures in the study file."
            )
            return None
        values = self.cohort.measure(name)
        if band is None:
            filled = [each for each in bands if values.sel(band=each).notnull().any()] or bands
            band = default_band(filled)
        values = values if band == "all" else values.sel(band=str(band))
        present = values.notnull().any([dim for dim in values.dims if dim != "recording"]).values
        if not present.all():
            reasons = [*self.cohort.failures(name).values(), *self.cohort.parameters(name)["note"]]
            why = "; ".join(list(dict.fromkeys(filter(None, reasons)))[:3]).rstrip(".")
            self.note(
                f"There is no {label} for {(~present).sum()} of {len(present)} recordings"
                + (f": {why}." if why else ".")
            )
        return values.isel(recording=present) if present.any() else None

    def findings(self, measure: str) -> None:
        """Say what differs between groups or conditions, if the study asks for the measure.

        Parameters
        ----------
        measure : str
            A name in the ``measure`` column of ``measures.csv``.
        """
        from compendium.cohort.tabulating.blocks import in_blocks
        from compendium.publish.statements import ONE_PERSON, describe

        if measure not in all_measures() or self.cohort.wants(measure):
            outcome = describe(self.tests_of(measure), measure, self.study)
            if in_blocks(self.cohort):
                outcome += f" {ONE_PERSON}"
            self.say(f"{outcome} (Simulated cohort.)" if self.study.simulated else outcome)

    def tests_of(self, measure: str) -> pd.DataFrame:
        """The rows of ``statistics.csv`` for one measure.

        Parameters
        ----------
        measure : str
            A name in the ``measure`` column of ``measures.csv``.

        Returns
        -------
        pandas.DataFrame
            In a build, which tests every measure, they have ``p_study``. A chapter that runs
            alone computes no other measure for the sake of that column.
        """
        from compendium.cohort.computing.keys import HASHES

        in_build = HASHES in os.environ
        tests = (self.cohort if in_build else self.cohort.about([measure])).statistics
        return tests[tests["measure"] == measure]

    def _verdict(self, right: bool, text: str) -> None:
        self._checked_in = _current_cell()
        self._paragraph("check", text, _NOTE_STYLE, right=right)
        if not right and os.environ.get("NBGRADER_EXECUTION"):
            raise AssertionError(text)  # which is how nbgrader learns that a cell earns no marks

    def _paragraph(self, kind: str, text: str, style: str = "", **facts: Any) -> None:
        self._show({"kind": kind, "text": text, **facts}, paragraph_html(text, style))

    def _show(self, entry: dict[str, Any], html: str, text: str | None = None) -> None:
        self._display({"text/html": html, "text/plain": text or entry["text"]}, {KEY: entry})

    def _display(self, data: dict[str, str], metadata: dict[str, Any]) -> None:
        publish_display_data(data, metadata)

    def _label(self, name: str) -> str:
        if not re.fullmatch(r"[a-z0-9_]+", name):
            raise ValueError(f"name={name!r}: use lower-case letters, digits and underscores")
        return f"{self.name.partition('_')[0]}_{name}"

    def _origin(self, data: str) -> str:
        if data in SAMPLES:
            return f"Real EEG: {SAMPLES[data].credit}"
        check_choice("data", data, ["simulated", "cohort", "published", "scheme", *SAMPLES])
        if data == "cohort" and self.study.simulated:
            return "Simulated cohort"
        return "Simulated data" if data == "simulated" else ""


def _for_spreadsheets(cell: Any) -> Any:
    """A worded number with the minus sign that a spreadsheet reads."""
    return cell.replace("−", "-") if isinstance(cell, str) and _NUMBER.fullmatch(cell) else cell


def _current_cell() -> int | None:
    return shell.execution_count if (shell := get_ipython()) else None


def _render(fig: Figure) -> tuple[bytes, bytes]:
    """A figure as PNG and as PDF. It is laid out only once, since that is the slow part."""
    fig.set_dpi(_DPI)
    if (engine := fig.get_layout_engine()) is not None:
        engine.execute(fig)
    box = fig.get_tightbbox().padded(0.06)
    png = BytesIO()
    pdf = BytesIO()
    with plt.rc_context({"figure.constrained_layout.use": False}):
        fig.set_layout_engine(None)
        fig.savefig(png, format="png", dpi=_DPI, bbox_inches=box)
        # Without a date, the same figure gives the same bytes.
        fig.savefig(pdf, format="pdf", dpi=_DPI, bbox_inches=box, metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()


def _slider_html(
    frames: Sequence[bytes], values: Sequence[str], label: str, alt: str, start: int, width: int
) -> str:
    """HTML that needs no kernel: the control, and a PNG for each of its values."""
    images = [
        f'<img src="data:image/png;base64,{b64encode(png).decode()}" alt="{escape(alt)}" '
        f'data-value="{escape(value)}" width="{width}" '
        f'style="max-width: 100%;{"" if place == start else " display: none"}">'
        for place, (png, value) in enumerate(zip(frames, values, strict=True))
    ]
    return (
        '<div class="slider tex2jax_ignore mathjax_ignore">'
        '<label style="display: flex; flex-wrap: wrap; gap: 0.7em; align-items: center">'
        f'{escape(label)} <input type="range" min="0" max="{len(frames) - 1}" value="{start}" '
        f'autocomplete="off" oninput="{escape(_MOVE_SLIDER)}"> '
        f"<output>{escape(values[start])}</output></label>{''.join(images)}</div>"
    )
