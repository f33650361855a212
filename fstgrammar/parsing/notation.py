"""Grammars in NLTK's notation, with or without probabilities."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal

from fstgrammar.errors import FormatError, FstGrammarError, FstGrammarWarning, GrammarError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name, join_chunks, read_chunks
from fstgrammar.files.text import split_blocks
from fstgrammar.parsing.checks import doubts
from fstgrammar.parsing.grammar import Grammar, Rule, Symbol, Word

VERSION = 1
_HEADER = re.compile(r"^# fstgrammar grammar (\d+)((?:, [\w -]+)*)[ \t]*$", re.M)
_FLAGS = ("annotated", "unknown words", "latent", "escaped")
_TOKEN = re.compile(
    r"""\s*(?:(?P<arrow>->|→|::=)|(?P<bar>\|)|(?P<word>"[^"]*"|'[^']*')|(?P<weight>\[[^\]]*\])
    |(?P<name>[\w/](?:(?!->\s)[\w/^<>$\u0300-\u036f\u0900-\u0dff-])*)|(?P<end>\#.*|$)|(?P<other>.))""",
    re.X,
)
# One rule to a line, as large grammars have them. It is only a shorter way to the same result.
_SIMPLE = re.compile(
    r"""([\w/][\w/^<>-]*+) ->((?: [\w/][\w/^<>-]*+(?<!->)| '[^'\s]+')*)(?: \[(\d\.\d+)\])?\s*"""
)
_FOREIGN_COMMENT = re.compile(rb"(?<![^\r\n])[ \t]*+#[^\r\n\x80-\xff]*+[^\r\n]+")
_NUMBER = re.compile(r"(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_ESCAPE = re.compile(r"_x([0-9A-F]{1,5})_")
_NAME_FAULT = re.compile(r"_(?=x[0-9A-F])|^[\^<>-]|[^\w/^<>-]|(?<=-)>")
_WORD_FAULT = r"_(?=x[0-9A-F])|[\0\n\r]"
_MOST_WARNINGS = 5


def read_grammar(path: StrPath, encoding: str | None = None) -> Grammar:
    """Return the grammar in a file; see `parse_grammar`. Comments may be in any encoding."""
    name, content = display_name(path), join_chunks(read_chunks(path), path)
    is_plain = encoding is None and 0 not in content
    rest = _FOREIGN_COMMENT.sub(b"#", content) if is_plain else bytes(content)
    text = []
    for block in split_blocks(iter([rest]), name, encoding):
        if isinstance(block, FstGrammarError):
            raise block
        text.append(block.lines.decode())
    return parse_grammar("".join(text), name)


def parse_grammar(text: str, name: str = "<grammar>") -> Grammar:
    """Return the grammar in a text with lines such as `S -> NP 'and' NP [0.3] | [0.7]`.

    It warns of undefined and unreachable symbols, and of probabilities that do not sum to 1.

    Raises:
        GrammarError: with the line and column of a mistake.
    """
    flags = _flags(text, name)
    rules: list[Rule] = []
    lines: list[int] = []
    start, previous = None, None
    for number, line in _statements(text):
        try:
            if line.lstrip().startswith("%"):
                if not (found := re.fullmatch(r"\s*%\s*start\s+([^\s#]+)\s*(#.*)?", line)):
                    raise GrammarError("the only directive is `%start SYMBOL`", column=1)
                start = _unescaped(found[1]) if "escaped" in flags else found[1]
                continue
            for rule in _rules(line, previous, "escaped" in flags):
                if rules and math.isnan(rule.weight) != math.isnan(rules[0].weight):
                    lacking, other = (
                        (rule, rules[0]) if math.isnan(rule.weight) else (rules[0], rule)
                    )
                    raise GrammarError(
                        f"{lacking} has no probability, but {other} has; give all one, or none"
                    )
                rules.append(rule)
                lines.append(number)
                previous = rule.left
        except GrammarError as error:
            error.path, error.line = name, number
            raise
    if not rules:
        raise GrammarError("the grammar has no rules", path=name)
    has_weights = not math.isnan(rules[0].weight)
    rules = rules if has_weights else [Rule(left, right) for left, right, _ in rules]
    grammar = Grammar(rules, start, *(flag in flags for flag in _FLAGS[:3]))
    for some in doubts(grammar, has_weights):
        for n, (index, message) in enumerate(some[:_MOST_WARNINGS], 1):
            more = f" (and {len(some) - n:,} more like it)" * (n == _MOST_WARNINGS < len(some))
            warnings.warn(f"{name}:{lines[index]}: {message}{more}", FstGrammarWarning, 2)
    return grammar


def _flags(text: str, name: str) -> list[str]:
    if not (header := _HEADER.search(text)):
        return []
    flags = header[2].split(", ")[1:]
    if header[1] != str(VERSION) or not set(_FLAGS).issuperset(flags):
        raise FormatError(f"a newer fstgrammar wrote this grammar: {header[0]!r}", path=name)
    return flags


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Yield lines, joined where one ends in a backslash, each with the number of its first."""
    first, pending = 0, ""
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if not pending and line.lstrip()[:1] in ("", "#"):
            continue
        first = first if pending else number
        if line.rstrip().endswith("\\"):
            pending += line.rstrip()[:-1] + " "
        else:
            yield first, pending + line
            pending = ""


def _rules(line: str, previous: str | None, is_escaped: bool) -> Iterator[Rule]:
    """A rule without a probability gets NaN. A line that begins with `|` goes on with the last."""
    plain = _unescaped if is_escaped else str
    if simple := _SIMPLE.fullmatch(line):
        symbols = [Word(plain(s[1:-1])) if s[0] == "'" else plain(s) for s in simple[2].split()]
        yield Rule(plain(simple[1]), tuple(symbols), float(simple[3] or "nan"))
        return
    tokens = [
        (m.lastgroup or "", m[0].lstrip(), m.end() - len(m[0].lstrip()) + 1)
        for m in _TOKEN.finditer(line)
    ]
    if tokens[0][0] == "bar" and previous is not None:
        left, tokens = previous, tokens[1:]
    elif tokens[0][0] != "name":
        raise GrammarError(
            "a rule begins with a nonterminal, as in `S -> A 'b'`", column=tokens[0][2]
        )
    elif tokens[1][0] != "arrow":
        advice = "; put a space before it" * ("->" in tokens[0][1])
        raise GrammarError(f"expected -> after {tokens[0][1]!r}{advice}", column=tokens[1][2])
    else:
        left, tokens = plain(tokens[0][1]), tokens[2:]
    right: list[Symbol] = []
    weight = math.nan
    for kind, text, column in tokens:
        if kind in ("bar", "end"):
            yield Rule(left, tuple(right), weight)
            right, weight = [], math.nan
            if kind == "end":
                return
        elif kind == "weight" and math.isnan(weight):
            number = text[1:-1].strip()
            if (
                not _NUMBER.fullmatch(number)
                or (weight := float(number.replace(",", "."))) == math.inf
            ):
                raise GrammarError(f"{text} is no probability, as [0.25] is", column=column)
        elif kind in ("word", "name") and text not in ("''", '""'):
            right.append(Word(plain(text[1:-1])) if kind == "word" else plain(text))
        elif kind != "word":
            raise GrammarError(_mistake(kind, text), column=column)


def _mistake(kind: str, text: str) -> str:
    if kind != "other":
        return f"a second {text}; " + (
            "put | between choices" if kind == "weight" else "each rule has its own line"
        )
    if text in "'\"[":
        return f"this {text} is never closed"
    if text in "‘’“”":
        return f"{text} is a curly quote; write terminals between ' or \""
    return f"{text!r} cannot be part of a nonterminal; a terminal needs quotes"


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def grammar_text(grammar: Grammar) -> str:
    """Return a grammar as NLTK reads it. Probabilities are left out if all of them are 1.

    A character that the notation has no place for is written as its code, as in `PRP_x24_`.
    """
    shown: dict[Symbol, str] = {}
    is_escaped = False

    def show(symbol: Symbol) -> str:
        nonlocal is_escaped
        if symbol not in shown:
            is_word = isinstance(symbol, Word)
            text = symbol.text if isinstance(symbol, Word) else symbol
            fault = _NAME_FAULT if not is_word else re.compile('"|' * ("'" in text) + _WORD_FAULT)
            safe = fault.sub(lambda match: f"_x{ord(match[0]):X}_", text)
            if not text:
                raise GrammarError("a symbol with no name cannot be written")
            is_escaped |= safe != text
            shown[symbol] = str(Word(safe)) if is_word else safe
        return shown[symbol]

    has_weights = any(rule.weight != 1 for rule in grammar.rules)
    lines = [f"%start {show(grammar.start)}"]
    for left, right, weight in grammar.rules:
        suffix = [f"[{Decimal(repr(weight)):f}]"] * has_weights
        lines.append(" ".join([show(left), "->", *map(show, right), *suffix]))
    marks = zip(
        _FLAGS,
        (grammar.is_annotated, grammar.has_unknown_words, grammar.is_latent, is_escaped),
        strict=True,
    )
    header = ", ".join([f"# fstgrammar grammar {VERSION}", *(flag for flag, on in marks if on)])
    return "\n".join([header, *lines, ""])


def write_grammar(grammar: Grammar, path: StrPath) -> None:
    """Write `grammar_text` to a file, whole or not at all."""
    write_file(path, grammar_text(grammar).encode())
