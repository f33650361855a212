"""Follows a text through the rules of a cascade."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

import pynini

from fstgrammar.build.incremental.schedule import build_project
from fstgrammar.build.project import FILE_NAME, Project, Target, find_project, read_project
from fstgrammar.build.scripts.script import execute_script
from fstgrammar.build.sources import NOTATIONS
from fstgrammar.errors import InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.files.text import read_lines
from fstgrammar.fst.formats.binary import as_machine, to_bytes
from fstgrammar.fst.formats.kinds import is_machine_file
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import flags, lowering, relations
from fstgrammar.rules import provenance
from fstgrammar.rules.notation.compiler import evaluate_files
from fstgrammar.rules.notation.xfst.evaluation import Environment
from fstgrammar.runtime import Result, Results, Transducer

DEFAULT_LIMIT = 10


class TraceStep(NamedTuple):
    """A rule, where it is written, and the strings after it: none if it rejects the text."""

    name: str
    path: str
    line: int | None
    outputs: Results


class _Stage(NamedTuple):
    name: str
    path: str
    line: int | None
    machine: pynini.Fst | Machine


def trace(
    source: StrPath,
    text: str,
    *,
    name: str | None = None,
    limit: int = DEFAULT_LIMIT,
    encoding: str | None = None,
) -> list[TraceStep]:
    """Return the best `limit` strings after each rule of a cascade, up to one that rejects.

    Args:
        source: an XFST script, a lexc file, a Python script that calls `cascade`, an archive, or
            the name of a target of the project around the current folder.
        name: the definition, variable or export to follow, in place of the source's result.

    Raises:
        InputError: the source cannot be compiled, or has no such name.
    """
    check_text(text)
    suffix = Path(source).suffix.lower()
    if suffix == ".py":
        steps = _through(_python_stages(source, name, encoding), text, limit)
    elif suffix in (".fst", ".far") or is_machine_file(source):
        stages = [
            _Stage(key, str(source), None, m)
            for key, m in read_machines(source, name, symbols=True)
        ]
        steps = _through(stages, text, limit)
    elif suffix in NOTATIONS:
        steps = _through_notation(source, [Result(text, 0.0)], name, limit, encoding)
    elif not suffix and find_project() is not None:
        steps = _through_target(str(source), text, limit)
    else:
        raise InputError("give an XFST, lexc or Python source, a model, or a target", path=source)
    found = []
    for step in steps:
        found.append(step)
        if not step.outputs:
            break
    return found


def _through(stages: Sequence[_Stage], text: str, limit: int) -> Iterator[TraceStep]:
    machines = []
    for stage in stages:
        machines.append(as_machine(stage.machine))
        yield TraceStep(*stage[:3], Transducer(*machines).all(text, limit))


def _through_notation(
    source: StrPath, texts: Sequence[Result], name: str | None, limit: int, encoding: str | None
) -> Iterator[TraceStep]:
    """Work on symbols, since long symbols and flags matter between rules but are lost in bytes."""
    environment = Environment()
    value, symbols = evaluate_files(source, environment, encoding), environment.symbols
    if name is not None:
        value = environment.definitions.get(name) or _missing(name, environment.definitions, source)
    longest_first = sorted(lowering.long_input_symbols(value.relation, symbols), key=len)[::-1]
    token = re.compile("|".join([*map(re.escape, longest_first), "."]), re.DOTALL)
    strings = (
        relations.weighted(relations.string(list(map(symbols.label, token.findall(text)))), cost)
        for text, cost in texts
    )
    current = flags.let_pass(relations.union(*strings), value.steps[0].relation)
    for number, step in enumerate(value.steps, start=1):
        rule = step.relation
        if environment.flag_is_epsilon:
            current, rule = flags.let_pass(current, rule), flags.let_pass(rule, current)
        current = relations.compose(current, rule)
        # A flag may be why the next rule does not apply, so it shows until the last.
        is_hidden = environment.flag_is_epsilon or number == len(value.steps)
        visible = current if is_hidden else flags.shown(current, symbols)
        written = relations.lower(flags.eliminate(visible, symbols))
        machine = lowering.byte_machine(relations.cross(relations.EPSILON, written), symbols)
        outputs = Transducer(machine, labels="byte").all("", limit)
        yield TraceStep(step.name, step.place.source.path, step.place.line, outputs)


def _through_target(name: str, text: str, limit: int) -> Iterator[TraceStep]:
    """Go through the targets that one is made of, and through the rules of its XFST scripts."""
    project = read_project()
    build_project(project, [name])
    machines: list[Machine] = []
    before = Results([Result(text, 0.0)])
    for target, key in _parts(project, name):
        machines += [
            machine for _, machine in read_machines(project.output(target.name), key, symbols=True)
        ]
        after = Transducer(*machines).all(text, limit)
        is_made_of_files = target.kind not in ("compose", "cascade")
        path = project.folder / (target.sources[0] if is_made_of_files else FILE_NAME)
        steps = [TraceStep(target.name, str(path), None, after)]
        # Strings beyond the limit are unknown, so the rules could seem to reject what they do not.
        if target.kind == "rules" and not before.truncated:
            steps = list(
                _through_notation(path, before, None, limit, target.settings.get("encoding"))
            )
        yield from steps
        before = after


def _parts(project: Project, stage: str) -> Iterator[tuple[Target, str]]:
    name, _, key = stage.partition(":")
    target = project.targets[name]
    if target.kind in ("compose", "cascade") and not key and not target.settings.get("invert"):
        for part in target.sources:
            yield from _parts(project, part)
    else:
        yield target, key


def _python_stages(source: StrPath, name: str | None, encoding: str | None) -> list[_Stage]:
    with provenance.recording() as origins:
        run = execute_script(source, encoding)
    variables = {key: v for key, v in run.namespace.items() if isinstance(v, pynini.Fst)}
    choices: dict[str, pynini.Fst | Machine] = {**variables, **run.exports}
    if name is None and len(results := run.exports or variables) == 1:
        [name] = results
    if name is None or name not in choices:
        return _missing(name, choices, source)
    chosen = choices[name]
    content = to_bytes(as_machine(chosen))
    made = (o.fst for o in reversed(origins) if to_bytes(as_machine(o.fst)) == content)
    by_identity = {id(origin.fst): origin for origin in origins}
    names = {id(fst): key for key, fst in reversed(variables.items())}

    def stages(fst: pynini.Fst, outer: provenance.Origin) -> Iterator[_Stage]:
        origin = by_identity.get(id(fst), outer._replace(stages=()))
        for stage in origin.stages:
            yield from stages(stage, origin)
        if not origin.stages:
            lines = read_lines(origin.path, encoding) if Path(origin.path).is_file() else []
            code = "".join(lines[origin.line - 1 : origin.line]).strip(" ,")
            shown = names.get(id(fst), code if len(code) <= 50 else f"{code[:49]}…")
            yield _Stage(shown, origin.path, origin.line, fst)

    if (whole := next(made, None)) is None:
        return [_Stage(name, str(source), None, chosen)]
    return list(stages(whole, by_identity[id(whole)]))


def _missing(name: str | None, known: Iterable[str], source: StrPath) -> NoReturn:
    cause = "the script has no single result" if name is None else f"nothing is called {name!r}"
    raise InputError(f"{cause}; choose with --name among: {', '.join(known)}", path=source)
