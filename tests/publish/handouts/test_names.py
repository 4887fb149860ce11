"""A student's names and the chapter's, in a shell that runs one cell after another."""

import sys

import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from compendium.publish.handouts import names


@pytest.fixture
def run(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # a shell sets its own
    shell = InteractiveShell(config=Config({"HistoryManager": {"enabled": False}}))

    def cell(source):
        shell.run_cell(source, store_history=True).raise_error()
        return shell.user_ns

    cell("band = None")
    cell("x = 1")
    cell("drawn = object()")
    names.Watcher(shell)
    return cell


def test_a_students_name_does_not_reach_the_chapters_cells(run, capsys):
    run("band = (8, 13); max = 0; mine = 5")
    assert run(f"{names.OWN}\nseen = band, max(1, 2), mine")["seen"] == (None, 2, 5)
    assert "taken them back: band, max" in capsys.readouterr().out


def test_a_check_overwrites_nothing_and_can_be_run_again(run):
    run("x = 10\ndef helper(): return x\ndef asked(): return helper()")
    for _ in range(2):
        found = run(f"{names.CHECK}\nhelper = extra = 0\nassert (asked(), x) == (10, 1)")
    assert callable(found["helper"])
    assert "extra" not in found


def test_the_lesson_can_be_run_again_and_the_parameters_changed(run):
    again = run("drawn = object()")["drawn"]
    run(f"{names.OWN}\nband = 'beta'")
    assert run(f"{names.OWN}\nseen = drawn, band")["seen"] == (again, "beta")


def test_a_name_from_one_exercise_does_not_reach_the_function_of_the_next(run):
    run("x = 10")
    run(names.CHECK)
    run("def asked(): return x")
    assert run(f"{names.CHECK}\nassert asked() == 1")["x"] == 1
