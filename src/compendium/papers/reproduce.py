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
from compendium.papers.gallery import STYLE, gallery_page, verdict_table
from compendium.papers.paper import data_folder
from compendium.publish import execute, site
from compendium.publish.ledger import PAPERS, Item, find_item, find_paper, ledger_items
from compendium.publish.notebooks import Cell, Notebook, read_notebook, tags
from compendium.publish.pages import files_of, page, relinked
from compendium.resources import bundled

_TAG = "item-"
"""A cell with tags such as ``item-fig_3_1`` belongs to those items alone."""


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
    folder, copies = output_folder("papers", out), data_folder(data)
    todo = {name: _source(name) for name in papers}
    if only:
        todo = {only.counterpart: _part(todo[only.paper], only)}
    _check_folder(folder, list(todo))
    with exclusive(folder):
        values = {"out": str(folder), "data": copies and str(copies)}
        wanted = [only] if only else [each for each in ledger_items() if each.paper in papers]
        share = {"COMPENDIUM_JOBS": str(max(jobs // len(todo), 1))}
        executor = execute.Executor(folder, values, state=uuid4().hex, environment=share)
        with _announcing(wanted, folder, tell):
            executor.run_all(todo, jobs, tell)
        made = {name: each for name in PAPERS if (each := _assembled(name, folder))}
        write_csv(folder / "verdicts.csv", verdict_table(made))
        tell("Typesetting the pages")
        files = [folder / name for each in made.values() for name in files_of(each)]
        linked = [folder / "verdicts.csv", *(path for path in files if path.suffix != ".png")]
        pictures = {f"figures/{x.name}": x.read_bytes() for x in files if x.suffix == ".png"}
        state = {".state": uuid4().hex.encode()}  # a table can change below its printed digits
        index = site.publish(folder, _pages(made) | pictures | state, lambda: linked)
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


def _source(paper: str) -> Notebook:
    return read_notebook(bundled("notebooks", "papers", f"{paper}.ipynb"))


def _items_of(cell: Cell) -> set[str]:
    return {tag.removeprefix(_TAG) for tag in tags(cell) if tag.startswith(_TAG)}


def _part(notebook: Notebook, item: Item) -> Notebook:
    cells = [c for c in notebook["cells"] if not _items_of(c) or item.slug in _items_of(c)]
    return notebook | {"cells": cells}


def _assembled(paper: str, out: Path) -> Notebook | None:
    """A paper's notebook with each item from the latest run that made it, and no other item."""
    runs = [*out.glob(f"notebooks/{paper}.ipynb"), *out.glob(f"notebooks/{paper}_*.ipynb")]
    done: dict[str, Cell] = {}
    for path in sorted(runs, key=lambda path: path.stat().st_mtime_ns):
        for cell in read_notebook(path)["cells"]:
            finished = cell["metadata"].get("papermill", {}).get("status") == "completed"
            whole = all((out / name).is_file() for name in files_of({"cells": [cell]}))
            if cell["cell_type"] == "code" and cell["outputs"] and finished and whole:
                done |= dict.fromkeys(_items_of(cell), cell)
    if not done:
        return None
    notebook, cells = _source(paper), []
    for cell in notebook["cells"]:
        own = _items_of(cell)
        if not own or own & done.keys():
            cells.append(done[own.pop()] if own and cell["cell_type"] == "code" else cell)
    return notebook | {"cells": cells}


def _pages(made: dict[str, Notebook]) -> dict[str, bytes]:
    texts = {f"notebooks/{name}.md": page(each, fold_code=True) for name, each in made.items()}
    texts["errata.md"] = bundled("book", "errata.md").read_text(encoding="utf-8")
    chapters = [{"file": name.removesuffix(".md")} for name in texts]
    texts = {name: relinked(text, ["errata"]) for name, text in texts.items()}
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
        "index.md": gallery_page(made),
        "_toc.yml": yaml.safe_dump({"format": "jb-book", "root": "index", "chapters": chapters}),
        "_config.yml": yaml.safe_dump(config),
        "_static/gallery.css": STYLE,
    }
    shared = {x: bundled("book", x).read_bytes() for x in ("references.bib", "_static/book.css")}
    return shared | {name: text.encode() for name, text in texts.items()}
