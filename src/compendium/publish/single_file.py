"""``report.html``: the report's typeset pages as one file that needs nothing beside it."""

import re
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from io import BytesIO
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from bs4 import BeautifulSoup, Tag
from latex2mathml.converter import convert
from PIL import Image

from compendium.cohort.base.files import write_file
from compendium.errors import InputError
from compendium.resources import bundled

NAME = "report.html"
_MARK = '<meta name="generator" content="compendium">'
_WIDEST = 1500
"""Pixels, which still print sharply across a page."""
_LARGEST_TABLE = 1_000_000
"""Bytes. A larger table is named, and stays in the output folder."""


def check_replaceable(out: Path) -> None:
    """Refuse to replace a file of that name which something else made."""
    path = out / NAME
    if path.exists() and not (path.is_file() and _MARK.encode() in path.read_bytes()[:500]):
        raise InputError(f"{path} was not made by compendium: move it, or choose another folder")


def write_single_file(out: Path, pages: Sequence[str], title: str) -> Path:
    """Join some pages of ``out/html``, given by their paths without the suffix."""
    html = out / "html"
    path = out / NAME
    if path.exists() and path.stat().st_mtime_ns > (html / "index.html").stat().st_mtime_ns:
        return path
    articles = [_article(html, page) for page in pages]
    contents = [
        f'<a href="#{_anchor(page)}">{escape(article.select("h1")[0].get_text())}</a>'
        for page, article in zip(pages, articles, strict=True)
    ]
    static = bundled("book", "_static")
    styles = [static / name for name in ("book.css", "sortable.css")]
    styles.append(bundled("book", "_templates", "report.css"))
    parts = [
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">{_MARK}',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>",
        f"<style>{''.join(each.read_text('utf-8') for each in styles)}</style></head><body>",
        f"<nav>{' · '.join(contents)}</nav>",
        *map(str, articles),
        f"<script>{(static / 'sortable.js').read_text('utf-8')}</script></body></html>",
    ]
    write_file(path, "\n".join(parts))
    return path


def _anchor(page: str, name: str = "") -> str:
    """Pages repeat one another's anchors, so each anchor gets its page's name."""
    return f"{PurePosixPath(page).stem}-{name}"


def _article(html: Path, page: str) -> Tag:
    file = html / f"{page}.html"
    article = BeautifulSoup(file.read_bytes(), "html.parser").select("article")[0]
    for ornament in article.select(".headerlink, .toctree-wrapper, .sd-summary-state-marker"):
        ornament.decompose()
    for each in article.select("[id]"):
        each["id"] = _anchor(page, str(each["id"]))
    article["id"] = _anchor(page)

    for image in article.select("img"):
        image["src"] = _embedded(_smaller(file.parent / unquote(str(image["src"]))), "image/webp")
        if image.parent and image.parent.name == "a":
            image.parent.unwrap()
    for formula in article.select(".math"):
        tex = re.sub(r"^\\[(\[]|\\[)\]]$", "", formula.get_text().strip())
        formula.replace_with(BeautifulSoup(convert(tex), "html.parser"))
    for link in article.select("a[href]"):
        _relink(link, page, file.parent)
    return article


def _relink(link: Tag, page: str, folder: Path) -> None:
    target, _, name = str(link["href"]).partition("#")
    if "://" in target:
        return
    if "file" not in link.get_attribute_list("class"):
        link["href"] = "#" + _anchor(target or page, name)
        return
    # The files behind single figures and tables would double the size. The results are kept.
    path = folder / target
    if link.find_parent("figcaption") or link.find_parent(class_="table-caption"):
        link.decompose()
    elif path.stat().st_size > _LARGEST_TABLE:
        link.replace_with(f"{path.name} (too large for this file, and in the study's tables)")
    else:
        link["href"] = _embedded(path.read_bytes(), "text/plain")
        link["download"] = path.name


def _smaller(png: Path) -> bytes:
    with Image.open(png) as image:
        image.thumbnail((_WIDEST, image.height))
        smaller = BytesIO()
        image.convert("RGB").save(smaller, "webp", quality=80, method=2)
    return smaller.getvalue()


def _embedded(content: bytes, kind: str) -> str:
    return f"data:{kind};base64,{b64encode(content).decode()}"
