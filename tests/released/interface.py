"""Describe what a release offers. To pin one, run this on its code, after all its notebooks and questions:

PYTHONPATH=RELEASE/src python tests/released/interface.py RELEASE/output > tests/released/COMMIT.json
"""

import argparse
import ast
import csv
import dataclasses
import importlib
import inspect
import json
import sys
from pathlib import Path

import helpers
from helpers import catalogue, cli


def plain(value):
    """A default as text, or just its type where the text would hold an address or grow with new fields."""
    if value is inspect.Parameter.empty:
        return "required"
    if value is None or isinstance(value, bool | int | float | str):
        return repr(value)
    return f"({', '.join(map(plain, value))})" if type(value) is tuple else type(value).__name__


def signature(function):
    try:
        parameters = inspect.signature(getattr(function, "py_func", function)).parameters.values()
    except ValueError:  # an exception's, which Python does not show
        return []
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    stars[inspect.Parameter.KEYWORD_ONLY] = "*,"
    return [f"{stars.get(one.kind, '')}{one.name}={plain(one.default)}" for one in parameters]


def members(kind):
    own = {name for base in kind.__mro__ if base.__module__.startswith("helpers") for name in vars(base)}
    own |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return sorted(name for name in own if not name.startswith("_"))


def described(path, thing):
    """(dotted name, signature or None) for a public thing and its members."""
    is_class = inspect.isclass(thing) and thing.__module__.startswith("helpers")
    yield path, signature(thing) if is_class or inspect.isroutine(getattr(thing, "py_func", thing)) else None
    for name in members(thing) if is_class else ():
        member = getattr(thing, name, None)
        yield f"{path}.{name}", signature(member) if callable(member) else None


def defined_names(module):
    for node in ast.parse(Path(module.__file__).read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign) and "TypeVar(" not in ast.unparse(node):
            names = (one for one in ast.walk(node) if isinstance(one, ast.Name))
            stored = (one.id for one in names if isinstance(one.ctx, ast.Store))
            yield from (name for name in stored if hasattr(module, name))
    yield from getattr(module, "__all__", ())


def names():
    package, found = Path(helpers.__file__).parent, {}
    for path in sorted(package.rglob("*.py")):
        parts = [
            part for part in path.relative_to(package.parent).with_suffix("").parts if part != "__init__"
        ]
        if not any(part.startswith("_") for part in parts):
            module = importlib.import_module(".".join(parts))
            public = (name for name in defined_names(module) if not name.startswith("_"))
            found[module.__name__] = {
                k: v for name in public for k, v in described(name, getattr(module, name))
            }
    return found


def flags():
    commands = next(one for one in cli.build_parser()._actions if isinstance(one, argparse._SubParsersAction))
    return {
        command: {
            name: [str(action.nargs), *(action.choices or ())]
            for action in parser._actions
            for name in action.option_strings or [action.dest]
        }
        for command, parser in commands.choices.items()
    }


def parameters():
    return {
        notebook.name: {name: repr(parameter.default) for name, parameter in notebook.parameters.items()}
        for notebook in catalogue.select_with_questions([])
    }


def outputs(folder):
    """The files that a run wrote, each with its columns; for `run.json`, its keys."""
    record = json.loads((folder / "run.json").read_bytes())
    found = {name: [] for name in record["files"] if name.endswith(".png")}
    for name in (name for name in record["files"] if name.endswith(".csv")):
        found[name] = next(csv.reader((folder / name).read_text("utf-8").splitlines()))
    return found | {"run.json": list(record)}


def as_lines(value, depth):
    """JSON with one line for each entry at `depth`."""
    if depth == 0:
        return json.dumps(value)
    return "{\n" + ",\n".join(f"{json.dumps(k)}: {as_lines(v, depth - 1)}" for k, v in value.items()) + "\n}"


if __name__ == "__main__":
    written = {
        path.parent.name: outputs(path.parent) for path in sorted(Path(sys.argv[1]).glob("*/run.json"))
    }
    print(as_lines({"names": names(), "flags": flags(), "parameters": parameters(), "outputs": written}, 3))
