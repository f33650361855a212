"""Reads a Thrax grammar into imports, functions and statements."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from fstgrammar.errors import FstGrammarError, GrammarError
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Place, Source

_T = TypeVar("_T")
_MOST_DEPTH = 60
_KEYWORDS = ("as", "byte", "export", "func", "import", "return", "utf8")
_TOKEN = re.compile(
    r"""(?:\s+|\#[^\n]*)*+(?:
      (?P<string>"(?:[^"\\]|\\.)*+")
    | (?P<text>'(?:[^'\\]|\\.)*+')
    | (?P<name>[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)
    | (?P<number>\d+)
    | (?P<weight><[^<>;"]*>)
    | (?P<sign>[-()*+,.:;=?@\[\]{}|])
    | (?P<stray>.)
    | (?P<end>\Z))""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_STARTS = ("string", "text", "name", "(")
_LOOSEST_FIRST = ("|", "@", "-")


class Token(NamedTuple):
    """`kind` is a sign or a keyword itself, or the name of a group of `_TOKEN`."""

    kind: str
    text: str
    place: Place


class Node(NamedTuple):
    """An expression.

    `kind` is "string" (whose operand, if any, is its mode), "text", "name", "call", "weight",
    "repeat", "concat", or one of `| @ - :`. A run of one operator is one node.
    """

    kind: str
    place: Place
    operands: tuple[Node, ...] = ()
    text: str = ""
    bounds: tuple[int, int | None] = (0, None)


class Statement(NamedTuple):
    """`name = value;`, or without a name `return value;`."""

    name: Token | None
    value: Node
    is_exported: bool = False


class Function(NamedTuple):
    """A `func`."""

    name: Token
    parameters: list[Token]
    body: list[Statement]


class Import(NamedTuple):
    """`import 'path' as alias;`."""

    path: Node
    alias: Token


@dataclass
class Grammar:
    """One file."""

    source: Source
    imports: list[Import] = field(default_factory=list)
    functions: dict[str, Function] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)


def parse(source: Source) -> Grammar:
    """Return the parts of a grammar.

    Raises:
        GrammarError: its syntax is wrong; the error shows each statement at fault.
    """
    return _Parser(source).grammar()


def _tokens(source: Source) -> Iterator[Token]:
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup or ""
        text, place = match[kind], Place(source, *match.span(kind))
        is_itself = kind == "sign" or (kind == "name" and text in _KEYWORDS)
        yield Token(text if is_itself else kind, text, place)
        if kind == "end":
            return


def _unquoted(token: Token) -> str:
    """Only the quote loses its backslash here. What other escapes mean depends on the mode."""
    quote, inner = token.text[0], token.text[1:-1]
    return re.sub(r"\\(.)", lambda m: quote if m[1] == quote else m[0], inner, flags=re.DOTALL)


class _Parser:
    def __init__(self, source: Source) -> None:
        self._tokens, self._at, self._depth = [*_tokens(source)], 0, 0
        self._grammar, self._faults = Grammar(source), Faults()

    def grammar(self) -> Grammar:
        while self._next.kind != "end":
            self._recovering(self._declaration)
        self._faults.check()
        return self._grammar

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _since(self, first: Token) -> Place:
        return first.place.to(self._tokens[self._at - 1].place)

    def _take(self, *kinds: str) -> Token | None:
        token = self._tokens[self._at]
        if token.kind not in kinds:
            return None
        self._at += 1
        return token

    def _expect(self, kind: str, what: str | None = None) -> Token:
        if token := self._take(kind):
            return token
        raise self._unexpected(what or repr(kind))

    def _unexpected(self, what: str) -> FstGrammarError:
        token, last = self._next, self._tokens[max(self._at - 1, 0)]
        if token.kind == "end":
            return last.place.error(f"expected {what} after this, but the file ends")
        if token.kind == "stray" and token.text in "\"'":
            return token.place.error("this quote is never closed")
        advice = ""
        if token.kind == "stray" and token.text in "“”„‘’":
            advice = "; write straight quotes"
        elif token.kind == "stray" and not token.text.isascii():
            advice = f" (U+{ord(token.text):04X}), which may stand only in quotes and comments"
        elif last.kind == "weight" and token.kind in (*_STARTS, *_LOOSEST_FIRST, ":"):
            advice = '; a weight ends an expression, so write ("a" <1>) within a longer one'
        elif token.kind == ":":
            advice = '; each pair needs its parentheses, as in ("a" : "b") | ("c" : "d")'
        elif token.kind in ("*", "+", "?", "{") and last.kind in ("*", "+", "?", "}"):
            advice = "; put a repetition in parentheses to repeat it"
        return token.place.error(f"expected {what}, not {token.place.text!r}{advice}")

    def _recovering(self, read: Callable[[], object]) -> None:
        """After a fault, go on with the next statement."""
        first = self._at
        try:
            read()
        except GrammarError as error:
            self._faults.add(error)
            self._at, self._depth = max(self._at, first + 1), 0
            while self._next.kind != "end" and not self._take(";") and not self._is_at_statement():
                self._at += 1

    def _is_at_statement(self) -> bool:
        if self._next.kind == "name":
            return self._tokens[self._at + 1].kind == "="
        return self._next.kind in ("export", "func", "import", "return")

    def _declaration(self) -> None:
        if self._take("import"):
            path = self._expect("text", "a path in single quotes")
            self._expect("as")
            alias = self._plain_name()
            self._end()
            self._grammar.imports.append(
                Import(Node("text", path.place, (), _unquoted(path)), alias)
            )
        elif self._take("func"):
            self._function()
        elif self._next.kind == "return":
            raise self._next.place.error("return may stand only in a function")
        else:
            self._grammar.statements.append(self._statement())

    def _function(self) -> None:
        name, body = self._plain_name(), list[Statement]()
        self._expect("[")
        parameters = self._listed(self._plain_name)
        self._expect("{")
        while self._next.kind not in ("}", "end", "func"):
            if keyword := self._take("export"):
                self._faults.add(keyword.place.error("a function cannot export; it can return"))
            self._recovering(lambda: body.append(self._statement()))
        self._expect("}")
        if name.text in self._grammar.functions:
            name.place.warn(f"the function {name.text!r} is defined again; the first one counts")
        self._grammar.functions.setdefault(name.text, Function(name, parameters, body))

    def _statement(self) -> Statement:
        name, is_exported = None, False
        if not self._take("return"):
            is_exported = bool(self._take("export"))
            name = self._plain_name()
            self._expect("=")
        value = self._expression()
        self._end()
        return Statement(name, value, is_exported)

    def _end(self) -> None:
        if self._is_at_statement() or self._next.kind == "}":
            raise self._tokens[self._at - 1].place.error("a ';' is missing after this")
        self._expect(";")

    def _plain_name(self) -> Token:
        name = self._expect("name", "a name")
        if "." in name.text:
            raise name.place.error("a new name cannot have a dot, which stands after an import")
        return name

    def _listed(self, read: Callable[[], _T]) -> list[_T]:
        if self._take("]"):
            return []
        items = [read()]
        while self._take(","):
            items.append(read())
        self._expect("]", "',' or ']'")
        return items

    def _expression(self) -> Node:
        first = self._next
        self._depth += 1
        if self._depth > _MOST_DEPTH:
            raise first.place.error(f"brackets nest more than {_MOST_DEPTH} deep; name some parts")
        node = self._run(0)
        if self._take(":"):
            operands = node, self._run(0)
            node = Node(":", self._since(first), operands)
        if weight := self._take("weight"):
            cost = Node("text", weight.place, (), weight.text[1:-1])
            node = Node("weight", self._since(first), (node, cost))
        self._depth -= 1
        return node

    def _run(self, level: int) -> Node:
        first = self._next
        if level == len(_LOOSEST_FIRST):
            kind, operands = "concat", [self._repetition()]
            while self._next.kind in _STARTS and not self._is_at_statement():
                operands.append(self._repetition())
        else:
            kind, operands = _LOOSEST_FIRST[level], [self._run(level + 1)]
            while self._take(kind):
                operands.append(self._run(level + 1))
        return operands[0] if len(operands) == 1 else Node(kind, self._since(first), (*operands,))

    def _repetition(self) -> Node:
        first, node = self._next, self._atom()
        if not (sign := self._take("*", "+", "?", "{")):
            return node
        bounds = self._bounds(sign) if sign.kind == "{" else None
        bounds = bounds or (int(sign.kind == "+"), 1 if sign.kind == "?" else None)
        return Node("repeat", self._since(first), (node,), bounds=bounds)

    def _bounds(self, brace: Token) -> tuple[int, int | None]:
        least = most = self._count()
        if self._take(","):
            most = self._count()
        self._expect("}")
        if least > most:
            raise self._since(brace).error(f"the least count, {least}, is above the most, {most}")
        if not most:
            self._since(brace).warn("Thrax reads a count of 0 as no limit, so this means *")
        return least, most or None

    def _count(self) -> int:
        number = self._expect("number", "a count")
        if len(number.text) > 9:
            raise number.place.error("this count is too large")
        return int(number.text)

    def _atom(self) -> Node:
        if token := self._take("string"):
            mode = (self._mode() or self._named(),) if self._take(".") else ()
            return Node("string", self._since(token), mode, _unquoted(token))
        if token := self._take("text"):
            return Node("text", token.place, (), _unquoted(token))
        if self._take("("):
            node = self._expression()
            self._expect(")")
            return node
        return self._named()

    def _mode(self) -> Node | None:
        token = self._take("byte", "utf8")
        return Node("text", token.place, (), token.text) if token else None

    def _named(self) -> Node:
        name = self._expect("name", "a string or a name")
        if not self._take("["):
            return Node("name", name.place, (), name.text)
        arguments = self._listed(lambda: self._mode() or self._expression())
        return Node("call", name.place, (*arguments,), name.text)
