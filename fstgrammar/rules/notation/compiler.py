"""The ways in: an expression, script and lexc files, and the AT&T text of foma and HFST."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from fstgrammar.errors import FstGrammarError, GrammarError, InputError, LimitError, suggestion
from fstgrammar.files.streams import StrPath
from fstgrammar.fst.bridge import FstLike, to_machine, to_pynini
from fstgrammar.fst.formats.att_dialects import read_att_symbols
from fstgrammar.fst.formats.kinds import is_machine_file
from fstgrammar.fst.formats.store import read_one
from fstgrammar.fst.labels import check_text
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic import flags
from fstgrammar.fst.symbolic.composition import Stage, composition
from fstgrammar.fst.symbolic.lifting import from_symbols, lift
from fstgrammar.fst.symbolic.lowering import byte_machine
from fstgrammar.fst.symbolic.numbering import Symbols
from fstgrammar.fst.symbolic.packing import packed
from fstgrammar.fst.symbolic.rule_sets import RuleSet
from fstgrammar.rules import provenance
from fstgrammar.rules.notation.core.places import Place, Source, limited
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.core.values import Value
from fstgrammar.rules.notation.lexc import read_lexc
from fstgrammar.rules.notation.twolc.compiler import TwoLevelGrammar
from fstgrammar.rules.notation.xfst.evaluation import Environment
from fstgrammar.rules.notation.xfst.scripts.script import run_script

if TYPE_CHECKING:
    import pynini

_MOST_NAMES = 20


def regex(
    expression: str, definitions: Mapping[str, FstLike] | None = None, /, **named: FstLike
) -> pynini.Fst:
    """Return the byte machine of an XFST expression, such as `a -> b || c _ d`.

    The expression may use the names in `definitions` and `named`. Each is a machine or, as
    everywhere, a `str` of plain text.

    Raises:
        GrammarError: the expression is wrong; the error shows where.
        LimitError: its machine would be too large.
    """
    if not isinstance(expression, str):
        raise InputError(f"the expression must be a str, not {type(expression).__name__}")
    check_text(expression)
    source, environment = Source("<regex>", expression), Environment()
    place = Place(source, 0, len(expression))
    for name, machine in {**(definitions or {}), **named}.items():
        try:
            value = Value.of(lift(machine, environment.symbols), place)
        except FstGrammarError as error:
            error.message = f"the definition of {name} cannot be used: {error.message}"
            raise
        environment.definitions[name] = value.named(name, place)
    return provenance.record(to_pynini(finish(_expression(source, environment), environment)))


def twolc(grammar: StrPath, lexicon: FstLike | None = None, *, resolve: bool = False) -> pynini.Fst:
    """Return the byte machine of two-level rules, which maps lexical strings to surface ones.

    Args:
        grammar: the text of the grammar, or the path of a `.twol` or `.twolc` file.
        lexicon: a machine whose outputs the rules apply to. Only as much of their intersection is
            made as it needs, which for a real grammar is a small part.
        resolve: where left arrows conflict, let the more specific rule win.

    Raises as `regex` does.
    """
    if not isinstance(grammar, str | os.PathLike):
        raise InputError(f"the grammar must be a str or a path, not {type(grammar).__name__}")
    if isinstance(grammar, str) and (";" in grammar or not is_two_level(grammar)):
        check_text(grammar)
        source = Source("<twolc>", grammar)
    else:
        source = Source.read(grammar, None)
    environment = Environment()
    rules = TwoLevelGrammar(source, Settings(resolve=resolve)).rule_set()
    words = None if lexicon is None else Stage.of(to_machine(lexicon), environment.symbols)
    value = _two_level_value(source, rules, words, environment.symbols)
    return provenance.record(to_pynini(finish(value, environment)))


def compile_files(
    paths: StrPath | Sequence[StrPath],
    encoding: str | None = None,
    *,
    resolve: bool = False,
    export: str | None = None,
    keep_going: bool = False,
    write_files: bool = False,
) -> pynini.Fst:
    """Return the byte machine of an XFST script, of `.lexc` files, or of a `.regex` or `.att`.

    It maps the upper side to the lower. Two-level rules may follow those files, or stand alone;
    see `twolc`. Raises as `regex` does, with all errors of the sources in one.

    Args:
        export: the definition of a script to return, in place of the top of its stack.
        keep_going: where foma lets a slip pass, warn of it and read it as foma does.
        write_files: write the files that a script saves.
    """
    if not isinstance(export, str | None):
        raise InputError(f"export must be the name of a definition, not {type(export).__name__}")
    exports = () if export is None else (export,)
    settings = Settings(resolve, keep_going=keep_going, write_files=write_files, export=exports)
    (machine,) = compile_machines(paths, "", encoding, settings=settings).values()
    return provenance.record(to_pynini(machine))


def compile_machines(
    paths: StrPath | Sequence[StrPath],
    name: str,
    encoding: str | None = None,
    *,
    symbols: bool = False,
    settings: Settings | None = None,
) -> dict[str, Machine]:
    """Do the work of `compile_files`. With `symbols`, return symbol machines.

    There is one for each export, or else one that is called `name`.
    """
    environment = Environment(settings)
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    first, *others = environment.settings.export or [name]
    if environment.settings.export and not (paths and _is_script(paths[0])):
        raise InputError("only a script has definitions to export", path=next(iter(paths), None))
    if others and len(paths) > 1:
        raise InputError("two-level rules apply to one definition, so export only that")
    values = {first: evaluate_files(paths, environment, encoding)}
    values |= {other: _exported(other, environment, paths[0]) for other in others}
    return {key: finish(value, environment, symbols=symbols) for key, value in values.items()}


def _is_script(path: StrPath) -> bool:
    suffixes = Path(os.fspath(path).lower()).suffixes
    is_other = is_two_level(path) or not {".lexc", ".att", ".regex"}.isdisjoint(suffixes)
    return not is_other and not is_machine_file(path)


def evaluate_files(
    paths: StrPath | Sequence[StrPath], environment: Environment, encoding: str | None
) -> Value:
    """Return the value of the files of `compile_files`, still over the compact alphabet."""
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    *lexicon, last = paths or [""]
    if is_two_level(last):
        return _with_two_level_rules(lexicon, last, environment, encoding)
    environment.files.encoding, exports = encoding, environment.settings.export
    suffixes = [{suffix.lower() for suffix in Path(path).suffixes} for path in paths]
    if paths and all(".lexc" in some for some in suffixes):
        lexicon_value = read_lexc([Source.read(path, encoding) for path in paths], environment)
        environment.check()
        return lexicon_value
    if len(paths) != 1:
        raise InputError("only .lexc files are compiled together; a script can `source` others")
    if ".att" in suffixes[0]:
        return _import_att(paths[0], environment, encoding)
    source = Source.read(paths[0], encoding)
    if ".regex" in suffixes[0]:
        return _expression(source, environment)
    top = run_script(source, environment, needs_result=not exports)
    return top or _exported(exports[0], environment, source.path)


def _expression(source: Source, environment: Environment) -> Value:
    value, _ = environment.expression(source, 0, "end")
    environment.check()
    return value


def _exported(name: str, environment: Environment, path: StrPath) -> Value:
    if name not in environment.definitions:
        advice = suggestion(name, [*environment.definitions][-_MOST_NAMES:])
        advice = suggestion(name, environment.definitions, advice)
        raise InputError(f"there is no definition {name!r} to export{advice}", path=path)
    return environment.definitions[name]


def is_two_level(path: StrPath) -> bool:
    """Return whether a file is named as a two-level grammar."""
    return not {".twol", ".twolc"}.isdisjoint(Path(os.fspath(path).lower()).suffixes)


def _with_two_level_rules(
    lexicon: Sequence[StrPath], path: StrPath, environment: Environment, encoding: str | None
) -> Value:
    source, symbols = Source.read(path, encoding), environment.symbols
    is_compiled = len(lexicon) == 1 and is_machine_file(lexicon[0])
    environment.is_hfst_only = True
    # The lexicon is checked before the rules are compiled, and compiled after they are checked.
    words = evaluate_files(lexicon, environment, encoding) if lexicon and not is_compiled else None
    rules = TwoLevelGrammar(source, environment.settings).rule_set()
    if words is None:
        stage = Stage.of(read_one(lexicon[0], symbols=True), symbols) if lexicon else None
        return _two_level_value(source, rules, stage, symbols)
    if words.relation.is_empty:
        return words
    return _two_level_value(source, rules, Stage(words.relation), symbols)


def _two_level_value(
    source: Source, rules: RuleSet, lexicon: Stage | None, symbols: Symbols
) -> Value:
    try:
        relation = composition([*filter(None, [lexicon]), Stage(rules)], symbols)
    except LimitError as error:
        raise LimitError(f"the rules are too large: {error.message}", path=source.path) from None
    place = Place(source, 0, 0)
    return Value.of(relation, place).named(Path(source.path).name, place)


def _import_att(path: StrPath, environment: Environment, encoding: str | None) -> Value:
    machine, *others = read_att_symbols(path, encoding)
    name = os.fspath(path)
    if others:
        message = f"it holds {len(others) + 1} machines; convert them with `fstc convert`"
        raise InputError(message, path=name)
    relation = from_symbols(machine, environment.symbols)
    return Value.of(relation, Place(Source(name, name), 0, len(name)))


def finish(value: Value, environment: Environment, *, symbols: bool = False) -> Machine:
    """Return a value's machine, with a warning that names the step that left it empty."""
    place = value.leaves[-1].place
    for doubt in islice(flags.doubts(value.relation, environment.symbols), 0 if symbols else 5):
        place.warn(doubt)
    try:
        with limited(place, "the machine over bytes"):
            machine = (packed if symbols else byte_machine)(value.relation, environment.symbols)
    except GrammarError as error:
        raise place.error(error.message) from None
    if (step := value.emptied_by) is not None:
        step.place.warn(f"the grammar accepts nothing; it became empty at {step.name}")
    elif machine.graph.start < 0:
        place.warn("the grammar accepts nothing, since no path obeys its flags and long symbols")
    return machine
