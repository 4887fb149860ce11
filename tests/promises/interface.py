"""Print the public interface of whichever ``compendium`` is on the path, as JSON.

The arguments are the dotted names to describe. Without any, they are those of the API pages.
"""

import dis
import inspect
import json
import sys
from pkgutil import resolve_name


def arguments(item):
    """How a function is called. Anything else has no arguments."""
    parameters = inspect.signature(item).parameters.values() if inspect.isfunction(item) else []
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positional": [p.name for p in named if p.kind != p.KEYWORD_ONLY],
        "keywords": [p.name for p in named] + list(getattr(item, "aliases", ())),
        "required": [p.name for p in named if p.default is p.empty],
    }


def attributes(cls):
    """The public attributes of a class, with those that only its instances have."""
    names = set(dir(cls))
    for base in cls.__mro__:
        if base.__module__.startswith("compendium"):
            names |= inspect.get_annotations(base).keys()
            if inspect.isfunction(init := vars(base).get("__init__")):
                names |= assigned_in(init)
    return [name for name in names if not name.startswith("_")]


def assigned_in(init):
    return {each.argval for each in dis.get_instructions(init) if each.opname == "STORE_ATTR"}


def members(item):
    if not inspect.isclass(item):
        return {"__call__": arguments(item)}
    return {name: arguments(getattr(item, name, None)) for name in ["__init__", *attributes(item)]}


if __name__ == "__main__":
    paths = sys.argv[1:] or resolve_name("compendium.publish.api:public_names")()
    print(
        json.dumps({path: members(resolve_name(":".join(path.rsplit(".", 1)))) for path in paths})
    )
