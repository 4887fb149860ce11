"""The examples of the Python interface, as a reader copies them from the page."""

import doctest
import inspect

import matplotlib.pyplot as plt
import pytest

from compendium.publish.api import public_names
from compendium.publish.extension import add_imports


def example_on_the_page(item):
    lines = (inspect.getdoc(item) or "").split("\n")
    add_imports(None, "", "", item, None, lines)
    return doctest.DocTestParser().get_examples("\n".join(lines))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")  # the doctests themselves answer for that
def test_each_example_runs_in_an_empty_namespace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    items = public_names()
    for path, owner in public_names().items():
        members = inspect.getmembers(owner, inspect.isfunction) if isinstance(owner, type) else []
        items |= {f"{path}.{x}": y for x, y in members if y.__module__.startswith("compendium")}
    failed = {}
    for path, item in items.items():
        steps = example_on_the_page(item)
        code = [x.source for x in steps if not x.exc_msg and not x.options.get(doctest.SKIP)]
        try:
            with plt.rc_context():
                exec("".join(code), {})
        except Exception as error:
            failed[path] = repr(error)
        plt.close("all")
    assert failed == {}
