"""Notebooks share a kernel, and must not be able to tell."""

from threading import Event

import nbformat
import psutil
import pytest

from compendium.publish.execute import Executor, warnings_in
from compendium.publish.notebooks import read_notebook

pytestmark = pytest.mark.slow

LOOK = """
import os, warnings
import matplotlib.pyplot as plt
from compendium.figures.head import positions, use_places
print("left" in dir(), len(In), plt.get_fignums(), plt.rcParams["font.size"], positions(["X1"]))
warnings.warn("mind this")
"""
LEAVE = """
left = plt.figure()
plt.rcParams["font.size"] = 31
use_places({"X1": (0.1, 0.2)})
os.write(1, b"done\\n")
"""
WHO = "import os; print(os.getpid())"


def notebook(*sources, tags=()):
    cells = [nbformat.v4.new_code_cell(text, metadata={"tags": list(tags)}) for text in sources]
    kernel = {"name": "python3", "language": "python", "display_name": "P"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def printed(executor, name, cell):
    outputs = read_notebook(executor.path(name))["cells"][cell]["outputs"]
    return "".join(text for each in outputs if each["name"] == "stdout" for text in each["text"])


def test_a_notebook_finds_nothing_of_the_one_before_it_in_the_same_kernel(tmp_path):
    executor, before = Executor(tmp_path, {}, ""), psutil.Process().children(recursive=True)
    both = {name: notebook(LOOK, WHO, LEAVE) for name in "ab"}
    assert dict(executor.run(both, 1)) == {"a": "", "b": ""}
    assert printed(executor, "a", 1) == printed(executor, "b", 1)
    assert printed(executor, "a", 0) == printed(executor, "b", 0) == "False 2 [] 10.0 {}\n"
    second = read_notebook(executor.path("b"))
    assert [cell["execution_count"] for cell in second["cells"]] == [1, 2, 3]
    assert "mind this" in warnings_in(second)[0]
    assert set(psutil.Process().children(recursive=True)) <= set(before)
    assert not psutil.pid_exists(int(printed(executor, "a", 1)))


def test_a_failure_or_a_dead_kernel_costs_only_its_own_notebook(tmp_path):
    todo = {"a": notebook("1 / 0"), "b": notebook("import os; os._exit(3)"), "c": notebook(WHO)}
    failures = dict(Executor(tmp_path, {}, "").run(todo, 1))
    assert "ZeroDivisionError" in failures["a"]
    assert "Kernel died" in failures["b"]
    assert failures["c"] == ""


def test_a_chapter_does_not_warn_where_widgets_are_not_installed(tmp_path):
    source = """
import sys, compendium
sys.modules["ipywidgets"] = None
compendium.Chapter("00_cohort")
import tqdm.auto
"""
    executor = Executor(tmp_path, {}, "")
    assert dict(executor.run({"a": notebook(source)}, 1)) == {"a": ""}
    assert warnings_in(read_notebook(executor.path("a"))) == []


def test_only_a_chapter_that_shows_the_cohort_waits_for_its_tables(tmp_path):
    tables, tabulated = tmp_path / "tables.csv", Event()
    todo = {
        "report": notebook(f"open({str(tables)!r}).close()", tags=["report"]),
        "lesson": notebook("import time; time.sleep(2)", tags=["lesson"]),
    }
    running = Executor(tmp_path, {}, "").run(todo, 2, tabulated)
    try:
        assert next(running) == ("lesson", "")
        tables.touch()
    finally:
        tabulated.set()
    assert list(running) == [("report", "")]
