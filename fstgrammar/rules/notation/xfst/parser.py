"""Parses XFST expressions with foma's precedence, by recursive descent.

What a token means depends on the definitions so far, and an expression ends inside a script or a
lexc entry that has another syntax; so the parser pulls its tokens one by one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Container
from typing import Any

from fstgrammar.errors import FstGrammarError, GrammarError, LimitError
from fstgrammar.rules.notation.core.places import Place, Source
from fstgrammar.rules.notation.xfst.syntax import Mapping, Node, RuleGroup, Scope
from fstgrammar.rules.notation.xfst.tokens import (
    ARROWS,
    DIRECTIONS,
    POSTFIXES,
    SIGNS,
    Token,
    end_of_statement,
    tokenize,
)

MAX_NESTING = 50
MAX_COUNT = 10_000

_ADVICE = {"_": "a context follows || or =>", "+": 'a tag is written in quotes, as in "+Pl"'}
_PREFIXES = frozenset(["~", "$", "$.", "$?"])
_SUFFIXES = frozenset([*POSTFIXES, "power", "weight", ":"])
_ATOMS = frozenset(["name", "escaped", "symbol", "string", "?", ".#.", "file", "entries"])
_STARTS = _ATOMS | _PREFIXES | {"[", "(", "\\", "`", "builtin", "quantifier"}
_ENDS = _ATOMS | _SUFFIXES - {":"} | {"]", ")", ".]", "[..]"}
_COMPOSING = (".o.", ".O.", ".x.", ".m>.", ".<m.")
_UNITING = ("|", "&", "-", ".P.", ".p.", ".-u.", ".-l.", "↔", "→")
_IGNORING = ("/", "./.", "///", "\\\\\\", "/\\/")


def parse(source: Source, position: int, closer: str, scope: Scope) -> tuple[Node, int]:
    """Return the expression at a position, and the position after the token that closes it.

    Syntax errors go to the scope's faults. What stands for the expression then means nothing.
    """
    parser = _Parser(source, position, closer, scope)
    try:
        parser.advance()
        node = parser.expression()
        if closer == "end" and parser.token.kind == ";":
            parser.advance()
        if parser.token.kind != closer:
            raise parser.unexpected("an operator" + f" or {closer!r}" * (closer != "end"))
    except GrammarError as error:
        scope.faults.add(error)
        return parser.nothing(), end_of_statement(source.text, parser.previous.place.end, closer)
    return node, parser.token.place.end


class _Parser:
    def __init__(self, source: Source, position: int, closer: str, scope: Scope) -> None:
        self.tokens = tokenize(source, position, scope.knows, scope.faults)
        self.token = self.previous = Token("start", "", Place(source, position, position))
        self.ahead: Token | None = None
        self.closer, self.scope = closer, scope
        self.ordering = {"<", ">", "<>"} - {closer}
        self.variables: list[str] = []
        self.depth = 0

    def advance(self) -> Token:
        self.previous = self.token
        self.token, self.ahead = self.ahead or next(self.tokens), None
        if self.token.kind not in _ATOMS and self.token.value in SIGNS:
            self.token = self.sign(self.token)
        return self.previous

    def sign(self, token: Token) -> Token:
        """Return one of foma's signs as a symbol, as in HFST, where it lacks an operand."""
        fits = token.kind == "~" or self.previous.kind in _ENDS
        if fits and token.kind not in _SUFFIXES:
            self.ahead = following = next(self.tokens)
            fits = token.kind == "->" or following.kind in _STARTS
        if not fits or (token.kind in ("∈", "≠") and not self.variables):
            return token._replace(kind="symbol")
        if token.kind == "->" and self.variables:
            return token._replace(kind="→")
        if token.kind == "->" and self.scope.is_foma:
            token.place.warn("→ replaces here, like ->; for foma's implication, write [~A | B]")
        return token

    def take(self, *kinds: str) -> bool:
        return self.token.kind in kinds and bool(self.advance())

    def since(self, first: Place) -> Place:
        return Place(first.source, first.start, self.previous.place.end)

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

    def chain(self, operand: Callable[[], Node], operators: Container[str]) -> Node:
        """Parse operators of one rank, which apply from left to right."""
        first, node = self.token.place, operand()
        if self.token.kind not in operators:
            return node
        operands, kinds = [node], []
        while self.token.kind in operators:
            kinds.append(self.advance().kind)
            operands.append(operand())
        return Node("chain", self.since(first), operands, kinds)

    def expression(self) -> Node:
        return self.chain(self.rule, _COMPOSING)

    def rule(self) -> Node:
        first = self.token.place
        source = self.rule_side()
        if self.take("=>"):
            sides = [*self.context(self.optional())]
            while self.take(","):
                sides += self.context(self.optional())
            return Node("restrict", self.since(first), [source, *sides])
        if self.token.kind not in ARROWS and source.kind != "dotted":
            return source
        groups = [self.group(source)]
        while self.take(",,"):
            groups.append(self.group(self.rule_side()))
        operands = [node for group in groups for node in group.nodes()]
        return Node("replace", self.since(first), operands, groups)

    def rule_side(self) -> Node:
        """Parse a side of a rule. Between `[.` and `.]`, the empty string is meant to match."""
        opening = self.token
        if opening.kind not in ("[..]", "[."):
            return self.chain(self.union, self.ordering)
        self.advance()
        side = self.nothing() if opening.kind == "[..]" else self.optional()
        if opening.kind == "[.":
            self.close(opening, ".]")
        return Node("dotted", self.since(opening.place), [side])

    def group(self, source: Node) -> RuleGroup:
        """Parse up to `,,`. As in foma, all its mappings get all its contexts, in any order."""
        mappings, directions, contexts = [self.mapping(source)], [], []
        while True:
            if self.token.kind in DIRECTIONS:
                directions.append(self.advance().kind)
                contexts.append(self.context(self.optional()))
            if not self.take(","):
                break
            is_blank = bool(contexts) and self.token.kind == "_"
            side = self.nothing() if is_blank else self.rule_side()
            if self.token.kind in ARROWS or not contexts:
                mappings.append(self.mapping(side))
            else:
                contexts.append(self.context(side))
        anywhere = [(self.nothing(), self.nothing())]
        return RuleGroup(mappings, next(iter(directions), "||"), contexts or anywhere)

    def mapping(self, source: Node) -> Mapping:
        if self.token.kind not in ARROWS:
            raise self.unexpected("an arrow such as ->")
        arrow = self.advance().kind
        target = self.rule_side() if self.token.kind in _STARTS | {"[.", "[..]"} else None
        if self.take("..."):
            return Mapping(arrow, source, target or self.nothing(), self.optional())
        return Mapping(arrow, source, target)

    def context(self, left: Node) -> tuple[Node, Node]:
        if not self.take("_"):
            raise self.unexpected("'_' for the place of the match in its context")
        while self.take("_"):
            pass
        return left, self.optional()

    def nothing(self) -> Node:
        return Node("string", self.previous.place, value="")

    def optional(self) -> Node:
        is_there = self.token.kind in _STARTS
        return self.chain(self.union, self.ordering) if is_there else self.nothing()

    def union(self) -> Node:
        return self.chain(self.concatenation, _UNITING)

    def concatenation(self) -> Node:
        first = self.token.place
        if self.variables and self.token.kind == "name" and self.token.value in self.variables:
            return self.predicate()
        parts = [self.chain(self.prefixed, _IGNORING)]
        while self.token.kind in _STARTS:
            parts.append(self.chain(self.prefixed, _IGNORING))
        return Node("concatenate", self.since(first), parts) if len(parts) > 1 else parts[0]

    def prefixed(self) -> Node:
        token = self.token
        if token.kind in _PREFIXES:
            self.advance()
            if token.kind == "$" and self.take("weight"):
                weight, operand = _argument(self.previous), self.nested(self.prefixed)
                return Node("$::", self.since(token.place), [operand], weight)
            operand = self.nested(self.prefixed)
            return Node(token.kind, self.since(token.place), [operand])
        node, suffixes = self.atom(), []
        while self.token.kind in _SUFFIXES:
            suffix = self.advance()
            lower = [self.atom()] if suffix.kind == ":" else []
            suffixes.append(Node(suffix.kind, self.since(token.place), lower, _argument(suffix)))
        return Node("suffixed", self.since(token.place), [node], suffixes) if suffixes else node

    def atom(self) -> Node:
        token, kind = self.token, self.token.kind
        if kind in _ATOMS:
            if kind == "name" and token.value in ("define", "regex"):
                self.refuse_statement(token)
            self.advance()
            if kind == "name" and self.token.kind in ("(", "?"):
                return self.name_or_call(token)
            return Node(kind, token.place, (), token.value)
        if kind not in _STARTS or kind in _PREFIXES:
            error = self.unexpected("a symbol, a name or an opening bracket")
            if kind != "|":
                raise error
            self.scope.faults.add(error)  # Long lists may have more such slips.
            return self.nothing()
        self.advance()
        if kind in ("[", "("):
            closing = "]" if kind == "[" else ")"
            inner = self.nothing() if self.token.kind == closing else self.nested(self.expression)
            self.close(token, closing)
            is_group = kind == "[" or self.variables
            return inner if is_group else Node("optional", self.since(token.place), [inner])
        if kind == "\\":
            operand = self.nested(self.atom)
            return Node(kind, self.since(token.place), [operand])
        if kind == "quantifier":
            return self.quantified(token)
        if kind == "builtin":
            arguments = self.arguments(token, ")")
            return Node(kind, self.since(token.place), arguments, token.value)
        if not self.take("["):
            raise self.unexpected("'[', as in `[A, old, new]")
        arguments = self.arguments(self.previous, "]")
        if len(arguments) != 3:
            raise self.since(token.place).error("a substitution is written `[A, old, new]")
        return Node(kind, self.since(token.place), arguments)

    def refuse_statement(self, keyword: Token) -> None:
        is_last = keyword.place.source.text.startswith(";", keyword.place.end)
        if not is_last and not self.scope.knows(keyword.value):
            message = f"{keyword.value!r} begins a statement; is a ';' missing before it?"
            raise keyword.place.error(message)

    def name_or_call(self, name: Token) -> Node:
        touches = name.place.end == self.token.place.start
        is_function = name.value in self.scope.functions and (
            touches or name.value not in self.scope.definitions
        )
        if self.token.kind == "?" and touches and self.scope.is_foma:
            name.place.warn(f"foma reads {name.value}? as one symbol; put a space before the ?")
        elif self.token.kind == "(" and is_function:
            arguments = self.arguments(self.advance(), ")")
            return Node("call", self.since(name.place), arguments, name.value)
        return Node("name", name.place, (), name.value)

    def arguments(self, opening: Token, closing: str) -> list[Node]:
        arguments = [self.nested(self.expression)]
        while self.take(","):
            arguments.append(self.nested(self.expression))
        self.close(opening, closing)
        return arguments

    def quantified(self, quantifier: Token) -> Node:
        self.variables.append(quantifier.value[1:])
        sign = quantifier.value[0]
        body = self.nested(self.atom if sign == "∀" else self.expression)
        self.variables.pop()
        return Node(sign, self.since(quantifier.place), [body], len(self.variables))

    def predicate(self) -> Node:
        """Parse what begins with a variable of logic. Variables are numbered from the outermost."""
        first = self.token.place
        operands, sign = [self.variable()], self.token
        if self.take("∈"):
            operands.append(self.nested(self.concatenation))
        elif sign.kind in ("≠", "<", ">") or (sign.kind, sign.value) == ("name", "="):
            self.advance()
            operands.append(self.variable())
        elif sign.kind in (",", ")"):
            return operands[0]
        else:
            raise self.unexpected("∈, =, ≠, ≺ or ≻ after a variable")
        return Node("predicate", self.since(first), operands, SIGNS.get(sign.value, sign.value))

    def variable(self) -> Node:
        if self.token.kind != "name" or self.token.value not in self.variables:
            raise self.unexpected("a variable")
        number = len(self.variables) - 1 - self.variables[::-1].index(self.token.value)
        return Node("variable", self.advance().place, (), number)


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
