"""Gives parsed expressions their values, given a grammar's definitions.

Names are looked up and checked at once. The relations are made later; see `core.values`.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import groupby

from fstgrammar.errors import GrammarError, LimitError, suggestion
from fstgrammar.fst.symbolic import cascades, flags, interleaving, substitution
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.numbering import BOUNDARY, labels_of
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.core.places import Place, Source, limited
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.core.values import Cascade, Value
from fstgrammar.rules.notation.xfst import contexts, literals, logic, operators
from fstgrammar.rules.notation.xfst.files import Files
from fstgrammar.rules.notation.xfst.literals import Literal
from fstgrammar.rules.notation.xfst.names import BareNames
from fstgrammar.rules.notation.xfst.parser import parse
from fstgrammar.rules.notation.xfst.syntax import Node, Scope

MAX_CALLS = 10_000

_SMALL_ARCS = 5_000


class Environment(Scope):
    """The symbols, definitions, files and settings of one grammar.

    Attributes:
        is_hfst_only: whether it has parts that foma cannot read, so that foma's readings are moot.
    """

    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings()
        super().__init__(self.settings.keep_going)
        self.files = Files(self, self.settings)
        self.flag_is_epsilon = self.is_hfst_only = False
        self._arguments: dict[str, Value | Literal] = {}
        self._bare_names = BareNames()
        self._made: dict[Hashable, Relation] = {}
        self._composer = cascades.Composer()
        self._definition: str | None = None
        self._calls = self._quantifiers = 0

    def expression(
        self, source: Source, position: int, closer: str, name: str | None = None
    ) -> tuple[Value, int]:
        """Return the value of the expression at a position, and the position after its `closer`.

        Messages call it `name`. Its errors wait for `check`.

        Raises:
            LimitError: it nests too deeply, or calls too many functions.
        """
        node, position = parse(source, position, closer, self)
        self._calls, outer, self._definition = 0, self._definition, name
        try:
            return self._value(node), position
        except RecursionError:
            message = "functions call each other too deeply; one may be calling itself"
            raise node.place.error(message, LimitError) from None
        except LimitError as error:
            error.message = f"in the definition of {name}, " * bool(name) + error.message
            raise
        finally:
            self._definition = outer

    def check(self) -> None:
        """Raise `GrammarError` with all errors that have been found."""
        self._bare_names.close()
        self.faults.check()

    def defined(self, name: str, place: Place) -> Value:
        """Return the definition that a command names."""
        if name not in self.definitions:
            advice = suggestion(name, self.definitions, "")
            raise place.error(f"a defined name must follow {place.text}, not {name!r}{advice}")
        return self.definitions[name]

    def snapshot(self) -> Environment:
        """Return a copy that keeps the present definitions, for expressions that come later."""
        other = copy.copy(self)
        other.definitions, other.functions = dict(self.definitions), dict(self.functions)
        return other

    def compose(self, place: Place, values: Sequence[Value]) -> Value:
        """Return the cascade of some values."""
        cascade = Cascade(place, values, self.flag_is_epsilon, self.symbols, self._composer)
        cascade.definition = self._definition
        return cascade

    def cross(self, place: Place, sign: str, upper: Relation, lower: Relation) -> Relation:
        """Return the cross product, or with `keep_going` that of the outer sides, as foma does."""
        if not (upper.is_language and lower.is_language):
            message = f"{sign} pairs two languages; take .u or .l first"
            if not self.settings.keep_going:
                raise place.error(message)
            place.warn(f"{message}. The first's upper side and the second's lower side are taken")
            upper, lower = r.upper(upper), r.lower(lower)
        return r.cross(upper, lower)

    def later(
        self,
        place: Place,
        make: Callable[..., Relation],
        operands: Sequence[Value],
        key: Hashable = None,
    ) -> Value:
        """Return a value. Small ones with the same `key` and operands are made only once."""
        if self.is_foma and len(operands) > 1:
            make = partial(_as_in_foma, make)
        value = Value(place, make if key is None else partial(self._once, key, make), operands)
        value.definition = self._definition
        return value

    def _once(self, key: Hashable, make: Callable[..., Relation], *operands: Relation) -> Relation:
        if (relation := self._made.get((key, operands))) is None:
            relation = make(*operands)
            if all(part.graph.num_arcs < _SMALL_ARCS for part in (relation, *operands)):
                self._made[key, operands] = relation
        return relation

    def _value(self, node: Node) -> Value:
        return self._lifted(self._bound(node), node.place)

    def _lifted(self, bound: Value | Literal, place: Place) -> Value:
        if isinstance(bound, Value):
            return bound
        return self.later(place, partial(r.paths, [bound]), (), bound)

    def _bound(self, node: Node) -> Value | Literal:
        try:
            match node.kind:
                case "name" | "escaped" if (found := self._defined(node.value)) is not None:
                    return found
                case "name":
                    label = self._bare_names.label(node.value, node.place, self, self._arguments)
                    return literals.string([label])
                case "symbol" | "escaped":
                    return literals.string([self.symbols.label(node.value)])
                case "string":
                    return literals.string(labels_of(node.value))
                case ".#.":
                    return literals.string([BOUNDARY])
                case "entries":
                    paths = [
                        literals.entry(upper, lower, self.symbols) for upper, lower in node.value
                    ]
                    return self.later(node.place, partial(r.paths, paths), ())
                case "concatenate":
                    return self._concatenation(node)
                case "suffixed":
                    return self._suffixed(node)
                case "chain":
                    return self._chain(node)
                case "call":
                    return self._call(node)
                case "file":
                    return self._file(node)
            return self._operation(node)
        except GrammarError as error:
            self.faults.add(error)
            return ()

    def _defined(self, name: str) -> Value | Literal | None:
        return self._arguments.get(name, self.definitions.get(name))

    def _operation(self, node: Node) -> Value:
        kind, argument, operands = node.kind, node.value, node.operands
        make: Callable[..., Relation]
        match kind:
            case "?":
                make = lambda: r.ANY  # noqa: E731
            case "$::":
                make = partial(operators.weighted_containment, weight=argument)
            case "`":
                (old, *more), new = (self._labels(side) or [0] for side in operands[1:])
                if more or not old:
                    raise operands[1].place.error("one symbol must stand here")
                make = partial(substitution.with_symbols, old=old, new=new)
                argument, operands = (old, *new), operands[:1]
            case "replace" | "restrict":
                make = partial(contexts.compile_rule, node, self.settings.keep_going, self.is_foma)
                return self.later(node.place, make, [*map(self._value, operands)], _shape(node))
            case "builtin" if argument != "_S":
                make = self._builtin(node)
            case "∀" | "∃" | "variable" | "predicate" | "builtin":
                return self._formula(node)
            case _:
                make = operators.PREFIXES[kind]
        return self.later(node.place, make, [*map(self._value, operands)], (kind, argument))

    def _suffixed(self, node: Node) -> Value | Literal:
        whole = self._bound(node.operands[0])
        for suffix in node.value:
            kind, place, lower, argument = suffix
            make: Callable[..., Relation]
            if kind == ":":
                whole = self._pair(suffix, kind, whole, self._bound(lower[0]))
                continue
            if kind == "power":
                make = partial(r.repeat, least=argument[0], most=argument[1])
            elif kind == "weight":
                make = partial(r.weighted, weight=argument)
            else:
                make = operators.SUFFIXES.get(kind) or partial(
                    flags.eliminate, symbols=self.symbols
                )
            whole = self.later(place, make, [self._lifted(whole, place)], (kind, argument))
        with limited(node.place):
            r.check_size(_copies(node))
        return whole

    def _builtin(self, node: Node) -> Callable[..., Relation]:
        in_letters = partial(substitution.in_letters, symbols=self.symbols)
        functions = operators.FUNCTIONS.copy()
        functions["_lm"] = 1, in_letters
        if node.value not in functions:
            raise node.place.error(
                f"{node.value} shows foma's inner workings, and is not supported"
            )
        count, function = functions[node.value]
        if len(node.operands) != count:
            raise node.place.error(f"{node.value} takes {count} argument(s)")
        return function

    def _formula(self, node: Node) -> Value:
        depth = self._quantifiers
        make: Callable[..., Relation]
        if node.kind == "variable":
            make = partial(logic.variable, node.value)
        elif node.kind in ("∀", "∃"):
            make = partial(logic.for_all if node.kind == "∀" else logic.exists, node.value)
            self._quantifiers = node.value + 1
        elif len(node.operands) != 2 or all(x.kind != "variable" for x in node.operands):
            raise node.place.error("_S takes two arguments, and at least one is a variable")
        else:
            make = partial(logic.predicate, node.value, depth)
        value = self.later(node.place, make, [*map(self._value, node.operands)])
        self._quantifiers = depth
        return value

    def _labels(self, node: Node) -> list[int]:
        """Return the symbols that are written in a row, whether or not they are defined."""
        if node.kind == "concatenate":
            return [label for operand in node.operands for label in self._labels(operand) or [0]]
        if node.kind == "name" and isinstance(given := self._arguments.get(node.value), tuple):
            return [label for label, _ in given]
        if node.kind not in ("name", "escaped", "symbol"):
            raise node.place.error("a symbol must stand here")
        return [] if (node.kind, node.value) == ("name", "0") else [self.symbols.label(node.value)]

    def _concatenation(self, node: Node) -> Value | Literal:
        parts = [*map(self._bound, node.operands)]
        joined: list[Value | Literal] = []
        for _, run in groupby(parts, lambda part: isinstance(part, Value)):
            some = [*run]
            paths = [part for part in some if not isinstance(part, Value)]
            joined += [tuple(pair for path in paths for pair in path)] if paths else some
        if len(joined) == 1:
            return joined[0]
        values = [self._lifted(part, node.place) for part in joined]
        return self.later(node.place, r.concatenate, values, "concatenate")

    def _pair(
        self, node: Node, sign: str, upper: Value | Literal, lower: Value | Literal
    ) -> Value | Literal:
        if literals.is_string(upper) and literals.is_string(lower):
            return literals.paired(upper, lower)
        sides = [self._lifted(side, node.place) for side in (upper, lower)]
        return self.later(node.place, partial(self.cross, node.place, sign), sides, ":")

    def _chain(self, node: Node) -> Value | Literal:
        whole, place = self._bound(node.operands[0]), node.operands[0].place
        links = zip(node.value, node.operands[1:], strict=True)
        for sign, group in groupby(links, lambda link: link[0]):
            nodes = [operand for _, operand in group]
            if sign == ".o.":
                values = [self._lifted(whole, place), *map(self._value, nodes)]
                whole = self.compose(place := node.place.to(nodes[-1].place), values)
            elif sign == "|":
                parts = [whole, *map(self._bound, nodes)]
                whole = self._union(place := node.place.to(nodes[-1].place), parts)
            elif sign == ".x.":
                for operand in nodes:
                    whole = self._pair(node, sign, whole, self._bound(operand))
            else:
                for operand in nodes:
                    values = [self._lifted(whole, place), self._value(operand)]
                    place = node.place.to(operand.place)
                    whole = self._infix(place, sign, values)
        return whole

    def _infix(self, place: Place, sign: str, values: Sequence[Value]) -> Value:
        if sign in operators.INFIXES:
            return self.later(place, operators.INFIXES[sign], values, sign)
        merge = partial(interleaving.merge, lists=dict(self.lists))
        return self.later(place, merge, values if sign == ".m>." else values[::-1])

    def _union(self, place: Place, parts: Sequence[Value | Literal]) -> Value:
        values = [part for part in parts if isinstance(part, Value)]
        if paths := tuple(part for part in parts if not isinstance(part, Value)):
            values.append(self.later(place, partial(r.paths, paths), (), ("|", paths)))
        return self.later(place, r.union, values, "|") if len(values) > 1 else values[0]

    def _call(self, node: Node) -> Value | Literal:
        arguments = [*map(self._bound, node.operands)]
        forms = self.functions.get(node.value, {})
        if len(arguments) not in forms:
            wanted = " or ".join(f"{node.value}({', '.join(f.parameters)})" for f in forms.values())
            raise node.place.error(f"{wanted or node.value} is given {len(arguments)} argument(s)")
        self._calls += 1
        if self._calls > MAX_CALLS:
            raise node.place.error(f"functions are called over {MAX_CALLS:,} times", LimitError)
        parameters, body = forms[len(arguments)]
        outer, self._arguments = self._arguments, dict(zip(parameters, arguments, strict=True))
        try:
            return self._value(body).named(node.place.text, node.place)
        finally:
            self._arguments = outer

    def _file(self, node: Node) -> Value:
        kind, _, name = node.value.partition('"')
        if kind != "re":
            return self.files.machines(kind or "bin", name, node.place)[0][1]
        with self.files.including(name, node.place) as source:
            return self.expression(source, 0, "end", self._definition)[0]


def _as_in_foma(make: Callable[..., Relation], *operands: Relation) -> Relation:
    return make(*flags.matching_flags(operands))


def _copies(node: Node) -> int:
    """Return how many copies counts within counts ask for."""
    if node.kind != "suffixed":
        return 1
    counts = (max(suffix.value[0], 1) for suffix in node.value if suffix.kind == "power")
    return math.prod(counts, start=_copies(node.operands[0]))


def _shape(rule: Node) -> Hashable:
    """Return all that sets a rule apart from another with the same operands."""
    return rule.kind, *(
        (
            group.direction,
            len(group.contexts),
            *(
                (arrow, source.kind == "dotted", target is None, closing is None)
                for arrow, source, target, closing in group.mappings
            ),
        )
        for group in rule.value or ()
    )
