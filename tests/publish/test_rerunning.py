"""Any cell can be run again: no later cell gives another value to a name that it takes over."""

import ast
import symtable

import pytest

from compendium.publish.editions import course_part
from compendium.publish.notebooks import chapters

NESTED = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.DictComp, ast.SetComp, ast.GeneratorExp)


def globals_of(table):
    own = {each.get_name() for each in table.get_symbols() if each.is_global()}
    return own.union(*map(globals_of, table.get_children()))


def uses(node):
    """Each reading and writing of a global name, in the order of execution."""
    if isinstance(node, NESTED):
        defined = isinstance(node, ast.FunctionDef)
        source = ast.unparse(node) if defined else f"lambda: {ast.unparse(node)}"
        for table in symtable.symtable(source, "cell", "exec").get_children():
            yield from (("read", name) for name in globals_of(table))
        if defined:
            yield "write", node.name
    elif isinstance(node, ast.alias):
        yield "import", node.asname or node.name
    elif isinstance(node, ast.Name):
        yield "read" if isinstance(node.ctx, ast.Load) else "write", node.id
    elif isinstance(node, ast.Assign):
        for part in (node.value, *node.targets):
            yield from uses(part)
    elif isinstance(node, ast.For):
        for part in (node.iter, node.target, *node.body):
            yield from uses(part)
    else:
        if isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            yield "read", node.target.id
        for part in ast.iter_child_nodes(node):
            yield from uses(part)


def reused(sources):
    """Each name that a cell takes from an earlier one, with the cell that then overwrites it."""
    known, taken, found = set(), set(), []
    for place, source in enumerate(sources):
        own = set()
        for use, name in uses(ast.parse(source)):
            if use == "read" and name in known - own:
                taken.add(name)
            elif use != "read":
                own.add(name)
            if use == "write" and name in taken:
                taken.remove(name)
                found.append((name, place))
        known |= own
    return found


def test_a_reused_name_is_found():
    assert reused(["x = 1", "print([x for _ in 'a'])", "x = 2"]) == [("x", 2)]
    assert reused(["x = 1", "x = x + 1"]) == [("x", 1)]
    assert reused(["x = 1; print(x)", "x = 2; print(x)", "[x for x in 'a']"]) == []


@pytest.mark.parametrize("name", chapters())
def test_no_cell_overwrites_what_an_earlier_cell_needs(name):
    cells = course_part(chapters()[name])["cells"]
    assert reused([cell["source"] for cell in cells if cell["cell_type"] == "code"]) == []
