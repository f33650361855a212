"""Turns parsed expressions into relations, given a grammar's definitions."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from typing import Any, NamedTuple

from fstgrammar.errors import LimitError, suggestion
from fstgrammar.fst.symbolic import flags
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.numbering import BOUNDARY, Symbols
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.core.places import Place, limited
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.xfst.parser import Node

MAX_CALLS = 10_000

_GROWTH = 8
_FOMA_SIGNS = {"ε": "0", "Σ": "?", "∅": "\\?"}  # Letters to HFST, and to Greek.


class Step(NamedTuple):
    """One machine of a cascade."""

    name: str
    place: Place
    relation: Relation


@dataclass(frozen=True)
class Value:
    """A relation, and how it came about.

    Attributes:
        steps: the machines that it is the composition of, or itself alone.
        emptied_by: the step at which it came to accept nothing.
    """

    relation: Relation
    steps: Sequence[Step]
    emptied_by: Step | None = None

    @classmethod
    def of(cls, relation: Relation, place: Place, operands: Sequence[Value] = ()) -> Value:
        step = Step(place.text, place, relation)
        causes = (operand.emptied_by for operand in operands if operand.emptied_by)
        return cls(relation, [step], next(causes, step) if relation.is_empty else None)

    def named(self, name: str, place: Place) -> Value:
        """Return the value under the name of its definition."""
        if len(self.steps) > 1:
            return self
        step = Step(name, place, self.relation)
        return Value(
            self.relation, [step], step if self.emptied_by in self.steps else self.emptied_by
        )


def _size(value: Value) -> int:
    return value.relation.graph.num_arcs


def _precedes(first: Relation, second: Relation) -> Relation:
    return r.complement(r.contains(r.concatenate(second, r.ANYTHING, first)))


_PREFIXES: dict[str, Callable[[Relation], Relation]] = {
    "~": r.complement,
    "\\": lambda a: r.subtract(r.ANY, a),
    "$": r.contains,
    "$?": r.contains_at_most_one,
    "$.": lambda a: r.intersect(r.contains(a), r.contains_at_most_one(a)),
    "dotted": lambda a: a,
    "optional": lambda a: r.repeat(a, 0, 1),
}
_SUFFIXES: dict[str, Callable[[Relation, Any], Relation]] = {
    "*": lambda a, _: r.repeat(a, 0, None),
    "+": lambda a, _: r.repeat(a, 1, None),
    "power": lambda a, bounds: r.repeat(a, *bounds),
    "weight": r.weighted,
    ".i": lambda a, _: r.invert(a),
    ".r": lambda a, _: r.reverse(a),
    **dict.fromkeys((".u", ".1"), lambda a, _: r.upper(a)),
    **dict.fromkeys((".l", ".2"), lambda a, _: r.lower(a)),
}
_INFIXES: dict[str, Callable[[Relation, Relation], Relation]] = {
    "&": r.intersect,
    "-": r.subtract,
    "/": r.ignore,
    ":": r.cross,
    ".x.": r.cross,
    ".P.": r.priority_union,
    ".p.": lambda a, b: r.invert(r.priority_union(r.invert(a), r.invert(b))),
    ".O.": lambda a, b: r.priority_union(r.compose(a, b), a),
    "<": _precedes,
    ">": lambda a, b: _precedes(b, a),
}


class Environment:
    """The symbols, definitions and settings of one grammar."""

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        self.symbols = Symbols()
        self.definitions: dict[str, Value] = {}
        self.functions: dict[str, tuple[Sequence[str], Node]] = {}
        self.flag_is_epsilon = False
        self._arguments: dict[str, Value] = {}
        self._doubted: set[str] = set()
        self._calls = 0

    def evaluate(self, node: Node, name: str | None = None) -> Value:
        """Return the value of a statement's expression, which messages call `name`.

        Raises:
            GrammarError: a name is misspelt, or an operand does not suit its operator.
            LimitError: a machine grew too large.
        """
        self._calls = 0
        try:
            return self._value(node)
        except RecursionError:
            message = "functions call each other too deeply; one may be calling itself"
            raise node.place.error(message, LimitError) from None
        except LimitError as error:
            if name is not None:
                error.message = f"in the definition of {name}, {error.message}"
            raise

    def compose(self, values: Sequence[Value]) -> Value:
        """Return the cascade of some values."""
        # Each composition costs as much as its larger operand, so small neighbours are put together
        # before they meet what has been built so far. That hides which step is at fault, so a
        # result that is empty or too large is made again in order.
        pending = [values[0]]
        with suppress(LimitError):
            for value in values[1:]:
                pending.append(value)
                while len(pending) > 1 and _size(pending[-1]) * _GROWTH >= _size(pending[-2]):
                    pending[-2:] = [self._compose(*pending[-2:])]
            whole = reduce(self._compose, pending)
            if not whole.relation.is_empty:
                return whole
        return reduce(self._compose, values)

    def _compose(self, whole: Value, value: Value) -> Value:
        first, second, step = whole.relation, value.relation, value.steps[0]
        with limited(step.place, f"composing with {step.name}"):
            relation = (flags.compose_around if self.flag_is_epsilon else r.compose)(first, second)
        cause = whole.emptied_by or value.emptied_by or step
        return Value(relation, [*whole.steps, *value.steps], cause if relation.is_empty else None)

    def _relation(self, node: Node) -> Relation:
        return self._value(node).relation

    def _value(self, node: Node) -> Value:
        if node.kind == "name" and (value := self._defined(node.value)):
            return value
        operands = [] if node.kind == "restrict" else [self._value(n) for n in node.operands]
        if node.kind == "call":
            return self._call(node, operands)
        with limited(node.place):
            if node.kind == "chain":
                return self._chain(node, operands)
            relation = self._operate(node, [operand.relation for operand in operands])
        return Value.of(relation, node.place, operands)

    def _defined(self, name: str) -> Value | None:
        return self._arguments.get(name) or self.definitions.get(name)

    def _operate(self, node: Node, operands: Sequence[Relation]) -> Relation:
        match node.kind:
            case "name":
                return r.string([self._bare_symbol(node)])
            case "symbol":
                return r.string([self.symbols.label(node.value)])
            case "string":
                return r.string(list(map(self.symbols.label, node.value)))
            case "?":
                return r.ANY
            case ".#.":
                return r.string([BOUNDARY])
            case "concatenate":
                return r.concatenate(*operands)
            case "replace" | "restrict":
                from fstgrammar.rules.notation.xfst import contexts  # Only rules need Pynini.

                if node.kind == "replace":
                    return contexts.replace(node.value, node.place, self._relation)
                return contexts.restrict(node.operands[0], node.value, self._relation)
            case "suffixed":
                relation = operands[0]
                for kind, argument in node.value:
                    relation = _SUFFIXES[kind](relation, argument)
                return relation
        return _PREFIXES[node.kind](*operands)

    def _chain(self, node: Node, operands: Sequence[Value]) -> Value:
        whole = operands[0]
        links = zip(node.value, node.operands[1:], operands[1:], strict=True)
        for operator, group in groupby(links, lambda link: link[0]):
            _, nodes, values = zip(*group, strict=True)
            if operator == ".o.":
                whole = self.compose([whole, *values])
            elif operator == "|":
                relation = r.union(whole.relation, *(value.relation for value in values))
                whole = Value.of(relation, node.place.to(nodes[-1].place), [whole, *values])
            else:
                for operand, value in zip(nodes, values, strict=True):
                    pair, place = (whole.relation, value.relation), node.place.to(operand.place)
                    if operator in (":", ".x.") and not all(side.is_language for side in pair):
                        raise place.error(f"{operator} pairs two languages; take .u or .l first")
                    whole = Value.of(_INFIXES[operator](*pair), place, [whole, value])
        return whole

    def _call(self, node: Node, arguments: Sequence[Value]) -> Value:
        parameters, body = self.functions[node.value]
        if len(parameters) != len(arguments):
            wanted = f"{node.value}({', '.join(parameters)})"
            raise node.place.error(f"{wanted} is given {len(arguments)} argument(s)")
        self._calls += 1
        if self._calls > MAX_CALLS:
            raise node.place.error(f"functions are called over {MAX_CALLS:,} times", LimitError)
        outer, self._arguments = self._arguments, dict(zip(parameters, arguments, strict=True))
        try:
            return self._value(body).named(node.place.text, node.place)
        finally:
            self._arguments = outer

    def _bare_symbol(self, node: Node) -> int:
        """Return the label of a name that has no definition, if it does not look like a slip."""
        name = node.value
        if name == "0":
            return 0
        if name in _FOMA_SIGNS and name not in self._doubted:
            self._doubted.add(name)
            node.place.warn(f"{name} is a plain symbol here; for foma's, write {_FOMA_SIGNS[name]}")
        if name in self.functions:
            raise node.place.error(f"{name} is a function, so arguments must follow it")
        if name not in self.symbols and any(not unicodedata.combining(c) for c in name[1:]):
            if name in ("define", "regex"):
                raise node.place.error(f"{name!r} begins a statement; is a ';' missing before it?")
            known = [*self._arguments, *self.definitions, *self.functions]
            if advice := suggestion(name, known, "", slip=True):
                raise node.place.error(f"{name!r} is not defined{advice}")
            shown = name if len(name) <= 50 else f"{name[:49]}…"
            node.place.warn(
                f'{shown!r} is not defined, so it is one symbol; write "{shown}" if that is meant, '
                f"or {{{shown}}} for its characters"
            )
        return self.symbols.label(name)
