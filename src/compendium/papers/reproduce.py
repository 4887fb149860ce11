"""``compendium reproduce``: executing the papers' notebooks, and typesetting what they made."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread
from typing import Any
from uuid import uuid4

import yaml

from compendium.cohort.base.files import output_folder, write_csv
from compendium.cohort.outputs import exclusive
from compendium.errors import InputError
from compendium.papers.assembling import FOLDER, files, pages
from compendium.papers.made import Made, made_in, part, source, verdict_table
from compendium.papers.paper import data_folder
from compendium.publish import execute, site
from compendium.publish.ledger import PAPERS, Item, find_item, find_paper, ledger_items
from compendium.publish.pages import download, relinked
from compendium.publish.staging import staged
from compendium.resources import bundled


def reproduce(
    paper: str | None = None,
    item: str | None = None,
    *,
    out: str | Path | None = None,
    data: str | Path | None = None,
    jobs: int = 1,
    tell: Callable[[str], Any] = print,
) -> Path:
    """Make all three papers, one, or one item, and return the page to open.

    What earlier runs made in the same folder stays in the gallery and in ``verdicts.csv``.
    """
    papers = [find_paper(paper)] if paper else list(PAPERS)
    if item and not paper:
        raise InputError(f"name the paper that holds {item}: one of {', '.join(PAPERS)}")
    only = find_item(papers[0], item) if item else None
    folder, copies = output_folder(FOLDER, out), data_folder(data)
    todo = {name: source(name) for name in papers}
    if only:
        todo = {only.counterpart: part(todo[only.paper], [only])}
    _check_folder(folder, list(todo))
    with exclusive(folder):
        values = {"out": str(folder), "data": copies and str(copies)}
        wanted = [only] if only else [each for each in ledger_items() if each.paper in papers]
        share = {"COMPENDIUM_JOBS": str(max(jobs // len(todo), 1))}
        # A state that no run has had makes every item again, as was asked.
        executor = execute.Executor(folder, values, state=uuid4().hex, environment=share)
        with _announcing(wanted, folder, tell):
            executor.run_all(todo, jobs, tell)
        made = made_in(folder)
        write_csv(folder / "verdicts.csv", verdict_table(made))
        tell("Typesetting the pages")
        index = site.publish(folder, _site(made) | files(made) | staged([folder / "verdicts.csv"]))
    if folder.name == FOLDER:
        tell(f"A book in {folder.parent} shows these items too, once it is built again")
    return index.parent / "notebooks" / f"{papers[0]}.html" if paper else index


def _check_folder(out: Path, names: list[str]) -> None:
    execute.check_replaceable(out, names)
    site.check_replaceable(out)
    if (out / "html" / "summary.html").exists() or (out / "tables" / "measures.csv").exists():
        raise InputError(f"{out} holds the results of a study: choose another output folder")


@contextmanager
def _announcing(items: list[Item], out: Path, tell: Callable[[str], Any]) -> Iterator[None]:
    """Name each item as its file appears, since a paper's notebook runs for minutes."""

    def written(item: Item) -> int:
        for name in (f"figures/{item.counterpart}.png", f"tables/{item.counterpart}.csv"):
            with suppress(FileNotFoundError):
                return (out / name).stat().st_mtime_ns
        return 0

    def watch() -> None:
        last = False
        while not last:
            last = ended.wait(1)
            for item in [each for each, old in waiting.items() if written(each) > old]:
                del waiting[item]
                tell(f"[{len(items) - len(waiting)}/{len(items)}] {item.paper} {item.item}")

    waiting, ended = {item: written(item) for item in items}, Event()
    tell(f"Making {len(items)} of the papers' figures and tables")
    (watcher := Thread(target=watch)).start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()


def _site(made: Made) -> dict[str, bytes]:
    """The papers' pages as a book of their own, in which links to the course become text."""
    texts = pages(made, course=False)
    texts["errata.md"] = relinked(bundled("book", "errata.md").read_text(encoding="utf-8"), [])
    gallery = texts.pop("ledger.md")
    gallery += f"\nEvery verdict is also in {download('verdicts.csv', '', 'verdicts.csv')}.\n"
    chapters = [{"file": name.removesuffix(".md")} for name in texts]
    config = yaml.safe_load(bundled("_config.yml").read_bytes())
    config["title"] = "EEG synchronization: the papers"
    sphinx = config["sphinx"]  # these pages have no API reference, whose extensions are slow
    sphinx["extra_extensions"] = ["sphinx-mathjax-offline"]
    sphinx["config"] = {
        key: value
        for key, value in sphinx["config"].items()
        if not key.startswith(("autodoc", "autosummary", "numpydoc"))
    }
    sphinx["config"]["numfig"] = False  # a second set of numbers would clash with the papers' own
    config["latex"] = {"use_jupyterbook_latex": False}  # which would turn the numbers back on
    texts |= {
        "index.md": gallery,
        "_toc.yml": yaml.safe_dump({"format": "jb-book", "root": "index", "chapters": chapters}),
        "_config.yml": yaml.safe_dump(config),
    }
    shared = {x: bundled("book", x).read_bytes() for x in ("references.bib", "_static/book.css")}
    return shared | {name: text.encode() for name, text in texts.items()}
