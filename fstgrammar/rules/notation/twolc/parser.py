"""Reads the sections of a two-level grammar. After an error it goes on at the next statement."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fstgrammar.errors import FstGrammarError, GrammarError
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Place, Source
from fstgrammar.rules.notation.twolc.tokens import SECTIONS, Token, tokens_of, unescaped

_ARROWS = ("=>", "<=", "<=>", "/<=")
_EXPRESSION_ARROWS = dict(zip(("==>", "<==", "<==>", "/<=="), _ARROWS, strict=True))
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_PREFIXES = ("$", "$.", "~", "\\")
_MATCHERS = ("matched", "mixed", "freely")
_MOST_DEPTH = 100
_MOST_COPIES = 1000


class Node(NamedTuple):
    """An operator and its operands. "row" is concatenation, and "^" has `bounds`."""

    operator: str
    operands: tuple[Node | Token, ...]
    bounds: tuple[int, int] = (0, 0)


Expression = Node | Token
Context = tuple[Expression, Expression]


class Block(NamedTuple):
    """Variables of a `where` clause that take their values together."""

    place: Place
    values: dict[str, list[str]]
    matcher: str


class Rule(NamedTuple):
    """A rule as it is written. Its centre is a list of pairs, or an expression."""

    name: str
    place: Place
    centre: list[Token] | Node
    arrow: str
    contexts: list[Context]
    exceptions: list[Context]
    blocks: list[Block]
    pairs: list[Token]
    """Every pair in its centre and contexts."""


@dataclass
class Grammar:
    """The sections of a grammar. Names and symbols are as they are written."""

    alphabet: list[Token] = field(default_factory=list)
    diacritics: list[str] = field(default_factory=list)
    sets: dict[str, list[str]] = field(default_factory=dict)
    definitions: list[tuple[str, Expression, list[Token]]] = field(default_factory=list)
    """Each with the pairs that are in it."""
    rules: list[Rule] = field(default_factory=list)


def parse(source: Source, faults: Faults) -> Grammar:
    """Return as much of a grammar as can be read, and note the errors in `faults`."""
    return _Parser(source, faults).grammar()


class _Parser:
    def __init__(self, source: Source, faults: Faults) -> None:
        self.tokens = [*tokens_of(source)]
        self.position = self.depth = 0
        self.faults = faults
        self.result = Grammar()
        self.pairs: list[Token] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *kinds: str) -> Token | None:
        if (token := self.tokens[self.position]).kind not in kinds:
            return None
        self.position += 1
        return token

    def need(self, kind: str, what: str | None = None) -> Token:
        if token := self.take(kind):
            return token
        raise self.unexpected(what or f"'{kind}'")

    def unexpected(self, what: str) -> FstGrammarError:
        kind, place = self.next[:2]
        if kind == "stray" and place.text == '"':
            return place.error("a rule's name needs both quotes; write %\" for the character")
        if kind == "stray" and ":" in place.text:
            return place.error("a pair has one ':'; write %: for the character")
        found = "the end of the file" if kind == "end" else repr(place.text)
        is_sign = len(kind) == 1 and kind not in ";_)]}"
        return place.error(
            f"expected {what}, not {found}" + f"; %{kind} is the character" * is_sign
        )

    def end_statement(self, what: str = "';'") -> None:
        self.need(";", what)
        while self.take(";"):
            pass

    def word(self, what: str) -> str:
        if (word := self.next.word) is None:
            raise self.unexpected(what)
        self.position += 1
        return word

    def words(self) -> Iterator[str]:
        while self.next.word is not None:
            yield self.word("")

    def grammar(self) -> Grammar:
        readers: list[Callable[[], None]] = [
            *(self.alphabet, self.diacritics, self.variables, self.set, self.definition, self.rule)
        ]
        section = None
        while self.next.kind != "end":
            if heading := self.take(*SECTIONS):
                section = heading.kind
                continue
            start, self.pairs, self.depth = self.position, [], 0
            try:
                if section is None:
                    raise self.unexpected(f"a section: {', '.join(SECTIONS)}")
                readers[SECTIONS.index(section)]()
            except GrammarError as error:
                self.faults.add(error)
                self.skip_statement(start, {None: "", "Rules": "name"}.get(section, ";"))
        if not self.faults and all(token.kind != "Rules" for token in self.tokens):
            self.faults.add(self.next.place.error("a two-level grammar needs the section Rules"))
        return self.result

    def skip_statement(self, start: int, until: str) -> None:
        self.position = max(self.position, start + 1)
        while self.next.kind not in (until, "end", *SECTIONS):
            self.position += 1
        while self.take(";"):
            pass

    def alphabet(self) -> None:
        while token := self.take("pair"):
            if "?" in (token.upper, token.lower):
                message = "the alphabet lists whole pairs; write %? and %: for those characters"
                self.faults.add(token.place.error(message))
            else:
                self.result.alphabet.append(token)
        self.end_statement("a pair or ';'")

    def diacritics(self) -> None:
        self.result.diacritics += self.words()
        self.end_statement("a symbol or ';'")

    def variables(self) -> None:
        """Pass over them: a `where` clause names its own."""
        list(self.words())
        self.end_statement("a variable or ';'")

    def set(self) -> None:
        members = self.result.sets[self.word("the name of a set")] = []
        self.need("=")
        members += self.members()
        self.end_statement("a symbol or ';'")

    def members(self) -> list[str]:
        return [x for word in self.words() for x in self.result.sets.get(word, [word])]

    def definition(self) -> None:
        name = self.word("the name of a definition")
        self.need("=")
        self.result.definitions.append((name, self.expression(), self.pairs))
        self.end_statement()

    def rule(self) -> None:
        place = self.need("name", "the name of a rule, in double quotes").place
        centre = self.centre()
        arrows = _EXPRESSION_ARROWS if isinstance(centre, Node) else {a: a for a in _ARROWS}
        if not (arrow := self.take(*arrows)):
            advice = "; a longer centre stands in <[ ]>" * isinstance(centre, list)
            raise self.next.place.error(f"expected one of {' '.join(arrows)}{advice}")
        contexts = self.contexts()
        exceptions = self.contexts() if self.take("except") else []
        blocks = self.where() if self.take("where") else []
        name = " ".join(unescaped(place.source.text[place.start + 1 : place.end - 1]).split())
        self.result.rules.append(
            Rule(name, place, centre, arrows[arrow.kind], contexts, exceptions, blocks, self.pairs)
        )

    def centre(self) -> list[Token] | Node:
        if self.take("<["):
            expression = self.expression()
            self.need("]>")
            return Node("row", (expression,))
        opener = self.take("[", "{")
        pairs = [self.pair("the pair at the rule's centre")]
        while self.take("|"):
            pairs.append(self.pair("a pair"))
        if opener:
            self.need(_CLOSERS[opener.kind], "'|' or ']'; a longer centre stands in <[ ]>")
        return pairs

    def pair(self, what: str) -> Token:
        token = self.need("pair", what)
        if token.weight:
            raise token.place.error("a pair gets its weight in the Alphabet")
        self.pairs.append(token)
        return token

    def contexts(self) -> list[Context]:
        contexts = []
        while self.next.kind not in ("name", "except", "where", "end", *SECTIONS):
            left = self.expression()
            self.need("_", "'_' between the two sides of a context")
            contexts.append((left, self.expression()))
            self.end_statement("';' after the context")
        return contexts

    def where(self) -> list[Block]:
        blocks = [self.block()]
        while self.next.word == "and":
            self.position += 1
            blocks.append(self.block())
        self.end_statement("a variable, matched, mixed, freely, and, or ';'")
        return blocks

    def block(self) -> Block:
        place, values = self.next.place, {}
        while self.next.word not in (None, "and", *_MATCHERS):
            variable = self.word("")
            if self.next.word != "in":
                raise self.unexpected("'in'")
            self.position += 1
            if self.take("("):
                values[variable] = self.members()
                self.need(")", "a symbol or ')'")
            else:
                word = self.word("a set, or values in parentheses")
                values[variable] = self.result.sets.get(word, [word])
        matcher = self.word("") if self.next.word in _MATCHERS else "freely"
        return Block(place, values, matcher)

    def expression(self) -> Expression:
        """Union, intersection and difference bind alike, from the left."""
        operands, signs = [self.row()], []
        while sign := self.take("|", "&", "-"):
            signs.append(sign.kind)
            operands.append(self.row())
        result = operands[0]
        for operator, operand in zip(signs, operands[1:], strict=True):
            if isinstance(result, Node) and result.operator == operator:
                result = Node(operator, (*result.operands, operand))
            else:
                result = Node(operator, (result, operand))
        return result

    def row(self) -> Expression:
        terms = []
        while self.next.kind in ("pair", *_CLOSERS, *_PREFIXES):
            term = self.repeated()
            while self.take("/"):
                term = Node("/", (term, self.repeated()))
            terms.append(term)
        return terms[0] if len(terms) == 1 else Node("row", tuple(terms))

    def repeated(self) -> Expression:
        term = self.powers(self.primary())
        while sign := self.take("*", "+"):
            term = self.powers(Node(sign.kind, (term,)))
        return term

    def powers(self, term: Expression) -> Expression:
        while self.take("^"):
            place = self.next.place
            match = re.fullmatch(r"([0-9]{1,4})(?:,([0-9]{1,4}))?", self.word("a number"))
            if not match or not int(match[1]) <= int(match[2] or match[1]) <= _MOST_COPIES:
                raise place.error(
                    f"expected a number or a range such as 2,4, up to {_MOST_COPIES:,}"
                )
            term = Node("^", (term,), (int(match[1]), int(match[2] or match[1])))
        return term

    def primary(self) -> Expression:
        if not (opener := self.take(*_PREFIXES, *_CLOSERS)):
            return self.pair("a pair or '['")
        self.depth += 1
        if self.depth > _MOST_DEPTH:
            raise opener.place.error(f"expressions nest at most {_MOST_DEPTH} deep")
        if opener.kind in _PREFIXES:
            term: Expression = Node(opener.kind, (self.powers(self.primary()),))
        else:
            term = self.expression()
            self.need(_CLOSERS[opener.kind])
        self.depth -= 1
        return Node("^", (term,), (0, 1)) if opener.kind == "(" else term
