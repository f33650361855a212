"""Follows a text through the rules of a cascade."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import chdir, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from fstgrammar.build.incremental.schedule import build_project
from fstgrammar.build.kinds import source_suffix
from fstgrammar.build.project import FILE_NAME, Project, Target, find_project, read_project
from fstgrammar.build.sources import NOTATIONS, TWO_LEVEL
from fstgrammar.build.tracing.steps import (
    NamedMachine,
    TraceStep,
    missing,
    through_machines,
    until_rejected,
)
from fstgrammar.build.tracing.symbolic import NamedStage, through_symbols
from fstgrammar.errors import FstGrammarError, InputError
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.formats.binary import as_machine
from fstgrammar.fst.formats.kinds import is_machine_file, keeps_symbols
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.metadata import without_metadata
from fstgrammar.fst.symbolic.composition import Stage
from fstgrammar.fst.symbolic.numbering import Symbols
from fstgrammar.rules.notation.compiler import evaluate_files
from fstgrammar.rules.notation.core.places import Source
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.twolc.compiler import TwoLevelGrammar
from fstgrammar.rules.notation.twolc.explanation import Explanation, explain
from fstgrammar.rules.notation.xfst.evaluation import Environment

__all__ = ["DEFAULT_LIMIT", "TraceStep", "trace", "trace_pair"]

DEFAULT_LIMIT = 10

Tracer = Callable[[str, int, bool], Iterator[TraceStep]]
"""From a text, the strings to keep and whether to go backwards, to the steps."""


def trace(
    source: StrPath | Sequence[StrPath],
    text: str,
    *,
    name: str | None = None,
    limit: int = DEFAULT_LIMIT,
    encoding: str | None = None,
    inverse: bool = False,
    resolve: bool = False,
    keep_going: bool = False,
) -> list[TraceStep]:
    """Return the best `limit` strings after each rule of a cascade, up to one that rejects.

    Args:
        source: an XFST script, lexc files, two-level rules alone or after their lexicon, a Python
            script that calls `cascade`, an archive, or the name of a target of the project around
            the current folder.
        name: the definition, variable or export to follow, in place of the source's result.
        inverse: go from the last rule to the first, as in analysis.
        resolve: let the more specific of two conflicting two-level rules win.
        keep_going: only warn of the slips that foma lets pass.

    Raises:
        InputError: the source cannot be compiled, or has no such name.
    """
    check_text(text)
    sources = [source] if isinstance(source, str | os.PathLike) else [*source]
    last, symbols = sources[-1] if sources else "", Symbols()
    suffix = source_suffix(os.fspath(last))
    if suffix in TWO_LEVEL or (suffix in NOTATIONS and not is_machine_file(last)):
        settings = Settings(resolve=resolve, keep_going=keep_going)
        stages = _notation_stages(sources, name, symbols, encoding, settings)
        steps = through_symbols(stages, symbols, text, limit, inverse)
    elif len(sources) != 1:
        raise InputError("give one source, or lexc files and two-level rules")
    elif suffix == ".py":
        from fstgrammar.build.tracing.python import python_stages

        steps = through_machines(python_stages(last, name, encoding), text, limit, inverse)
    elif suffix in (".fst", ".far") or is_machine_file(last):
        entries = read_machines(last, name, symbols=True)
        machines = [NamedMachine(key, str(last), None, machine) for key, machine in entries]
        steps = through_machines(machines, text, limit, inverse)
    elif not suffix and find_project() is not None:
        build_project(project := read_project(), [str(last)])
        steps = tracer_of(project, str(last))(text, limit, inverse)
    else:
        raise InputError(
            "give an XFST, lexc, twolc or Python source, a model, or a target", path=last
        )
    return until_rejected(steps)


def trace_pair(
    source: StrPath,
    lexical: str,
    surface: str,
    *,
    encoding: str | None = None,
    resolve: bool = False,
) -> Explanation:
    """Return which two-level rules forbid that one string comes out as another, and where.

    `source` is a `.twol` or `.twolc` file, or the name of such a target.

    Raises:
        InputError: the source is neither, or cannot be compiled.
    """
    check_text(lexical + surface)
    if not Path(source).suffix and find_project() is not None:
        project = read_project()
        if (target := project.targets.get(str(source))) and target.kind == "twolc":
            return explain(_grammar_of(project, target), lexical, surface)
    if source_suffix(os.fspath(source)) not in TWO_LEVEL:
        raise InputError("only two-level rules judge a lexical and a surface string", path=source)
    grammar = TwoLevelGrammar(Source.read(source, encoding), Settings(resolve=resolve))
    return explain(grammar, lexical, surface)


def _notation_stages(
    sources: Sequence[StrPath],
    name: str | None,
    symbols: Symbols,
    encoding: str | None,
    settings: Settings,
    is_plain: bool = False,
) -> list[NamedStage]:
    *lexicon, last = sources
    if source_suffix(os.fspath(last)) in TWO_LEVEL:
        grammar = TwoLevelGrammar(Source.read(last, encoding), settings)
        stages = _notation_stages(lexicon, name, symbols, encoding, settings) if lexicon else []
        return [*stages, _rules(Path(last).name, last, grammar)]
    environment = Environment(settings if name is None else replace(settings, export=[name]))
    environment.symbols = symbols
    value = evaluate_files(sources, environment, encoding)
    if name is not None:
        value = environment.definitions.get(name) or missing(name, environment.definitions, last)
    whole, sees_flags = Stage(value.relation, is_plain), not environment.flag_is_epsilon
    return [
        NamedStage(name, place.source.path, place.line, relation, whole, sees_flags)
        for name, place, relation in value.steps
    ]


def _rules(name: str, path: StrPath, grammar: TwoLevelGrammar) -> NamedStage:
    rules = grammar.rule_set()
    return NamedStage(name, os.fspath(path), None, rules, Stage(rules), grammar=grammar)


def _grammar_of(project: Project, target: Target) -> TwoLevelGrammar:
    source = Source.read(project.folder / target.sources[0], target.settings.get("encoding"))
    return TwoLevelGrammar(source, Settings.of(target.settings))


def tracer_of(project: Project, name: str) -> Tracer:
    """Return what goes through the parts of a built target, and the rules of its notations.

    Its Python scripts are run again, to go through their cascades too.
    """
    symbols, parts = Symbols(), [*_parts(project, name, is_outermost=True)]
    is_inverted = bool(project.targets[name].settings.get("invert"))
    kinds = {target.kind for target, _ in parts}
    through: Tracer | None = None
    if kinds & {"rules", "twolc"}:
        try:
            stages = [stage for part in parts for stage in _target_stages(project, *part, symbols)]
            through = partial(through_symbols, stages, symbols)
        except FstGrammarError:
            # Some machines, such as those of the log semiring, cannot be said in symbols.
            if "twolc" in kinds:
                raise
    if through is None:
        machines = [machine for part in parts for machine in _script_machines(project, *part)]
        through = partial(through_machines, machines)
    return lambda text, limit, inverse: through(text, limit, inverse != is_inverted)


def _script_machines(project: Project, target: Target, key: str) -> list[NamedMachine]:
    whole = _machines(project, target, key)
    if target.kind == "script" and len(whole) == 1:
        from fstgrammar.build.tracing.python import python_stages

        name = key or next(iter(target.settings.get("export", ())), None)
        # As in the build, the script's paths start at the project.
        with suppress(FstGrammarError), chdir(project.folder):
            stages = python_stages(target.sources[0], name, target.settings.get("encoding"))
            return [stage._replace(path=str(project.folder / stage.path)) for stage in stages]
    return whole


def _machines(project: Project, target: Target, key: str) -> list[NamedMachine]:
    is_made_of_files = target.kind not in ("compose", "cascade") and target.sources
    path = project.folder / (target.sources[0] if is_made_of_files else FILE_NAME)
    entries = read_machines(project.output(target.name), key, symbols=True)
    return [NamedMachine(target.name, str(path), None, machine) for _, machine in entries]


def _target_stages(
    project: Project, target: Target, key: str, symbols: Symbols
) -> list[NamedStage]:
    if target.kind == "twolc":
        path = project.folder / target.sources[0]
        return [_rules(target.name, path, _grammar_of(project, target))]
    if target.kind == "rules":
        sources, settings = [project.folder / target.sources[0]], Settings.of(target.settings)
        encoding, is_plain = target.settings.get("encoding"), not keeps_symbols(target.output)
        return _notation_stages(sources, None, symbols, encoding, settings, is_plain)
    stages = []
    for name, file, _, machine in _machines(project, target, key):
        whole = Stage.of(without_metadata(as_machine(machine)), symbols)
        stages.append(NamedStage(name, file, None, whole.content, whole))
    return stages


def _parts(
    project: Project, stage: str, is_outermost: bool = False
) -> Iterator[tuple[Target, str]]:
    name, _, key = stage.partition(":")
    target = project.targets[name]
    is_forward = is_outermost or not target.settings.get("invert")
    if target.kind in ("compose", "cascade") and not key and is_forward:
        for part in target.sources:
            yield from _parts(project, part)
    else:
        yield target, key
