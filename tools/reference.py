"""Write the manual's pages on the commands and the Python names, from the code: python -m tools.reference"""

import ast
import dataclasses
import enum
import inspect
import itertools
import re
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import typer

import optimizer
import turnout
from turnout.cli import app

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
NOTICE = "<!-- Written from the code by `python -m tools.reference`. Change the code, and run that again. -->"

COMMANDS = """\
# Commands

```console
turnout run single-track --out out
turnout run --help
turnout --version
```

Every command takes `--help`, which prints what this page says of it. The exit status is:

| Status | Meaning |
|---|---|
| 0 | All is well. A cancelled train does not change that |
| 1 | A stranded train, a problem with no answer, a study's failed run, or a fault under `audit` or `verify` |
| 2 | Bad input, with the file, line, cause and remedy of each fault. Or a full disk |
"""
EXPLAINED = {
    "runs.md": ["run", "check", "audit", "compare"],
    "solvers.md": ["list", "solve"],
    "studies.md": ["study", "rerun"],
    "reports.md": ["report"],
    "validation.md": ["validate", "import observed"],
    "importing.md": ["import gtfs", "import timetable"],
    "displib.md": ["verify", "export displib"],
    "../background/qubo.md": ["encode"],
}

API = """\
# Python names

Every public name, with its units. [Python](python.md) shows them at work, and the [glossary](glossary.md) has
the words. As a rule, objects count in seconds, and a time of day is seconds after midnight. The options of a
run, and the delays in its summary, count in minutes.
"""
TOPICS = {
    "Scenarios": "load save bundled Scenario InputError",
    "Disruptions and measures": "Delay Breakdown BreakdownAt Slow Closure RandomDisruption "
    "Measure Connection",
    "Imports and records": "import_gtfs import_timetable import_observed Imported validate Validation",
    "Runs": "simulate load_run audit compare Run Summary Comparison Simulation DispatchEnv",
    "Studies": "load_study run_study load_study_result Study StudyResult",
    "Problems and solvers": "solve load_problem save_problem Problem Event Choice Solver Answer Status "
    "Solution RoutingProblem",
}
MODULES = {"analysis": "Analysis", "figures": "Figures", "displib": "DISPLIB"}


class Entry(NamedTuple):
    """A public name, or a member of a public class."""

    name: str
    signature: str
    doc: str
    members: tuple["Entry", ...] = ()


def table(header, rows):
    def line(cells):
        return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)])


def leaves(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from leaves(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def flag_row(flag):
    if flag.param_type_name == "argument":
        return f"`{flag.metavar or flag.name.upper()}`", "required" if flag.required else "", flag.help or ""
    names = ", ".join(f"`{name}`" for name in (*flag.opts, *flag.secondary_opts))
    if flag.is_flag:
        return names, f"`{flag.opts[0]}`" if flag.default else "", flag.help or ""
    value = " or ".join(f"`{word}`" for word in (flag.metavar or flag.name.upper()).split("|"))
    default = flag.show_default if isinstance(flag.show_default, str) else flag.default
    default = "" if default is None else str(default).removesuffix(".0")
    return f"{names} {value}", "required" if flag.required else default, flag.help or ""


def commands_page():
    found = dict(leaves(typer.main.get_command(app)))
    pages = {name: page for page, names in EXPLAINED.items() for name in names}
    parts = [COMMANDS.strip(), NOTICE]
    for name, command in found.items():
        title = (FOLDER / pages[name]).read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
        parts += [f"## `turnout {name}`", f"{inspect.cleandoc(command.help)} See [{title}]({pages[name]})."]
        if rows := [flag_row(flag) for flag in command.params if not flag.hidden]:
            parts.append(table(("Argument or flag", "Default", "Meaning"), rows))
    return "\n\n".join(parts) + "\n"


@cache
def source(module):
    return ast.parse(inspect.getsource(sys.modules[module]))


def definition(thing):
    return [node for node in source(thing.__module__).body if getattr(node, "name", "") == thing.__name__][-1]


def assignments(body):
    """Each name that is assigned or annotated, with its statement and the docstring that follows it."""
    for node, after in itertools.zip_longest(body, body[1:]):
        if isinstance(node, ast.AnnAssign | ast.Assign):
            target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
            said = isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
            yield ast.unparse(target), node, inspect.cleandoc(after.value.value) if said else ""


def signature(function, skip=0):
    """Its parameters with the values of their defaults, and without their types."""
    found = list(inspect.signature(function).parameters.values())[skip:]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in found]))


