"""Runs the statements of one grammar, whose imports have been compiled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pynini
import pywrapfst

from fstgrammar.errors import FstGrammarError, GrammarError, LimitError, suggestion
from fstgrammar.fst.machine import Machine
from fstgrammar.progress import tell
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Place, limited
from fstgrammar.rules.notation.thrax import functions, operations, strings
from fstgrammar.rules.notation.thrax.calls import Call, Files, Value, described
from fstgrammar.rules.notation.thrax.functions import BUILTINS
from fstgrammar.rules.notation.thrax.parser import Function, Grammar, Node, Statement

_MOST_DEPTH = 200
_MOST_CALLS = 200_000


@dataclass(eq=False)
class Module:
    """A grammar, those that it imports, and once it is compiled its exports and their symbols."""

    grammar: Grammar
    imports: dict[str, Module]
    exports: dict[str, Machine] = field(default_factory=dict)
    symbols: dict[int, str] = field(default_factory=dict)


@dataclass
class _Scope:
    """A variable is None if its statement has failed."""

    module: Module
    variables: dict[str, Value | None]
    callers: tuple[Function, ...] = ()


class _ReportedError(Exception):
    """An expression needs a variable whose own error has been noted."""


def evaluate(module: Module, files: Files) -> None:
    """Fill in the exports and the symbols of a module.

    Raises:
        GrammarError: statements are wrong, or assertions fail; the error shows each.
        LimitError: a machine is too large.
    """
    _Evaluation(module, files).run()


class _Evaluation:
    def __init__(self, module: Module, files: Files) -> None:
        self._module, self._files, self._generated = module, files, strings.Generated()
        self._imported: dict[tuple[Module, str], pynini.Fst] = {}
        self._strings: dict[tuple[str, str], pynini.Fst] = {}
        self._depth = self._calls = 0
        for other in module.imports.values():
            self._generated.adopt(other.symbols)

    def run(self) -> None:
        grammar, faults, scope = self._module.grammar, Faults(), _Scope(self._module, {})
        stage, exports = f"compiling {Path(grammar.source.path).name}", dict[str, Machine]()
        for done, statement in enumerate(grammar.statements):
            tell(stage, done, len(grammar.statements))
            self._depth = 0
            try:
                with faults.noting():
                    value = self._assign(statement, scope)
                    if statement.name and statement.is_exported:
                        exports[statement.name.text] = _exported(value, statement.value)
            except _ReportedError:
                continue
        faults.check()
        self._module.exports, self._module.symbols = exports, self._generated.names

    def _assign(self, statement: Statement, scope: _Scope) -> Value:
        if (name := statement.name) is None:
            return self._value(statement.value, scope)
        if name.text in scope.variables:
            raise name.place.error(f"{name.text!r} is defined already, and a name has one value")
        value = None
        try:
            value = self._value(statement.value, scope)
        finally:
            scope.variables[name.text] = value
        return value

    def _value(self, node: Node, scope: _Scope, *, optimizing: bool = False) -> Value:
        """Within `Optimize`, Thrax also optimizes each step of a run of compositions."""
        if node.kind == "text":
            return node.text
        if node.kind == "name":
            return self._variable(node, scope)
        if self._depth > _MOST_DEPTH:
            raise node.place.error("calls and brackets nest too deeply; name some parts")
        self._depth += 1
        if node.kind == "call":
            optimizing = node.text == "Optimize"
        values = [self._value(x, scope, optimizing=optimizing) for x in node.operands]
        places = [operand.place for operand in node.operands]
        name = node.text if node.kind == "call" else _OPERATORS[node.kind]
        call = Call(name, node.place, values, places, self._generated, self._files)
        with _located(node.place):
            if node.kind == "call":
                value = self._called(node, call, scope)
            else:
                value = self._operated(node, call, optimizing)
        self._depth -= 1
        return value

    def _operated(self, node: Node, call: Call, optimizing: bool) -> pynini.Fst:
        match node.kind:
            case "string":
                return self._string(node.text, call.mode(0))
            case "concat":
                return operations.concat(call.fsts())
            case "|":
                return operations.union(call.fsts())
            case "-":
                return functions.difference(call)
            case ":":
                return pynini.cross(call.fst(0), call.fst(1))
            case "repeat":
                return operations.repeat(call.fst(0), *node.bounds)
            case "weight":
                with _located(call.places[1]):
                    cost = operations.cost_of(call.text(1))
                return operations.weighted(call.fst(0), cost)
        whole, *middle, last = call.fsts()
        for fst in middle:
            whole = operations.compose(whole, fst)
            whole = operations.optimize(whole) if optimizing else whole
        return operations.compose(whole, last)

    def _string(self, text: str, mode: strings.Mode) -> pynini.Fst:
        if isinstance(mode, strings.Symbols):
            return strings.acceptor(text, mode, self._generated)
        if (text, mode) not in self._strings:
            self._strings[text, mode] = strings.acceptor(text, mode, self._generated)
        return self._strings[text, mode]

    def _variable(self, node: Node, scope: _Scope) -> Value:
        if node.text in scope.variables:
            if (value := scope.variables[node.text]) is None:
                raise _ReportedError
            return value
        module, name = _owner(node, scope.module)
        if name not in module.exports:
            raise node.place.error(_undefined(node.text, module, scope))
        if (module, name) not in self._imported:
            fst = operations.opened(module.exports[name])
            if changes := self._generated.adopt(module.symbols):
                fst.relabel_pairs(changes, changes)
            self._imported[module, name] = fst
        return self._imported[module, name]

    def _called(self, node: Node, call: Call, scope: _Scope) -> Value:
        module, name = _owner(node, scope.module)
        if function := module.grammar.functions.get(name):
            _check_count(call, len(function.parameters), len(function.parameters))
            return self._returned(function, module, call, scope.callers)
        if builtin := BUILTINS.get(node.text):
            _check_count(call, builtin.least, builtin.most)
            return builtin.run(call)
        known = [*module.grammar.functions, *(BUILTINS if name == node.text else ())]
        raise GrammarError(f"there is no function {node.text!r}{suggestion(name, known, '')}")

    def _returned(
        self, function: Function, module: Module, call: Call, callers: tuple[Function, ...]
    ) -> Value:
        if any(function is caller for caller in callers):
            raise GrammarError(f"{call.name} comes to call itself, so it has no end")
        self._calls += 1
        if self._calls > _MOST_CALLS:
            raise LimitError(f"the grammar calls its functions more than {_MOST_CALLS:,} times")
        names = (parameter.text for parameter in function.parameters)
        scope = _Scope(module, dict(zip(names, call.values, strict=True)), (*callers, function))
        try:
            for statement in function.body:
                value = self._assign(statement, scope)
                if statement.name is None:
                    return value
        except FstGrammarError as error:
            if callers:
                raise
            # The error is the caller's, so that each call that fails has its own.
            outer = call.place.error(f"this call of {call.name} fails", _kind_of(error))
            outer.message += f"\n{error}"
            raise outer from None
        raise function.name.place.error(f"{function.name.text} has no return statement")


_OPERATORS = {
    "string": "a string's mode",
    "concat": "a concatenation",
    "|": "a union",
    "-": "a difference",
    "@": "a composition",
    ":": "a rewrite",
    "repeat": "a repetition",
    "weight": "a weight",
}


@contextmanager
def _located(place: Place) -> Iterator[None]:
    """Within this block, an error without a place gets this one."""
    try:
        with limited(place):
            yield
    except pywrapfst.FstOpError:
        raise place.error("OpenFst cannot do this, for the reason that it has printed") from None
    except FstGrammarError as error:
        if error.path is not None:
            raise
        raise place.error(error.message) from None


def _kind_of(error: FstGrammarError) -> type[FstGrammarError]:
    return type(error) if isinstance(error, GrammarError | LimitError) else FstGrammarError


def _exported(value: Value, node: Node) -> Machine:
    if not isinstance(value, pynini.Fst):
        raise node.place.error(f"only a machine can be exported, and this is {described(value)}")
    with _located(node.place):
        return operations.exported(value)


def _owner(node: Node, module: Module) -> tuple[Module, str]:
    """Return the module that a name with dots leads to, and its last part."""
    *aliases, name = node.text.split(".")
    for alias in aliases:
        if alias not in module.imports:
            advice = suggestion(alias, module.imports)
            raise node.place.error(f"nothing is imported as {alias!r}{advice}")
        module = module.imports[alias]
    return module, name


def _undefined(written: str, module: Module, scope: _Scope) -> str:
    name, is_own = written.rpartition(".")[2], "." not in written
    if name in _defined(module.grammar.statements):
        if not is_own:
            return f"{module.grammar.source.path} defines {name!r}, but does not export it"
        if scope.callers:
            return f"a function cannot see its file's variables; pass {name!r} as an argument"
        return f"{name!r} is used before it is defined"
    known = [*module.exports, *(scope.variables if is_own else ())]
    return f"{written!r} is not defined{suggestion(name, known, '')}"


def _defined(statements: Sequence[Statement]) -> set[str]:
    return {statement.name.text for statement in statements if statement.name}


def _check_count(call: Call, least: int, most: int | None) -> None:
    count = len(call.values)
    if count < least or (most is not None and count > most):
        more = "" if most == least else " or more" if most is None else f" to {most}"
        raise GrammarError(
            f"{call.name} takes {least}{more} argument{'s' * (most != 1)}, not {count}"
        )
