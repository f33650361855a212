"""Reads and writes CoNLL-U. Comments, multiword tokens and empty nodes are kept as they are."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from fstgrammar.errors import FstGrammarError, InputError, LimitError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name, read_chunks
from fstgrammar.files.text import split_blocks

MAX_SENTENCE_LINES = 100_000

_COLUMNS, _HEAD = 10, 6
_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")
_NUMBER = re.compile(r"[0-9]{1,9}")


class Token(NamedTuple):
    """A word's columns, in NFC. `tag` is UPOS, or XPOS if there is none. A root's `head` is 0."""

    form: str
    tag: str
    lemma: str = "_"
    features: str = "_"
    head: int | None = None
    relation: str = "_"


class TaggedWord(NamedTuple):
    """A word of running text, as it is written out."""

    form: str
    lemma: str
    upos: str
    xpos: str
    features: str
    space_after: bool
    misc: Sequence[str] = ()


@dataclass(frozen=True)
class Sentence:
    """Its words, and its lines as they were read. Word n is on `lines[rows[n]]`."""

    words: tuple[Token, ...]
    lines: tuple[str, ...]
    rows: tuple[int, ...]
    path: str | None = field(default=None, compare=False)
    first_line: int = field(default=1, compare=False)

    @classmethod
    def of(cls, words: Iterable[Token]) -> Sentence:
        """Return a sentence of these words and nothing else."""
        lines = []
        for n, (form, tag, lemma, features, head, relation) in enumerate(words, 1):
            lines.append(
                _line(n, form, lemma, tag, "_", features, "_" if head is None else head, relation)
            )
        return _sentence(lines, None, 1, heads=True)

    def __str__(self) -> str:
        return "".join(f"{line}\n" for line in (*self.lines, ""))

    def attached(self, heads: Sequence[int], relations: Sequence[str]) -> Sentence:
        """Return the sentence with another HEAD and DEPREL for each word."""
        lines, words = list(self.lines), []
        for row, word, head, relation in zip(self.rows, self.words, heads, relations, strict=True):
            cells = lines[row].split("\t")
            cells[_HEAD : _HEAD + 2] = str(head), relation
            lines[row] = "\t".join(cells)
            words.append(word._replace(head=head, relation=relation))
        return replace(self, words=tuple(words), lines=tuple(lines))

    def heads(self) -> list[int]:
        """Return each word's head. Raises `InputError` if one has none."""
        heads = [word.head for word in self.words]
        if None in heads:
            raise self.error(heads.index(None), "the word has no HEAD, and a tree is needed here")
        return [head or 0 for head in heads]

    def error(self, word: int, message: str) -> InputError:
        """Return an error that names the line of a word, which is counted from 0."""
        return InputError(message, path=self.path, line=self.first_line + self.rows[word])


def read_conllu(
    path: StrPath, encoding: str | None = None, *, heads: bool = True
) -> Iterator[Sentence]:
    """Yield a file's sentences as they arrive. Comments alone make a sentence with no words.

    A HEAD may be `_`. Without `heads`, that column is neither read nor checked.

    Raises:
        InputError: a line is malformed, or the heads do not make a tree.
        LimitError: a sentence has more than `MAX_SENTENCE_LINES` lines.
    """
    return split_conllu(read_chunks(path), display_name(path), encoding, heads=heads)


def parse_conllu(text: str) -> list[Sentence]:
    """Return the sentences of a text, as `read_conllu` does."""
    return list(split_conllu(iter([text.encode("utf-8", "surrogatepass")]), "<text>", "utf-8"))


def write_conllu(sentences: Iterable[Sentence], path: StrPath) -> None:
    """Write sentences in UTF-8, whole or not at all."""
    write_file(path, (str(sentence).encode() for sentence in sentences))


