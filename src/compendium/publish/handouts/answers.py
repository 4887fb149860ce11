"""Taking the solutions out of a chapter, and leaving a place for each answer."""

import ast
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from compendium.publish.exercises import ROUNDING
from compendium.publish.notebooks import Cell, tags

_BLANK = "    raise NotImplementedError  # replace this line"
Rewrite = Callable[[Cell, Cell], list[Cell]]
"""Gives the cells that stand for an exercise's solution and its check."""


def rewritten(cells: Iterable[Cell], rewrite: Rewrite) -> Iterator[Cell]:
    """Rewrite each exercise. Its solution's code is joined into one cell, and its prose dropped."""
    code: list[Cell] = []
    for cell in cells:
        if "check" in tags(cell):
            source = "\n\n".join(each["source"] for each in code)
            own = {"source": source, "metadata": {"tags": ["lesson", "answer"]}}
            yield from rewrite(code[0] | own, cell)
            code = []
        elif "solution" not in tags(cell):
            yield cell
        elif cell["cell_type"] == "code":
            code.append(cell)


def with_precision(cells: list[Cell]) -> Iterator[Cell]:
    """End each question with the tolerance of its check, unless the answer is a count or a word."""
    for place, cell in enumerate(cells):
        if "exercise" in tags(cell):
            check = next(each["source"] for each in cells[place:] if "check" in tags(each))
            stated = re.findall(r"tolerance=([\d.e-]+)", check)
            if stated or "check_function" in check:
                limit = Decimal(stated[0] if stated else str(ROUNDING))
                cell = cell | {"source": f"{cell['source']}\n\n*Precision: ±{limit:f}.*"}
        yield cell


def empty_answer(solution: str, check: str) -> str:
    """What a student starts from: each function's signature and docstring, or ``None``.

    Examples
    --------
    >>> print(empty_answer("x = 2; answer_1 = x", "chapter.check(answer_1, 2)"))
    answer_1 = None
    >>> print(empty_answer("def f(x):\\n    'Twice x.'\\n    return 2 * x", "check_function(f)"))
    def f(x):
        'Twice x.'
        raise NotImplementedError  # replace this line
    """
    functions = []
    for node in ast.parse(solution).body:
        if isinstance(node, ast.FunctionDef) and node.name in _names(check):
            end = node.body[0].end_lineno if ast.get_docstring(node) else node.lineno
            head = solution.split("\n")[node.lineno - 1 : end]
            functions.append("\n".join([*head, _BLANK]))
    values = [f"{name} = None" for name in sorted(_names(check)) if name.startswith("answer")]
    return "\n".join(["\n\n\n".join(functions), *values]).strip()


def _names(source: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
