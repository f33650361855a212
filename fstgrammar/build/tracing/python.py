"""Finds the stages of a Python script's cascade, and a label for each."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pynini

from fstgrammar.build.scripts.script import execute_script
from fstgrammar.build.tracing.steps import NamedMachine, missing
from fstgrammar.files.streams import StrPath
from fstgrammar.files.text import read_lines
from fstgrammar.fst.formats.binary import as_machine, to_bytes
from fstgrammar.fst.machine import Machine
from fstgrammar.rules import provenance
from fstgrammar.rules.provenance import Origin


def python_stages(source: StrPath, name: str | None, encoding: str | None) -> list[NamedMachine]:
    """Return the stages of a script's result. Each is called by its variable, or else its code."""
    with provenance.recording() as origins:
        run = execute_script(source, encoding)
    variables = {key: v for key, v in run.namespace.items() if isinstance(v, pynini.Fst)}
    choices: dict[str, pynini.Fst | Machine] = {**variables, **run.exports}
    if name is None and len(results := run.exports or variables) == 1:
        [name] = results
    if name is None or name not in choices:
        return missing(name, choices, source)
    chosen = choices[name]
    content = to_bytes(as_machine(chosen))
    made = (o for o in reversed(origins) if to_bytes(as_machine(o.fst)) == content)
    by_identity = {id(origin.fst): origin for origin in origins}
    names = {id(fst): key for key, fst in reversed(variables.items())}

    def stages(origin: Origin) -> Iterator[NamedMachine]:
        code = _code(origin, encoding)
        if not origin.stages:
            label = names.get(id(origin.fst)) or _shortened(code)
            yield NamedMachine(label, origin.path, origin.line, origin.fst)
        for stage, (argument, line) in zip(origin.stages, _arguments(origin, code), strict=True):
            if id(stage) in by_identity:
                yield from stages(by_identity[id(stage)])
            else:
                label = names.get(id(stage)) or _shortened(argument)
                yield NamedMachine(label, origin.path, line, stage)

    if (whole := next(made, None)) is None:
        return [NamedMachine(name, str(source), None, chosen)]
    return _numbered([*stages(whole)])


def _code(origin: Origin, encoding: str | None) -> str:
    """Return the call that made a machine."""
    lines = read_lines(origin.path, encoding) if Path(origin.path).is_file() else []
    last_line, start, end = origin.extent
    chosen = [line.encode() for line in lines[origin.line - 1 : last_line or origin.line]]
    if chosen:
        chosen[-1] = chosen[-1][:end]
        chosen[0] = chosen[0][start:]
    return b"\n".join(chosen).decode(errors="replace")


def _arguments(origin: Origin, code: str) -> list[tuple[str, int]]:
    """Return the code and the line of each stage of a cascade, as far as its call shows them."""
    try:
        call = ast.parse(code, mode="eval").body
    except SyntaxError:
        call = None
    given = call.args if isinstance(call, ast.Call) else []
    if len(given) != len(origin.stages) or any(isinstance(node, ast.Starred) for node in given):
        return [(f"stage {n}", origin.line) for n in range(1, len(origin.stages) + 1)]
    return [(ast.get_source_segment(code, x) or "", origin.line + x.lineno - 1) for x in given]


def _shortened(code: str) -> str:
    code = " ".join(code.split()) or "stage"
    return code if len(code) <= 50 else f"{code[:49]}…"


def _numbered(stages: list[NamedMachine]) -> list[NamedMachine]:
    """Tell apart the stages that one call made, as in a loop."""
    totals, seen = Counter(stage.name for stage in stages), Counter[str]()
    for index, stage in enumerate(stages):
        seen[stage.name] += 1
        if totals[stage.name] > 1:
            stages[index] = stage._replace(name=f"{stage.name} #{seen[stage.name]}")
    return stages
