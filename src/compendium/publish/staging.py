"""Gathering the sources of one edition of the book: pages, figures, contents and settings."""

from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote

import yaml

from compendium.cohort.results import Cohort
from compendium.publish import guide, terms
from compendium.publish.api import api_page, topic_pages, used_in
from compendium.publish.editions import course_part, report_part
from compendium.publish.handouts.answers import with_precision
from compendium.publish.handouts.copies import copies
from compendium.publish.ledger import items_taught
from compendium.publish.markup import directive
from compendium.publish.notebooks import Notebook
from compendium.publish.pages import FILES, files_of, page, relinked
from compendium.publish.summary import SIMULATED, Summary, write_summary
from compendium.resources import bundled

Sources = dict[str, bytes]
"""Each file's content, by its path in the folder that Jupyter Book builds."""
_HANDOUTS = "handouts"
"""Holds the students' notebooks among the book's sources."""


def sources(
    cohort: Cohort,
    executed: Mapping[str, Notebook],
    report: bool,
    summary: Summary | None = None,
    pictures: Notebook | None = None,
    papers: Sources | None = None,
) -> Sources:
    """Everything that Jupyter Book needs.

    ``summary`` is the first page, if it is at hand, and ``pictures`` are those of the guide.
    ``papers`` holds the papers' pages and figures, which the whole book needs.
    """
    pictures = pictures or {"cells": []}
    folder = bundled("book")
    files = {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(folder).parts)
    }
    files |= papers or {}
    texts = {name: files.pop(name).decode() for name in list(files) if name.endswith(".md")}
    summary = summary or write_summary(cohort)
    config = yaml.safe_load(bundled("_config.yml").read_bytes())
    if report:
        details = _report_pages(cohort, executed, "notebooks")
        texts = {"index.md": summary.text, **details}
        toc = {"format": "jb-book", "root": "index", "chapters": _listed(details)}
        config["title"] = "EEG synchronization: cohort report"
    else:
        details = _report_pages(cohort, executed, "report")
        texts |= {"summary.md": summary.text, **details, **topic_pages(executed)}
        texts["manual/api.md"] = api_page()
        texts[guide.PAGE] = guide.illustrated(texts[guide.PAGE], pictures)
        texts["glossary.md"], lessons = terms.linked(texts["glossary.md"], executed)
        for name, notebook in lessons.items():
            texts[f"notebooks/{name}.md"] = _course_page(name, notebook, config)
        for name, handout in copies("student").items():
            files[f"{_HANDOUTS}/{name}.ipynb"] = handout.encode()
        toc = yaml.safe_load(files["_toc.yml"])
        for entry in (entry for part in toc["parts"] for entry in part["chapters"]):
            if entry["file"] == "summary" and details:
                entry["sections"] = _listed(details)
    pages = {PurePosixPath(name).stem for name in texts}
    for name in texts.keys() & {f"{x}/{n}.md" for x in ("notebooks", "report") for n in executed}:
        texts[name] = relinked(texts[name], pages)
    shown = [name for each in (*executed.values(), pictures) for name in files_of(each)]
    files |= staged(cohort.out / name for name in shown + summary.files)
    files |= {name: text.replace(".ipynb)", ".md)").encode() for name, text in texts.items()}
    return files | {"_config.yml": _yaml(config), "_toc.yml": _yaml(toc)}


def staged(paths: Iterable[Path]) -> Sources:
    """Pictures where the pages look for them, and other files where their links lead."""
    return {
        f"{'figures' if path.suffix == '.png' else FILES}/{path.name}": path.read_bytes()
        for path in paths
    }


def _course_page(name: str, notebook: Notebook, config: Mapping[str, Any]) -> str:
    functions = ", ".join(f"{{py:obj}}`~{path}`" for path in used_in(notebook))
    further = f"**Functions of this lesson:** {functions}.\n\n" if functions else ""
    links = {"cell_type": "markdown", "metadata": {}, "source": further + items_taught(name)}
    cells = [*with_precision(course_part(notebook)["cells"]), links]
    title, _, text = page({"cells": cells}).partition("\n")
    return f"# {int(name[:2])}. {title[2:]}\n\n{buttons(name, config)}\n{text}"


def _report_pages(cohort: Cohort, executed: Mapping[str, Notebook], folder: str) -> dict[str, str]:
    """The report's page for each chapter that has one. A simulated study's says so at the top."""
    pages = {}
    for name, notebook in executed.items():
        if part := report_part(notebook):
            title, _, text = page(part, fold_code=True).partition("\n")
            notice = directive("important", "", SIMULATED) if cohort.simulated else ""
            pages[f"{folder}/{name}.md"] = f"{title}\n\n{notice}\n{text}"
    return pages


def _listed(pages: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"file": name.removesuffix(".md")} for name in pages]


def _yaml(settings: Any) -> bytes:
    return yaml.safe_dump(settings, allow_unicode=True, sort_keys=False).encode()


def buttons(name: str, config: Mapping[str, Any]) -> str:
    """A chapter's links to its notebook and to Binder. ``config`` holds ``_config.yml``."""
    links = [f"{{download}}`Download this chapter as a notebook </{_HANDOUTS}/{name}.ipynb>`"]
    if address := launch_address(name, config):
        links.append(f'<a href="{address}">Launch it on Binder</a>')
    return directive("container", "chapter-buttons", " ".join(links))


def launch_address(name: str, config: Mapping[str, Any]) -> str:
    """Where Binder opens the student's copy, which ``.binder/postBuild`` writes to ``lab``.

    Examples
    --------
    >>> launch_address("01_a", {"repository": {"url": "https://example.org/eeg"}})
    'https://mybinder.org/v2/git/https%3A%2F%2Fexample.org%2Feeg/main?urlpath=lab/tree/lab/01_a.ipynb'
    >>> launch_address("01_a", {"repository": {"url": ""}})
    ''
    """
    repository = config.get("repository") or {}
    if not repository.get("url"):
        return ""
    hub = (config.get("launch_buttons") or {}).get("binderhub_url") or "https://mybinder.org"
    parts = repository["url"].rstrip("/"), str(repository.get("branch") or "main")
    where = "/".join(quote(part, safe="") for part in parts)
    return f"{hub.rstrip('/')}/v2/git/{where}?urlpath=lab/tree/lab/{name}.ipynb"