def tagged_text(number: int, words: Sequence[TaggedWord]) -> str:
    """Return a sentence that has no tree, with its ID and its text as comments."""
    text = "".join(word.form + " " * word.space_after for word in words).rstrip()
    lines = [f"# sent_id = {number}", f"# text = {text}"]
    for n, word in enumerate(words, 1):
        misc = "|".join(["SpaceAfter=No"] * (not word.space_after) + [*word.misc]) or "_"
        lines.append(_line(n, *word[:5], "_", "_", misc=misc))
    return unicodedata.normalize("NFC", "".join(f"{line}\n" for line in (*lines, "")))


def features_text(values: Mapping[str, Iterable[str]]) -> str:
    """Return the column FEATS, in the order that the format demands."""
    names = sorted(values, key=str.lower)
    return "|".join(f"{name}={','.join(sorted(values[name]))}" for name in names) or "_"


def _line(*first_cells: object, misc: str = "_") -> str:
    return "\t".join(map(str, (*first_cells, "_", misc)))


def split_conllu(
    chunks: Iterator[bytes], path: str, encoding: str | None = None, *, heads: bool = True
) -> Iterator[Sentence]:
    """Do as `read_conllu` for bytes from anywhere, which errors call `path`."""
    lines: list[str] = []
    first = 1
    for block in split_blocks(chunks, path, encoding):
        if isinstance(block, FstGrammarError):
            raise block
        for number, line in enumerate(block.lines.decode().split("\n")[:-1], block.first_line):
            if line.strip():
                first = first if lines else number
                lines.append(line)
            elif lines:
                yield _sentence(lines, path, first, heads)
                lines = []
            if len(lines) > MAX_SENTENCE_LINES:
                raise LimitError(
                    f"the sentence is longer than the limit of {MAX_SENTENCE_LINES:,} lines; "
                    "put an empty line after each sentence",
                    path=path,
                    line=first,
                )
    if lines:
        yield _sentence(lines, path, first, heads)


def _sentence(lines: list[str], path: str | None, first: int, heads: bool) -> Sentence:
    words: list[Token] = []
    rows = []
    for row, line in enumerate(lines):
        try:
            word = None if line.lstrip().startswith("#") else _word(line, len(words) + 1, heads)
        except InputError as error:
            error.path, error.line = path, first + row
            raise
        if word:
            words.append(word)
            rows.append(row)
    sentence = Sentence(tuple(words), tuple(lines), tuple(rows), path, first)
    _check_tree(sentence)
    return sentence


def _word(line: str, expected: int, heads: bool) -> Token | None:
    cells = [cell.strip() or "_" for cell in unicodedata.normalize("NFC", line).split("\t")]
    if len(cells) < _COLUMNS or set(cells[_COLUMNS:]) - {"_"}:
        raise InputError(
            f"CoNLL-U has {_COLUMNS} columns with tabs between them, and this line has "
            f"{len(cells)}; write _ in an empty column, and # before a comment"
        )
    number, form, lemma, tag, own_tag, features, head, relation = cells[:8]
    if _NOT_A_WORD.fullmatch(number):
        return None
    if number != str(expected):
        advice = "; put an empty line between sentences" * (number == "1")
        raise InputError(f"the ID should be {expected}, not {number!r}{advice}", column=1)
    is_known = heads and head != "_"
    if is_known and not _NUMBER.fullmatch(head):
        column = len("\t".join(line.split("\t")[:_HEAD])) + 2
        raise InputError(f"HEAD must be a word's ID, 0 or _, not {head!r}", column=column)
    tag = own_tag if tag == "_" else tag
    return Token(form, tag, lemma, features, int(head) if is_known else None, relation)


def _check_tree(sentence: Sentence) -> None:
    heads = [0, *(word.head or 0 for word in sentence.words)]
    for n, head in enumerate(heads):
        if head >= len(heads):
            raise sentence.error(n - 1, f"HEAD is {head}, but the last word is {len(heads) - 1}")
    reached_from = {0: 0}
    for start in range(1, len(heads)):
        word = start
        while word not in reached_from:
            reached_from[word], word = start, heads[word]
        if reached_from[word] == start:
            raise sentence.error(word - 1, f"the heads make a cycle: word {word} depends on itself")
