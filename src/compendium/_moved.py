"""Released import paths, which keep working because students hold copies of the notebooks.

An old path gives the very module at the new one, so a measure is registered only once.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MODULES = {
    "cohort.backgrounds": "publish.sections.wavelet_coupling",
    "cohort.base.prose": "wording",
    "cohort.cache": "cohort.computing.cache",
    "cohort.channels": "cohort.base.channels",
    "cohort.check": "cohort.drafting.check",
    "cohort.claims": "cohort.comparing.claims",
    "cohort.comparing.designs": "cohort.comparing.statistics",
    "cohort.comparing.quantities": "cohort.quantities",
    "cohort.comparisons": "publish.sections.comparisons",
    "cohort.component_networks": "publish.sections.component_networks",
    "cohort.computing.shelf": "cohort.computing.cache",
    "cohort.conditioning": "cohort.preparing.filtering",
    "cohort.contrasts": "cohort.comparing.contrasts",
    "cohort.datasets": "cohort.discovery.datasets",
    "cohort.discover": "cohort.discovery.discover",
    "cohort.drafting.glance": "cohort.drafting.summaries",
    "cohort.event_maps": "cohort.measures.event_maps",
    "cohort.event_rows": "cohort.tabulating.event_rows",
    "cohort.event_summary": "publish.sections.event_values",
    "cohort.events": "cohort.preparing.events",
    "cohort.files": "cohort.base.files",
    "cohort.finding": "cohort.discovery",
    "cohort.finding.datasets": "cohort.discovery.datasets",
    "cohort.finding.discover": "cohort.discovery.discover",
    "cohort.finding.listing": "cohort.discovery.listing",
    "cohort.finding.participants": "cohort.discovery.participants",
    "cohort.finding.parts": "cohort.discovery.parts",
    "cohort.finding.samples": "cohort.discovery.samples",
    "cohort.finding.variables": "cohort.discovery.variables",
    "cohort.guess_analysis": "cohort.drafting.guess_analysis",
    "cohort.guess_files": "cohort.drafting.guess_files",
    "cohort.guess_pattern": "cohort.drafting.guess_pattern",
    "cohort.init": "cohort.drafting.init",
    "cohort.jobs": "cohort.computing.jobs",
    "cohort.keys": "cohort.computing.keys",
    "cohort.labels": "cohort.base.labels",
    "cohort.listing": "cohort.discovery.listing",
    "cohort.measures.by_band": "cohort.measures.shared",
    "cohort.measures.nuisance": "cohort.measures.shared",
    "cohort.measuring": "cohort.computing.measuring",
    "cohort.methods_analyses": "publish.sections.methods_analyses",
    "cohort.methods_text": "publish.sections.methods_text",
    "cohort.montage": "cohort.preparing.montage",
    "cohort.names": "cohort.preparing.channel_check",
    "cohort.network_comparisons": "publish.sections.network_values",
    "cohort.networks": "cohort.tabulating.network_rows",
    "cohort.nonlinearity": "publish.sections.surrogates",
    "cohort.notes": "cohort.tabulating.notes",
    "cohort.omnibus": "cohort.comparing.omnibus",
    "cohort.overview": "publish.sections.cohort_overview",
    "cohort.paper_tables": "papers.tables",
    "cohort.participants": "cohort.discovery.participants",
    "cohort.patterns": "cohort.base.patterns",
    "cohort.planner": "cohort.computing.planner",
    "cohort.prepare": "cohort.preparing.prepare",
    "cohort.preparing.states": "cohort.preparing.timeline",
    "cohort.preparing.tape": "cohort.preparing.timeline",
    "cohort.prose": "wording",
    "cohort.recording": "cohort.base.recording",
    "cohort.regions": "cohort.settings.regions",
    "cohort.reporting.backgrounds": "publish.sections.wavelet_coupling",
    "cohort.reporting.citations": "publish.citations",
    "cohort.reporting.comparisons": "publish.sections.comparisons",
    "cohort.reporting.component_networks": "publish.sections.component_networks",
    "cohort.reporting.designs": "publish.sections.designs",
    "cohort.reporting.event_differences": "publish.sections.event_differences",
    "cohort.reporting.event_summary": "publish.sections.event_values",
    "cohort.reporting.event_tables": "publish.sections.event_values",
    "cohort.reporting.findings": "publish.sections.findings",
    "cohort.reporting.methods_analyses": "publish.sections.methods_analyses",
    "cohort.reporting.methods_cleaning": "publish.sections.methods_cleaning",
    "cohort.reporting.methods_statistics": "publish.sections.methods_statistics",
    "cohort.reporting.methods_text": "publish.sections.methods_text",
    "cohort.reporting.network_comparisons": "publish.sections.network_values",
    "cohort.reporting.network_summary": "publish.sections.network_values",
    "cohort.reporting.nonlinearity": "publish.sections.surrogates",
    "cohort.reporting.overview": "publish.sections.cohort_overview",
    "cohort.reporting.pair_summaries": "publish.sections.pairwise",
    "cohort.reporting.paper_tables": "papers.tables",
    "cohort.reporting.pdc_summaries": "publish.sections.directed_coupling",
    "cohort.reporting.samples": "publish.sections.descriptives",
    "cohort.reporting.statistics_summary": "publish.sections.statistics",
    "cohort.runner": "cohort.computing.runner",
    "cohort.runs": "cohort.preparing.runs",
    "cohort.screening": "cohort.preparing.screening",
    "cohort.settings.base": "cohort.base.section",
    "cohort.sheets": "cohort.base.sheets",
    "cohort.simulated": "cohort.readers.simulated",
    "cohort.sources": "cohort.readers.sources",
    "cohort.statistics": "cohort.comparing.statistics",
    "cohort.store": "cohort.computing.store",
    "cohort.study": "cohort.settings.study",
    "cohort.study_file": "cohort.settings.study_file",
    "cohort.tables": "cohort.tabulating.tables",
    "cohort.tabulating.halves": "cohort.tabulating.blocks",
    "cohort.tape": "cohort.preparing.timeline",
    "cohort.text": "cohort.base.encodings",
    "methods.adjacency": "methods.networks.adjacency",
    "methods.analytic": "methods.phases.analytic",
    "methods.autoregressive": "methods.var.measures",
    "methods.clusters": "methods.inference.clusters",
    "methods.coherence": "methods.fourier.coherence",
    "methods.coherogram": "methods.fourier.coherogram",
    "methods.component_networks": "methods.networks.components",
    "methods.delay": "methods.fourier.delay",
    "methods.discrete_wavelets": "methods.timefreq.discrete",
    "methods.dynamics": "methods.state_space.dynamics",
    "methods.electrodes": "methods.core.electrodes",
    "methods.embedding": "methods.state_space.embedding",
    "methods.envelope": "methods.phases.envelope",
    "methods.erp": "methods.event_related.maps",
    "methods.erp_kernel": "methods.event_related._kernel",
    "methods.evoked": "methods.event_related.evoked",
    "methods.filters": "methods.core.filters",
    "methods.generalized": "methods.state_space.interdependence",
    "methods.graph_export": "methods.networks.export",
    "methods.graph_kernels": "methods.networks._kernels",
    "methods.graph_statistics": "methods.networks.statistics",
    "methods.graphs": "methods.networks.measures",
    "methods.ica": "methods.core.ica",
    "methods.inputs": "methods.core.inputs",
    "methods.lagged": "methods.core.lagged",
    "methods.lanes": "methods.state_space._lanes",
    "methods.lateralization": "methods.networks.lateralization",
    "methods.likelihood": "methods.state_space.likelihood",
    "methods.main_activity": "methods.event_related.main_activity",
    "methods.mdl": "methods.var.mdl",
    "methods.neighbour_sums": "methods.state_space._sums",
    "methods.neighbours": "methods.state_space._neighbours",
    "methods.phase": "methods.phases.locking",
    "methods.phase_lag": "methods.phases.lag",
    "methods.power": "methods.timefreq.power",
    "methods.quantiles": "methods.core.quantiles",
    "methods.relabelling": "methods.inference.relabelling",
    "methods.small_world": "methods.networks.small_world",
    "methods.stationarity": "methods.nulls.stationarity",
    "methods.statistics": "methods.inference.two_sample",
    "methods.surrogate_testing": "methods.nulls.testing",
    "methods.surrogates": "methods.nulls.surrogates",
    "methods.time_frequency": "methods.timefreq.transforms",
    "methods.var_checks": "methods.var.checks",
    "methods.var_estimate": "methods.var.estimate",
    "methods.var_fit": "methods.var.fit",
    "methods.var_model": "methods.var.model",
    "methods.wavelet_coherence": "methods.timefreq.coherence",
    "methods.wavelet_phase": "methods.phases.wavelet",
    "methods.wavelet_significance": "methods.timefreq.significance",
    "methods.wavelet_smoothing": "methods.timefreq._smoothing",
    "methods.wavelets": "methods.timefreq.morlet",
    "methods.welch": "methods.fourier.welch",
    "methods.welch_kernel": "methods.fourier._kernel",
    "publish.handouts.citations": "publish.citations",
    "publish.sections.statistics_lesson": "publish.sections.teaching",
    "publish.sections.tally": "publish.sections.findings",
}
"""Each old path below ``compendium``, and where the module is now."""
EMPTIED_PACKAGES = ["cohort.reporting"]
"""Packages whose modules have all moved."""


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "compendium":
            return None
        if rest in EMPTIED_PACKAGES:
            return ModuleSpec(name, None, is_package=True)
        return ModuleSpec(name, self) if rest in MODULES else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever it finds in sys.modules when this method has finished.
        new = MODULES[module.__name__.removeprefix("compendium.")]
        sys.modules[module.__name__] = import_module(f"compendium.{new}")


def install() -> None:
    """Let Python's import system find the old paths."""
    sys.meta_path.append(_Aliases())


def moved_names(module: str, **homes: str) -> Any:
    """A ``__getattr__`` for a module from which released names have moved to other modules.

    Each keyword is such a name, and its value is the new module's path below ``compendium``.
    """
    return partial(_look_up, module, homes)


def _look_up(module: str, homes: dict[str, str], name: str) -> Any:
    if name not in homes:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(f"compendium.{homes[name]}"), name)
