"""Synchronous grammars as text: two sides with `/` between them, or the brackets of an ITG."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections import deque
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple, TypeVar

from fstgrammar.errors import FormatError, FstGrammarWarning, GrammarError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.files.text import read_utf8
from fstgrammar.parsing.bitext.grammar import SynchronousGrammar, SynchronousRule
from fstgrammar.parsing.checks import doubts
from fstgrammar.parsing.grammar import Symbol, Word

S = TypeVar("S")

VERSION = 1
_HEADER = "# fstgrammar synchronous grammar"
_NAME = r"(?!ε(?![\w^$-]))[^\W\d](?:(?!->)[\w^$\u0300-\u036f\u0900-\u0dff-])*"
_TOKEN = re.compile(
    rf"""\s*(?:(?P<arrow>->|→)|(?P<end>\||\#.*|$)|(?P<slash>/)|(?P<name>{_NAME}(?::\d+)?)
    |(?P<empty>ε|''(?!')|""(?!"))|(?P<word>"(?:[^"]|"")+"|'(?:[^']|'')+')
    |(?P<weight>\[\s*[-+.\d][^\]]*\])|(?P<open>[\[<⟨])|(?P<close>[\]>⟩])|(?P<other>.))""",
    re.X,
)
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_CLOSERS = {"[": "]", "<": ">", "⟨": "⟩"}
_TERMINALS = ("word", "empty")
_MOST_WARNINGS = 5


class _Token(NamedTuple):
    kind: str
    text: str
    column: int

    def error(self, message: str) -> GrammarError:
        return GrammarError(message, column=self.column)


def read_grammar(path: StrPath, encoding: str | None = None) -> SynchronousGrammar:
    """Return the grammar in a file; see `parse_grammar`."""
    return parse_grammar(read_utf8(path, encoding).decode(), display_name(path))


def parse_grammar(text: str, name: str = "<grammar>") -> SynchronousGrammar:
    """Return the grammar in lines such as `X -> A 'b' C / C A [0.3] | <X X> [0.2] | 'a'/ε [0.5]`.

    It warns of undefined and unreachable symbols, and of probabilities that do not sum to 1.

    Raises:
        GrammarError: with the line and column of a mistake.
        FormatError: a newer version wrote it.
    """
    header = re.search(rf"^{_HEADER} (\d(?:.*\S)?)\s*$", text, re.M)
    if header and header[1] != str(VERSION):
        raise FormatError(f"a newer fstgrammar wrote this grammar: {header[0]!r}", path=name)
    rules: list[SynchronousRule] = []
    lines: list[int] = []
    start, has_weights = None, None
    for number, line in enumerate(unicodedata.normalize("NFC", text).split("\n"), 1):
        try:
            if directive := re.fullmatch(rf"\s*%start\s+({_NAME})\s*(#.*)?", line):
                start = directive[1]
            elif line.lstrip()[:1] not in ("", "#"):
                for rule, has_weight in _rules(line, rules[-1].left if rules else None):
                    if rules and has_weight != has_weights:
                        raise GrammarError(
                            f"only one of {rules[0]} and {rule} has a probability; "
                            "give all rules one, or none"
                        )
                    has_weights = has_weight
                    rules.append(rule)
                    lines.append(number)
        except GrammarError as error:
            error.path, error.line = name, number
            raise
    if not rules:
        raise GrammarError("the grammar has no rules", path=name)
    grammar = SynchronousGrammar(rules, start)
    for some in _doubts(grammar, bool(has_weights)):
        for rule_number, message in some[:_MOST_WARNINGS]:
            warnings.warn(f"{name}:{lines[rule_number]}: {message}", FstGrammarWarning, 2)
    return grammar


def _doubts(grammar: SynchronousGrammar, has_weights: bool) -> list[list[tuple[int, str]]]:
    """Those of the source side, where two rules that are the same may yet differ in the target."""
    kinds = doubts(grammar.source, has_weights)
    first: dict[object, int] = {}
    repeats = [
        (number, f"{rule} is given again, and each time makes a parse")
        for number, rule in enumerate(grammar.rules)
        if first.setdefault(rule[:3], number) != number
    ]
    return [*([d for d in some if "each makes a parse" not in d[1]] for some in kinds), repeats]


def _rules(line: str, left: str | None) -> Iterator[tuple[SynchronousRule, bool]]:
    """Yield rules, and whether each has a weight. A line that begins with `|` adds to `left`."""
    tokens = [
        _Token(kind, match[kind], match.start(kind) + 1)
        for match in _TOKEN.finditer(line)
        if (kind := match.lastgroup)
    ]
    for token in (token for token in tokens if token.kind == "other"):
        raise token.error(_stray(token.text))
    if tokens[0].text == "|" and left is not None:
        tokens = tokens[1:]
    elif tokens[0].kind != "name" or ":" in tokens[0].text:
        raise tokens[0].error("a rule begins with a nonterminal, as in `S -> A 'b' / 'y' A`")
    elif tokens[1].kind != "arrow":
        raise tokens[1].error(f"expected -> after {tokens[0].text!r}")
    else:
        left, tokens = tokens[0].text, tokens[2:]
    body: list[_Token] = []
    for token in tokens:
        if token.kind != "end":
            body.append(token)
            continue
        weight = _weight(body.pop()) if body and body[-1].kind == "weight" else None
        sides = _bracketed(body) if body and body[0].kind == "open" else _slashed(body, token)
        yield SynchronousRule(left, *sides, 1.0 if weight is None else weight), weight is not None
        if token.text != "|":
            return
        body = []


def _stray(text: str) -> str:
    if text in "'\"":
        return f"this {text} is never closed"
    if text == "%":
        return "the only directive is `%start SYMBOL`"
    return f"{text!r} cannot stand here; a terminal goes between straight quotes"


def _weight(token: _Token) -> float:
    number = token.text[1:-1].strip().replace(",", ".")
    if not _NUMBER.fullmatch(number) or float(number) == float("inf"):
        raise token.error(f"{token.text} is no probability, as [0.25] is")
    return float(number)


def _word(token: _Token) -> Word:
    quote = token.text[0]
    if re.search(r"[ \t]", token.text):
        raise token.error("a terminal is one word; quote each word of a phrase by itself")
    return Word(token.text[1:-1].replace(2 * quote, quote))


_Sides = tuple[tuple[Symbol, ...], tuple[int | Word, ...]]


def _slashed(body: list[_Token], end: _Token) -> _Sides:
    slashes = [k for k, token in enumerate(body) if token.kind == "slash"]
    for token in body:
        if token.kind not in ("name", "slash", *_TERMINALS):
            raise token.error(f"{token.text} cannot stand here; put | between choices")
    if len(slashes) > 1:
        raise body[slashes[1]].error("a second /; a rule has one source side and one target side")
    if not slashes and (not body or any(token.kind == "word" for token in body)):
        raise [*body, end][0].error("expected two sides, as in 'a' / 'x'; ε is an empty side")
    sides = (body[: slashes[0]], body[slashes[0] + 1 :]) if slashes else (body, body)
    source, target = ([token for token in side if token.kind != "empty"] for side in sides)
    names, others = ([token for token in side if token.kind == "name"] for side in (source, target))
    if not slashes:
        return tuple(token.text.partition(":")[0] for token in names), tuple(range(len(names)))
    for side, opposite in ((names, others), (others, names)):
        seen, across = set(), {other.text for other in opposite}
        for token in side:
            if token.text in seen:
                raise token.error(
                    f"{token.text} is twice on one side; pair them up as in X:1 X:2 / X:2 X:1"
                )
            seen.add(token.text)
            if token.text not in across:
                raise token.error(f"{token.text} is on one side only; a terminal needs quotes")
    numbers = {token.text: k for k, token in enumerate(names)}
    return (
        tuple(_word(t) if t.kind == "word" else t.text.partition(":")[0] for t in source),
        tuple(_word(t) if t.kind == "word" else numbers[t.text] for t in target),
    )


def _bracketed(body: list[_Token]) -> _Sides:
    opener, rest, children = body[0], deque(body[1:-1]), count()
    if body[-1].text != (closer := _CLOSERS[opener.text]):
        raise opener.error(f"this {opener.text} needs a {closer} at the end of the rule")
    source: list[Symbol] = []
    parts: list[list[int | Word]] = []
    while rest:
        kinds = [token.kind for token in islice(rest, 3)]
        if kinds[0] == "name":
            parts.append([next(children)])
            source.append(rest.popleft().text.partition(":")[0])
        elif kinds[1:] in (["slash", kind] for kind in _TERMINALS) and kinds[0] in _TERMINALS:
            a, _, x = (rest.popleft() for _ in range(3))
            source += [_word(a)] if a.kind == "word" else []
            parts.append([_word(x)] if x.kind == "word" else [])
        else:
            raise rest[0].error("expected a nonterminal, or a pair such as 'a'/'x' or 'a'/ε")
    ordered = parts if opener.text == "[" else parts[::-1]
    return tuple(source), tuple(symbol for part in ordered for symbol in part)


def grammar_text(grammar: SynchronousGrammar) -> str:
    """Return a grammar as `parse_grammar` reads it, without probabilities if all of them are 1.

    Raises:
        GrammarError: the notation has no place for one of its symbols.
    """
    has_weights = any(rule.weight != 1 for rule in grammar.rules)
    lines = [f"{_HEADER} {VERSION}", f"%start {_written(grammar.start)}"]
    for rule in grammar.rules:
        children, order = list(map(_written, rule.children)), rule.target_order
        is_bare = len(rule.source) == len(rule.target) == len(order) > 1
        if is_bare and order == sorted(order):
            right = f"[{' '.join(children)}]"
        elif is_bare and order == sorted(order, reverse=True):
            right = f"<{' '.join(children)}>"
        else:
            source, target = tuple(map(_doubled, rule.source)), tuple(map(_doubled, rule.target))
            right = str(SynchronousRule("", source, target)).removeprefix(" -> ")
        lines.append(f"{_written(rule.left)} -> {right}" + f" [{rule.weight!r}]" * has_weights)
    return "\n".join([*lines, ""])


def _written(name: str) -> str:
    if not re.fullmatch(_NAME, name):
        raise GrammarError(f"the nonterminal {name!r} cannot be written; use letters, digits and _")
    return name


def _doubled(symbol: S) -> S | Word:
    if not isinstance(symbol, Word):
        return symbol
    if not symbol.text or re.search(r"[ \t\n\r\0]", symbol.text):
        raise GrammarError(f"the terminal {symbol.text!r} cannot be written, since it is no word")
    return Word(symbol.text.replace('"', '""')) if "'" in symbol.text else symbol


def write_grammar(grammar: SynchronousGrammar, path: StrPath) -> None:
    """Write `grammar_text` to a file, whole or not at all."""
    write_file(path, grammar_text(grammar).encode())
