"""The manual's pages on the Python interface, as instructions for Sphinx's autodoc."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import compendium
from compendium.cohort.base.section import Settings
from compendium.publish.notebooks import Notebook, tags

HELPERS = {
    "methods.core.electrodes": "positions",
    "methods.core.filters": "butterworth",
    "methods.event_related.maps": "unbiased_itc",
    "methods.inference.two_sample": "adjust unpaired_tests",
    "methods.nulls.surrogates": "match_ends",
    "methods.nulls.testing": "compare_with_surrogates",
    "methods.state_space.embedding": "count_candidates",
    "methods.timefreq.morlet": "cone_of_influence morlet_scales octave_freqs",
    "methods.timefreq.power": "band_freqs morlet_density",
    "methods.timefreq.transforms": "mother_wavelet taper",
    "cohort.registry": "analysis features measure",
    "cohort.brain.signals": "template_lead_field",
    "publish.sections.surrogates": "chance_rates",
    "cohort.tabulating.network_rows": "hemispheres",
    "methods.fourier.interaction": "multivariate_interaction",
    "figures.brain": "glass_brain",
    "figures.classification": "classifier_figure",
    "figures.cohort": "matrix",
    "figures.directed": "spectral_grid",
    "figures.erp_maps": "draw_map height label_map map_grid",
    "figures.erp_waves": "traces waveforms",
    "figures.head": "topography",
    "figures.montages": "electrodes midline wiring",
    "figures.recordings": "traces",
    "figures.networks": "component_networks draw_network",
    "figures.state_space": "neighbour_scheme recurrence_scheme",
    "figures.statistics": "effect_map",
    "figures.sweeps": "draw_sweeps",
    "figures.wavelets": "resolution_cells scalogram significance_maps transform_grid",
    "simulate.cohorts": "design_named",
    "simulate.comparison": "detection_rates leaders score_truths",
    "simulate.design": "Scene",
    "simulate.mdl_trap": "literal_mdl_coupling",
    "simulate.networks": "blurred_recording modular_recording noisy_matrices relayed_recording "
    "wired_recording",
    "simulate.phases": "coupled_phases",
    "simulate.responses": "Response response_trials signatures",
    "simulate.signals": "delayed mix oscillator pink_noise shaped_noise",
    "simulate.surrogate_trials": "linear_pair rejection_rate",
    "simulate.synchronization_sweeps": "coupling_sweep noise_sweep threshold",
    "simulate.systems": "add_noise auxiliary_error observe trajectory",
    "simulate.truths": "simulate_truth",
    "simulate.var": "baccala_model simulate_var",
}
"""The public names that are imported from their own modules, as lessons and exercises do."""

_TOPICS = {
    "methods.core": "Filters, electrodes and ICA",
    "methods.fourier": "Spectra, coherence and delay",
    "methods.timefreq": "Wavelets",
    "methods.var": "Autoregressive models",
    "methods.phases": "Phase and envelopes",
    "methods.state_space": "State space",
    "methods.nulls": "Surrogates",
    "methods.networks": "Networks",
    "methods.event_related": "Event-related activity",
    "methods.inference": "Group statistics",
    "simulate": "Simulations",
    "figures": "Figures",
    "cohort": "Studies and chapters",
}
"""The title of each sub-package's page. A name from anywhere else goes on the last."""

_OPENING = """\
# Python interface

The names on these pages are the public interface. Each is shown under the path from which to
import it: `compendium.plv` is reachable after `import compendium`, and a helper such as
`compendium.simulate.signals.pink_noise` is imported from its module. Other names in the source
serve the package itself, and those that begin with an underscore can change at any time.

Frequencies are in Hz and times in seconds, unless an argument says that it counts samples.
Measures return xarray objects, and those of pairs are full matrices with the dimensions `source`
and `target`. Input that would make a result meaningless raises a `ValueError`.
"""


def public_names() -> dict[str, Any]:
    """Every public function and class, by the dotted path from which it is imported."""
    names = {f"compendium.{name}": getattr(compendium, name) for name in compendium.__all__}
    for module, helpers in HELPERS.items():
        home = import_module(f"compendium.{module}")
        names |= {f"{home.__name__}.{name}": getattr(home, name) for name in helpers.split()}
    return names


def api_page() -> str:
    """The page that lists every public name, by topic."""
    blocks = [_OPENING]
    for topic, items in _by_topic().items():
        summary = ".. autosummary::\n   :nosignatures:\n" + "".join(f"\n   ~{x}" for x in items)
        blocks += [f"## {_TOPICS[topic]}", _rst(summary)]
    return "\n\n".join(blocks) + "\n"


def used_in(notebook: Notebook) -> list[str]:
    """The public names that a chapter's lesson calls."""
    code = " ".join(cell["source"] for cell in notebook["cells"] if "lesson" in tags(cell))
    return sorted(path for path in public_names() if f"{path}(" in code)


def topic_pages(lessons: Mapping[str, Notebook] | None = None) -> dict[str, str]:
    """A page for each topic with its names in full, by the page's path in the book."""
    uses = {name: used_in(notebook) for name, notebook in (lessons or {}).items()}
    pages = {}
    for topic, items in _by_topic().items():
        entries = []
        for path, item in items.items():
            entries.append(_other_anchor(path, item) + _rst(_directive(path, item)))
            links = [f"{{doc}}`/notebooks/{name}`" for name in uses if path in uses[name]]
            entries += [f"Used in: {'; '.join(links)}"] if links else []
        name = topic.removeprefix("methods.")
        pages[f"manual/api_{name}.md"] = "\n\n".join([f"# {_TOPICS[topic]}", *entries]) + "\n"
    return pages


def _by_topic() -> dict[str, dict[str, Any]]:
    topics: dict[str, dict[str, Any]] = {topic: {} for topic in _TOPICS}
    for path, item in public_names().items():
        home = item.__module__.removeprefix("compendium.")
        topics[next(filter(home.startswith, _TOPICS), "cohort")][path] = item
    return topics


def _other_anchor(path: str, item: Any) -> str:
    """Sphinx's links back from a source file assume that all its names have one import path."""
    if item.__module__.removeprefix("compendium.") not in HELPERS:
        return ""
    home = "compendium" if path.count(".") > 1 else item.__module__
    return f'<span id="{home}.{item.__name__}"></span>\n\n'


def _directive(path: str, item: Any) -> str:
    if not isinstance(item, type):
        return f".. autofunction:: {path}"
    if issubclass(item, Exception):
        return f".. autoexception:: {path}"
    if issubclass(item, Settings):  # its fields have a page of their own
        return f".. autoclass:: {path}(**settings)"
    return f".. autoclass:: {path}\n   :members:\n   :inherited-members:"


def _rst(text: str) -> str:
    return f"```{{eval-rst}}\n{text}\n```"
