"""The commands that work on a script's stack of machines."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial, reduce

from fstgrammar.fst.symbolic import ambiguity, flags, interleaving, substitution
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import BOUNDARY
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.rules.notation.core.places import Place, Source
from fstgrammar.rules.notation.core.values import Value
from fstgrammar.rules.notation.xfst import copying, operators
from fstgrammar.rules.notation.xfst.evaluation import Environment
from fstgrammar.rules.notation.xfst.tokens import unescape

_ON_TOP: dict[str, Callable[[Relation], Relation]] = {
    "invert": r.invert,
    "reverse": r.reverse,
    "negate": r.complement,
    "upper-side": r.upper,
    "lower-side": r.lower,
    "one-plus": operators.SUFFIXES["+"],
    "zero-plus": operators.SUFFIXES["*"],
    "twosided": flags.on_both_sides,
    "close": operators.without_wildcards,
    "substring": lambda a: r.reverse(operators.prefixes(r.reverse(operators.prefixes(a)))),
    "sigma net": lambda a: substitution.any_pair([(x, x) for x in a.sigma - {BOUNDARY}]),
    "label net": lambda a: r.reduced(
        substitution.any_pair(substitution.pairs_of(a.graph)).graph, a.sigma
    ),
    "ambiguous upper": ambiguity.ambiguous_inputs,
    "extract ambiguous": operators.ambiguous_part,
    "extract unambiguous": operators.unambiguous_part,
}
_ON_ALL: dict[str, Callable[[Relation, Relation], Relation]] = {
    "union": r.union,
    "intersect": r.intersect,
    "concatenate": r.concatenate,
    "shuffle": interleaving.shuffle,
}
_ON_TWO: dict[str, Callable[..., Relation]] = {"ignore": interleaving.ignore, "minus": r.subtract}
_SIDE = r'(?:"[^"]*"|%.|[^\s:])+'
_SYMBOL = re.compile(r'"[^"]+"(?!\S)|(?:%.|\S)+')
_PAIR = re.compile(rf"({_SIDE})(?::({_SIDE}))?")


class Stack:
    """The machines of a script, with the top one last."""

    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.values: list[Value] = []
        self.retokenize = True

    def top(self, place: Place) -> Value:
        if not self.values:
            raise place.error("this needs a machine on the stack, but the stack is empty")
        return self.values[-1]

    def pop(self, place: Place) -> Value:
        self.top(place)
        return self.values.pop()

    def obey(self, command: str, rest: str, place: Place) -> None:
        """Do what a command says, given the rest of its line."""
        values, later = self.values, self.environment.later
        if command == "clear":
            values.clear()
        elif command == "turn":
            values.reverse()
        elif command == "rotate":
            values[0], values[-1] = self.top(place), values[0]
        elif command == "pop":
            self.pop(place)
        elif command == "compose" or command in _ON_ALL:
            operands = [self.pop(place), *reversed(values)]
            if command == "compose":
                values[:] = [self.environment.compose(place, operands)]
            else:
                values[:] = [later(place, lambda *parts: reduce(_ON_ALL[command], parts), operands)]
        elif command in _ON_TWO or command == "crossproduct":
            if len(values) < 2:
                raise place.error("this needs two machines on the stack")
            cross = partial(self.environment.cross, place, command)
            values.append(later(place, _ON_TWO.get(command, cross), [values.pop(), values.pop()]))
        else:
            top = self.top(place)
            change, others = self.change(command, rest, place)
            values[-1] = later(place, change, [top, *others])

    def change(
        self, command: str, rest: str, place: Place
    ) -> tuple[Callable[..., Relation], Sequence[Value]]:
        """Return what a command does to the top machine, and any further operands."""
        symbols = self.environment.symbols
        if command.startswith("substitute"):
            return self.substitution(command, _SYMBOL.findall(rest), place)
        if command.startswith("eliminate"):
            if command == "eliminate flag" and not rest:
                raise place.error("the name of a feature must follow")
            return partial(flags.eliminate, symbols=symbols, features=rest.split() or None), ()
        if command.startswith("compile-replace"):
            return self.compile_replace(command.endswith("lower"), place), ()
        if command == "letter machine":
            return partial(substitution.in_letters, symbols=symbols), ()
        return _ON_TOP[command], ()

    def label(self, word: str) -> int:
        """Return the label of a symbol that is written after a command."""
        is_quoted = len(word) > 2 and word[0] == word[-1] == '"'
        name = word[1:-1] if is_quoted else unescape(word)
        return 0 if word in ("0", '""') else self.environment.symbols.label(name)

    def pair(self, word: str, place: Place) -> tuple[int, int]:
        if not (match := _PAIR.fullmatch(word)):
            raise place.error(f"{word!r} is neither a symbol nor a pair such as a:b")
        if word == "?":
            return IDENTITY, IDENTITY
        upper, lower = (UNKNOWN if x == "?" else self.label(x) for x in match.groups(match[1]))
        return upper, lower

    def substitution(
        self, command: str, words: list[str], place: Place
    ) -> tuple[Callable[..., Relation], Sequence[Value]]:
        if len(words) < 3 or words[-2] != "for" or (words[3:] and command.endswith("defined")):
            raise place.error(f"this is written `{command} NEW for OLD`")
        new, old = [] if words[:-2] == ["NOTHING"] else words[:-2], words[-1]
        if command.endswith("symbol"):
            labels = [*map(self.label, new)]
            return partial(substitution.with_symbols, old=self.label(old), new=labels), ()
        if command.endswith("label"):
            pairs = [self.pair(word, place) for word in new]
            return partial(substitution.with_pairs, old=self.pair(old, place), new=pairs), ()
        label = IDENTITY if old == "?" else self.label(old)
        is_foma = self.environment.is_foma

        def substitute(relation: Relation, defined: Relation) -> Relation:
            if not defined.is_language and not is_foma and substitution.one_sided(relation, label):
                place.warn(
                    f"{old} is on one side of an arc, where a transducer cannot take its place; "
                    "as in HFST, nothing is substituted"
                )
                return relation
            if label not in (*relation.sigma, IDENTITY):
                place.warn(f"the machine has no symbol {old}, so nothing is substituted")
            whole = substitution.with_relation(relation, label, defined)
            return whole if is_foma else substitution.forgetting(whole, label)

        return substitute, [self.environment.defined(words[0].strip('"'), place)]

    def compile_replace(self, lower: bool, place: Place) -> Callable[[Relation], Relation]:
        environment, separator = self.environment.snapshot(), "" if self.retokenize else " "
        side = r.invert if lower else operators.PREFIXES["dotted"]

        def evaluate(names: list[str]) -> Relation:
            source = Source(
                f"<the ^[ ^] of {place.source.path}:{place.line}>", separator.join(names)
            )
            value, _ = environment.expression(source, 0, "end")
            environment.faults.check()
            return value.relation

        return lambda a: side(copying.compile_replace(side(a), environment.symbols, evaluate))