def returned(node):
    return (
        f" -> {ast.unparse(node.returns)}".replace("'", "").removesuffix(" -> None") if node.returns else ""
    )


def constructor(cls):
    """The fields that may be given, or nothing for a class that is not made by hand."""
    if issubclass(cls, enum.Enum) or getattr(cls, "_is_protocol", False):
        return ""
    if cls.__name__ in (
        "Run",
        "Summary",
        "Comparison",
        "StudyResult",
        "Validation",
        "Imported",
        "InputError",
    ):
        return ""
    if not dataclasses.is_dataclass(cls):
        return signature(cls)
    made = {f.name: f.default_factory() for f in dataclasses.fields(cls) if callable(f.default_factory)}
    found = [
        each.replace(annotation=each.empty, default=made.get(name, each.default))
        for name, each in inspect.signature(cls).parameters.items()
        if not name.startswith("_")
    ]
    return re.sub(r"=Solution\(.*?\)", "=...", str(inspect.Signature(found)))


def members(cls):
    ours = [
        base for base in cls.__mro__ if base.__module__.split(".")[0] in ("scenarios", "optimizer", "sim")
    ]
    for base in ours:
        node = definition(base)
        for name, _, doc in assignments(node.body):
            yield Entry(name, "", doc)
        for method in node.body:
            if isinstance(method, ast.FunctionDef) and not method.name.startswith("_"):
                value = getattr(cls, method.name)
                called = signature(value, skip=inspect.isfunction(value)) if callable(value) else ""
                yield Entry(method.name, called, ast.get_docstring(method) or "")


def entry(module, name):
    thing, full = getattr(module, name), f"{module.__name__}.{name}"
    full = re.sub(r"^(sim|optimizer)\.(?=\w+\.)", "turnout.", full)
    if inspect.isfunction(thing):
        return Entry(full, signature(thing) + returned(definition(thing)), inspect.getdoc(thing) or "")
    if inspect.isclass(thing):
        found = {each.name: each for each in members(thing) if not each.name.startswith("_")}
        return Entry(full, constructor(thing), ast.get_docstring(definition(thing)) or "", (*found.values(),))
    # An alias of a type does not know where it was defined.
    homes = sorted(home for home in sys.modules if home.startswith(f"{module.__name__}."))
    docs = (doc for home in homes for known, _, doc in assignments(source(home).body) if known == name)
    return Entry(full, "", next(docs, ""))


def public():
    """The entries of each topic. A name that TOPICS does not place goes under a last one."""
    topics = {topic: names.split() for topic, names in TOPICS.items()}
    placed = {"__version__", *MODULES, *itertools.chain(*topics.values())}
    topics["Other names"] = [name for name in turnout.__all__ if name not in placed]
    found = {topic: [entry(turnout, name) for name in names] for topic, names in topics.items()}
    found["Problems and solvers"].append(entry(optimizer, "encode"))
    for name, topic in MODULES.items():
        module = getattr(turnout, name)
        found[topic] = [entry(module, each) for each in sorted(module.__all__, key=str.swapcase)]
    return {topic: entries for topic, entries in found.items() if entries}


def wrapped(call):
    """A long signature, broken after its commas."""
    lines = [""]
    for part in re.split(r"(?<=,) ", call):
        if len(lines[-1]) + len(part) > 80 and lines[-1]:
            lines.append("   ")
        lines[-1] = f"{lines[-1]} {part}" if lines[-1] else part
    return "\n".join(lines)


def api_page():
    parts = [API.strip(), NOTICE]
    for topic, entries in public().items():
        parts.append(f"## {topic}")
        for each in entries:
            parts.append(f"### `{each.name.removeprefix('turnout.')}`")
            if each.signature:
                parts.append(f"```text\n{wrapped(each.name + each.signature)}\n```")
            parts.append(each.doc)
            rows = [(f"`{m.name}{m.signature}`", m.doc) for m in each.members]
            if rows:
                parts.append(table(("Member", "Meaning"), rows))
    return "\n\n".join(parts) + "\n"


PAGES = {"commands.md": commands_page, "api.md": api_page}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (FOLDER / page).write_text(write(), encoding="utf-8", newline="\n")
