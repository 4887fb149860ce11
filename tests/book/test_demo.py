"""The whole book of the demo study, built as a user builds it and read in a browser.

It has the public recordings if they are at hand. ``test_without_recordings`` builds it without.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import pytest
from bs4 import BeautifulSoup

from compendium.cohort.discovery.samples import HOW_TO_GET
from compendium.publish.ledger import NO_STUDY, ledger_items
from compendium.publish.notebooks import chapters, tags

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("demo")]

MARKUP = re.compile(r":::|\{(cite:.|ref)\}`|\*\*|\$|\]\(\S+\.(md|ipynb)")
FAULTS = """() => {
    const article = document.querySelector("article");
    const all = (selector) => [...article.querySelectorAll(selector)];
    const typeset = (m) => m.querySelector("mjx-container") && !m.querySelector("mjx-merror");
    return [
        ...all(".math").filter((math) => !typeset(math)).map((math) => math.textContent),
        ...all("img").filter((i) => !i.naturalWidth || !i.alt).map((i) => i.src),
        ...(document.documentElement.scrollWidth > innerWidth + 1 ? ["wider than the screen"] : []),
    ];
}"""
TOO_WIDE = """() => {
    document.querySelectorAll("details").forEach((fold) => { fold.open = true; });
    const scrolls = (box) => box.scrollWidth > box.clientWidth + 1;
    return [...document.querySelectorAll("article div.math")]
        .filter((math) => [math, ...math.querySelectorAll("mjx-container")].some(scrolls))
        .map((math) => math.querySelector(".eqno")?.textContent.replace("#", "") ?? math.innerText);
}"""
DESKTOP, PHONE, SMALL_PHONE = 1280, 390, 375
CHAPTERS = chapters()


@pytest.fixture(scope="module")
def data(request, tmp_path_factory):
    """The public recordings, or an empty folder, so that only the tests of those are skipped."""
    try:
        return request.getfixturevalue("real_data")
    except pytest.skip.Exception:
        return tmp_path_factory.mktemp("no_recordings")


@pytest.fixture(scope="module")
def out(build, data):
    return build("demo", "--data", data)


@pytest.fixture(scope="module")
def pages(out):
    paths = [path for path in (out / "html").rglob("*.html") if "_static" not in path.parts]
    return {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in paths}


@pytest.fixture
def tab(browser):
    """A tab without a network, in which any attempt to reach one is a failure."""
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    yield page
    context.close()
    assert not faults


def test_a_rebuild_executes_nothing(out, data, command):
    files = [*out.glob("notebooks/*"), *out.glob("store/*/*"), out / "html" / "index.html"]
    before = [path.stat().st_mtime_ns for path in files]
    result = command("build", "--out", out, "--data", data)
    assert result.returncode == 0
    assert "Executed" not in result.stdout
    assert [path.stat().st_mtime_ns for path in files] == before


def test_no_chapter_warns(out):
    assert (out / ".compendium" / "warnings.log").read_text(encoding="utf-8") == ""


def test_the_chapters_and_the_guide_show_real_eeg(pages, out, real_data):
    with_eeg = [name for name in CHAPTERS if name != "09_which_measure"]
    for name in [*(f"notebooks/{name}" for name in with_eeg), "manual/guide"]:
        page = pages[out / "html" / f"{name}.html"]
        assert [x for x in page.select("figcaption") if "Real EEG: " in x.get_text()], name
        assert HOW_TO_GET not in page.get_text(), name


def test_the_course_and_the_report_have_their_own_cells(pages, out):
    for name in set(chapters(report=True)) - {"10_sources"}:  # the demo has no sources
        course, report = (pages[out / "html" / x / f"{name}.html"] for x in ("notebooks", "report"))
        figures = [{x["id"] for x in page.select("article figure")} for page in (course, report)]
        assert figures[0] and not figures[0] & figures[1], name
        assert course.select(".exercise"), name
        assert not report.select(".exercise, .highlight-python"), name


def test_each_chapter_offers_the_students_notebook(pages, out):
    for name, original in CHAPTERS.items():
        path = out / "html" / "notebooks" / f"{name}.html"
        (link,) = pages[path].select(".chapter-buttons a")
        cells = json.loads((path.parent / link["href"]).read_bytes())["cells"]
        found = [tag for cell in cells for tag in tags(cell)]
        assert found.count("answer") == sum("check" in tags(c) for c in original["cells"]), name
        assert not {"solution", "report"} & set(found), name


def test_the_papers_items_are_shown_if_they_need_no_cohort_and_else_listed(pages, out):
    for item in ledger_items():
        address, anchor = item.address.split("#")
        section = pages[out / "html" / address].find(id=anchor)
        commands = [code.get_text() for code in section.select(".admonition code")]
        assert ("Verdict" in section.get_text()) == (item.study == NO_STUDY), item
        assert (item.command in commands) == (item.study != NO_STUDY), item
        assert section.select(f'a[href="{item.chapter}.html"]'), item


def test_links_resolve(pages):
    by_name = {str(path): page for path, page in pages.items()}
    for path, page in pages.items():
        for link in page.select("article a[href], nav a[href]"):
            url = urlsplit(link["href"])
            if not url.scheme:
                target = (path.parent / url2pathname(url.path)).resolve() if url.path else path
                assert target.exists(), (path.name, link["href"])
                if url.fragment and "genindex" not in path.name:
                    assert by_name[str(target)].find(id=unquote(url.fragment)), (path.name, url)


def test_pages_show_no_markup_and_no_path_of_the_machine(pages, out):
    for path, page in pages.items():
        assert str(out) not in str(page), path.name
        prose = [p.get_text() for p in page.select("article p") if not p.find("code")]
        assert not list(filter(MARKUP.search, prose)), path.name


def test_equations_are_typeset_and_fit_a_phone_and_images_load(pages, out, tab):
    faults = {}
    for path, page in pages.items():
        if not page.find("article"):
            continue
        tab.goto(path.as_uri())
        if page.select(".math"):
            tab.wait_for_function("window.MathJax?.startup?.promise")
            tab.evaluate("MathJax.startup.promise")
        for width, script in ((DESKTOP, FAULTS), (SMALL_PHONE, FAULTS), (PHONE, TOO_WIDE)):
            tab.set_viewport_size({"width": width, "height": 800})
            if found := tab.evaluate(script):
                faults[path.relative_to(out).as_posix(), width] = found
    assert faults == {}


def test_each_slider_shows_another_picture_at_each_position(pages, tab):
    with_sliders = [path for path, page in pages.items() if page.select("article .slider")]
    assert len(with_sliders) >= 6
    for path in with_sliders:
        tab.goto(path.as_uri())
        tab.evaluate("document.querySelectorAll('details').forEach((x) => { x.open = true; })")
        for slider in tab.locator("article .slider").all():
            positions, seen = slider.locator("img").count(), []
            for key in ["Home", *["ArrowRight"] * (positions - 1)]:
                slider.locator("input").press(key)
                picture = slider.locator("img:visible").get_attribute("src")
                seen.append((slider.locator("output").inner_text(), picture))
            labels, pictures = map(set, zip(*seen, strict=True))
            assert len(labels) == len(pictures) == positions > 1, path.name


def code_of(pages, out, name):
    page = pages[out / "html" / "notebooks" / f"{name}.html"]
    return "\n".join(block.get_text() for block in page.select("article .highlight-python pre"))


def test_each_pages_code_defines_its_names_before_it_uses_them(pages, out, tmp_path):
    for name in CHAPTERS:
        (tmp_path / f"{name}.py").write_text(code_of(pages, out, name), encoding="utf-8")
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821"]
    result = subprocess.run([*command, tmp_path], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    "name",
    CHAPTERS if os.getenv("COMPENDIUM_TEST_ALL_CHAPTERS") else ["04_generalized_synchronization"],
)
def test_a_pages_code_runs_in_an_empty_process(pages, out, data, tmp_path, name):
    """``COMPENDIUM_TEST_ALL_CHAPTERS=1`` runs every page, which takes as long as the build."""
    code = code_of(pages, out, name)
    shutil.copytree(out / "store", tmp_path / "build" / "demo" / "store")
    (tmp_path / "page.py").write_text(code, encoding="utf-8")
    environment = os.environ | {"COMPENDIUM_DATA": str(data), "MPLBACKEND": "agg"}
    command = [sys.executable, "-m", "IPython", "--HistoryManager.enabled=False", "page.py"]
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    assert result.returncode == 0, result.stdout[-2000:]


def test_a_search_leads_to_the_passage_that_teaches_a_term(out, tab):
    tab.goto((out / "html" / "search.html").as_uri() + "?q=Theiler+window")
    assert tab.wait_for_selector("#search-results a[href*='04_generalized'][href*='#taught-']")


def test_terms_lessons_and_functions_link_to_one_another(pages, out):
    for source, target in (
        ("glossary", "04_generalized_synchronization.html#taught-"),
        ("notebooks/04_generalized_synchronization", "glossary.html#term-Theiler-window"),
        ("notebooks/04_generalized_synchronization", "api_state_space.html#compendium.cao"),
        ("manual/api_state_space", "04_generalized_synchronization.html"),
    ):
        assert pages[out / "html" / f"{source}.html"].select(f'article a[href*="{target}"]')


def test_a_solution_is_folded_until_it_is_opened(out, tab):
    tab.goto((out / "html" / "notebooks" / "03_phase_synchronization.html").as_uri())
    solution = tab.locator("details.solution").first
    assert not solution.locator("pre").first.is_visible()
    solution.locator("summary").first.click()
    assert "answer_1" in solution.inner_text()


def test_the_contents_open_on_a_phone(out, tab):
    tab.set_viewport_size({"width": SMALL_PHONE, "height": 800})
    tab.goto((out / "html" / "index.html").as_uri())
    tab.locator(".primary-toggle:visible").first.click()
    tab.locator(".bd-sidebar-primary a", has_text="Syllabus").click(timeout=10_000)
    assert tab.url.endswith("syllabus.html")
