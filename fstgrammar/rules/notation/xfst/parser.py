"""Parses XFST expressions with foma's precedence, by recursive descent.

What a token means depends on the definitions so far, and an expression ends inside a script or a
lexc entry that has another syntax; so the parser pulls its tokens one by one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from typing import Any

from fstgrammar.errors import FstGrammarError, LimitError
from fstgrammar.rules.notation.core.places import Place, Source
from fstgrammar.rules.notation.xfst.tokens import ARROWS, DIRECTIONS, POSTFIXES, Token, tokenize

MAX_NESTING = 50
MAX_COUNT = 10_000

_ARROWS = (*ARROWS, *(f"({arrow})" for arrow in ARROWS))
_ADVICE = {
    "_": "a context follows || or =>, and foma's functions such as _eq are not supported",
    "+": 'a tag is written in quotes, as in "+Pl"',
}
_PREFIXES = ("~", "$", "$.", "$?")
_STARTS = ("name", "symbol", "string", "?", ".#.", "[", "(", "\\", *_PREFIXES)


@dataclass(frozen=True)
class Node:
    """An operator with its operands, or an atom with its value."""

    kind: str
    place: Place
    operands: Sequence[Node] = ()
    value: Any = None


@dataclass(frozen=True)
class Mapping:
    """`source -> target`, or with `closing` the markup `source -> target ... closing`."""

    arrow: str
    source: Node
    target: Node | None
    closing: Node | None = None


@dataclass(frozen=True)
class RuleGroup:
    """Mappings that share their contexts."""

    mappings: Sequence[Mapping]
    direction: str
    contexts: Sequence[tuple[Node, Node]]


def parse(
    source: Source, position: int, closer: str, functions: Container[str] = ()
) -> tuple[Node, int]:
    """Return the expression at a position, and the position after the token that closes it.

    Raises:
        GrammarError: a syntax error, with its place.
    """
    parser = _Parser(source, position, closer, functions)
    node = parser.expression()
    if closer == "end" and parser.token.kind == ";":
        parser.advance()
    if parser.token.kind != closer:
        raise parser.unexpected("an operator" if closer == "end" else f"an operator or {closer!r}")
    return node, parser.token.place.end


class _Parser:
    def __init__(
        self, source: Source, position: int, closer: str, functions: Container[str]
    ) -> None:
        self.tokens = tokenize(source, position)
        self.token = self.previous = next(self.tokens)
        self.closer, self.functions = closer, functions
        self.depth = 0

    def advance(self) -> Token:
        self.previous, self.token = self.token, next(self.tokens)
        return self.previous

    def take(self, *kinds: str) -> bool:
        return self.token.kind in kinds and bool(self.advance())

    def since(self, first: Place) -> Place:
        return first.to(self.previous.place)

    def unexpected(self, wanted: str) -> FstGrammarError:
        place = self.token.place
        if self.token.kind == "end":
            return place.error(f"expected {wanted}, but the text ends")
        advice = _ADVICE.get(self.token.kind)
        if advice is None and place.text in tuple("-*|&,/:<>"):
            advice = f"as a symbol it is %{place.text}"
        return place.error(f"expected {wanted}, not {place.text!r}" + f"; {advice}" * bool(advice))

    def close(self, opening: Token, closing: str) -> None:
        if not self.take(closing):
            where = f"{opening.place.text!r} of line {opening.place.line}"
            raise self.unexpected(f"{closing!r} to close the {where}")

    def nested(self, part: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            message = f"the expression nests more than {MAX_NESTING} deep; define its inner parts"
            raise self.token.place.error(message, LimitError)
        node = part()
        self.depth -= 1
        return node

    def chain(self, operand: Callable[[], Node], *operators: str) -> Node:
        """Parse operators of one rank, which apply from left to right."""
        first = self.token.place
        operands, kinds = [operand()], []
        while self.token.kind in operators:
            kinds.append(self.advance().kind)
            operands.append(operand())
        return Node("chain", self.since(first), operands, kinds) if kinds else operands[0]

    def expression(self) -> Node:
        return self.chain(self.rule, ".o.", ".O.", ".x.")

    def rule(self) -> Node:
        first = self.token.place
        source = self.rule_side()
        if self.take("=>"):
            contexts = self.contexts()
            return Node("restrict", self.since(first), [source], contexts)
        if self.token.kind not in _ARROWS and source.kind != "dotted":
            return source
        groups = [self.group(source)]
        while self.take(",,"):
            groups.append(self.group(self.rule_side()))
        return Node("replace", self.since(first), value=groups)

    def rule_side(self) -> Node:
        """Parse a side of a rule. Between `[.` and `.]`, the empty string is meant to match."""
        opening = self.token
        if self.take("[..]"):
            return Node("dotted", opening.place, [self.nothing()])
        if not self.take("[."):
            return self.union()
        side = self.optional()
        self.close(opening, ".]")
        return Node("dotted", self.since(opening.place), [side])

    def group(self, source: Node) -> RuleGroup:
        mappings = [self.mapping(source)]
        while self.take(","):
            mappings.append(self.mapping(self.rule_side()))
        if not self.take(*DIRECTIONS):
            return RuleGroup(mappings, "||", [(self.nothing(), self.nothing())])
        return RuleGroup(mappings, self.previous.kind, self.contexts())

    def mapping(self, source: Node) -> Mapping:
        if not self.take(*_ARROWS):
            raise self.unexpected("an arrow such as ->")
        arrow = self.previous.kind
        target = self.rule_side() if self.token.kind in (*_STARTS, "[.", "[..]") else None
        if self.take("..."):
            return Mapping(arrow, source, target or self.nothing(), self.optional())
        return Mapping(arrow, source, target)

    def contexts(self) -> list[tuple[Node, Node]]:
        contexts: list[tuple[Node, Node]] = []
        while not contexts or self.take(","):
            left = self.optional()
            if not self.take("_"):
                if contexts and self.token.kind in _ARROWS:
                    raise self.token.place.error("after a context, ,, must begin the next rule")
                raise self.unexpected("'_' for the place of the match in its context")
            while self.take("_"):
                pass
            contexts.append((left, self.optional()))
        return contexts

    def nothing(self) -> Node:
        return Node("string", self.previous.place, value="")

    def optional(self) -> Node:
        return self.union() if self.token.kind in _STARTS else self.nothing()

    def union(self) -> Node:
        return self.chain(self.order, "|", "&", "-", ".P.", ".p.")

    def order(self) -> Node:
        return self.chain(self.concatenation, *({"<", ">"} - {self.closer}))

    def concatenation(self) -> Node:
        first = self.token.place
        parts = [self.chain(self.prefixed, "/")]
        while self.token.kind in _STARTS:
            parts.append(self.chain(self.prefixed, "/"))
        return Node("concatenate", self.since(first), parts) if parts[1:] else parts[0]

    def prefixed(self) -> Node:
        token = self.token
        if self.take(*_PREFIXES):
            operand = self.nested(self.prefixed)
            return Node(token.kind, self.since(token.place), [operand])
        node, suffixes = self.chain(self.atom, ":"), []
        while self.take(*POSTFIXES, "power", "weight"):
            suffixes.append((self.previous.kind, _argument(self.previous)))
        return Node("suffixed", self.since(token.place), [node], suffixes) if suffixes else node

    def atom(self) -> Node:
        token = self.token
        if self.take("\\"):
            operand = self.nested(self.atom)
            return Node("\\", self.since(token.place), [operand])
        if self.take("[", "("):
            closing = "]" if token.kind == "[" else ")"
            inner = self.nothing() if self.token.kind == closing else self.nested(self.expression)
            self.close(token, closing)
            return inner if closing == "]" else Node("optional", self.since(token.place), [inner])
        if not self.take("name", "symbol", "string", "?", ".#."):
            raise self.unexpected("a symbol, a name or an opening bracket")
        opening = self.token
        if token.kind == "name" and token.value in self.functions and self.take("("):
            arguments = [self.nested(self.expression)]
            while self.take(","):
                arguments.append(self.nested(self.expression))
            self.close(opening, ")")
            return Node("call", self.since(token.place), arguments, token.value)
        return Node(token.kind, token.place, value=token.value)


def _argument(token: Token) -> Any:
    """Return the weight of `::w`, or the least and most of a count; None for no most."""
    if token.kind == "weight":
        if not math.isfinite(weight := float(token.value)) or abs(weight) > 1e30:
            raise token.place.error("the weight is too large")
        return weight
    if token.kind != "power":
        return None
    counts = [int(digits[:20]) for digits in re.findall(r"\d+", token.value)]
    if max(counts) > MAX_COUNT:
        raise token.place.error(f"a count may be at most {MAX_COUNT:,}", LimitError)
    bounds = {">": (counts[0] + 1, None), "<": (0, counts[0] - 1)}
    least, most = bounds.get(token.value[0], (counts[0], counts[-1]))
    if most is not None and most < least:
        raise token.place.error("no count is in this range")
    return least, most
