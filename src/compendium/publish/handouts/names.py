"""Keeping a student's names apart from the chapter's, in the one namespace that they share.

During the lesson a student can change anything and see the effect. From the exercises on, the
chapter's cells are known by their first lines, and all others are the student's. A name that both
use gets the chapter's value back at the chapter's next cell.
"""

import builtins
from types import FunctionType
from typing import Any
from unittest.mock import patch

OWN = "# Part of the chapter."
CHECK = "# The check. Opening this cell can give the answer away."


class Watcher:
    """Watches the cells that a shell runs after the lesson. A second watcher does nothing."""

    def __init__(self, shell: Any) -> None:
        self.names = shell.user_ns
        self.lesson = set(self.names["In"])
        self.at_start = self._visible()
        self.kept = vars(builtins) | self.at_start
        self.taken: dict[str, Any] = {}
        """The student's values of the names last taken back, which their function may need."""
        if self.names.setdefault("_watcher", self) is self:
            shell.events.register("pre_run_cell", self._before)
            shell.events.register("post_run_cell", self._after)

    def _before(self, cell: Any) -> None:
        now = self._visible()
        clashes = {name: x for name, x in now.items() if x is not self.kept.get(name, x)}
        if clashes and cell.raw_cell.startswith((OWN, CHECK)):
            print(f"The chapter uses these names, and has taken them back: {', '.join(clashes)}")
            self.taken = clashes
            self.names.update({name: self.kept[name] for name in clashes})
        self.at_start = self._visible()
        if cell.raw_cell.startswith(CHECK):
            among_own_names = patch.dict(self.names, self.at_start | self.taken)
            for name, value in self.at_start.items():
                if isinstance(value, FunctionType) and name not in self.kept:
                    self.names[name] = among_own_names(value)

    def _after(self, result: Any) -> None:
        source = result.info.raw_cell
        now = self._visible()
        made = {name: x for name, x in now.items() if x is not self.at_start.get(name, ...)}
        if source.startswith(CHECK):  # which leaves nothing behind
            for name in made:
                del self.names[name]
            self.names.update(self.at_start)
        elif source.startswith(OWN) or source.rstrip("\n") in self.lesson:
            self.kept |= made
        else:
            self.taken = {}

    def _visible(self) -> dict[str, Any]:
        """The names that cells have made, without IPython's own."""
        return {name: value for name, value in self.names.items() if not name.startswith("_")}
