"""Reads and writes CoNLL-U. Comments, multiword tokens and empty nodes are kept as they are."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import NamedTuple

from fstgrammar.errors import FstGrammarError, InputError, LimitError
from fstgrammar.files.atomic import write_file
from fstgrammar.files.streams import StrPath, display_name, read_chunks
from fstgrammar.files.text import Block, split_blocks

MAX_SENTENCE_LINES = 100_000

_COLUMNS, _HEAD = 10, 6
_NOT_A_WORD = re.compile(r"[0-9]{1,9}[-.][0-9]{1,9}")
_OTHER_ROW = re.compile(rf"{_NOT_A_WORD.pattern}(?:\t[^\t]*){{9}}").fullmatch
_IDS = list(map(str, range(1, 1000)))
_new = tuple.__new__
_NUMBER = re.compile(r"[0-9]{1,9}")


class Token(NamedTuple):
    """A word's columns, in NFC. `tag` is UPOS, or XPOS if there is none. A root's `head` is 0."""

    form: str
    tag: str
    lemma: str = "_"
    features: str = "_"
    head: int | None = None
    relation: str = "_"


class Surface(NamedTuple):
    """A token of a sentence's text, and the forms of the one or more words that it is."""

    form: str
    words: Sequence[str]
    space_after: bool


class TaggedWord(NamedTuple):
    """A word of running text, as it is written out."""

    form: str
    lemma: str
    upos: str
    xpos: str
    features: str
    space_after: bool
    misc: Sequence[str] = ()


class Multiword(NamedTuple):
    """A token of running text that is several words, as French `du` is `de le`."""

    form: str
    words: Sequence[TaggedWord]
    space_after: bool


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
        return "\n".join((*self.lines, "", ""))

    def attached(self, heads: Sequence[int], relations: Sequence[str]) -> Sentence:
        """Return the sentence with another HEAD and DEPREL for each word."""
        lines, words = list(self.lines), []
        for row, word, head, relation in zip(self.rows, self.words, heads, relations, strict=True):
            cells = lines[row].split("\t")
            cells[_HEAD : _HEAD + 2] = str(head), relation
            lines[row] = "\t".join(cells)
            words.append(word._replace(head=head, relation=relation))
        return replace(self, words=tuple(words), lines=tuple(lines))

    def tagged_text(self, analyses: Iterable[Sequence[str]]) -> str:
        """Return its text with each word's LEMMA, UPOS, XPOS and FEATS. Its own XPOS stays."""
        lines = [*self.lines, "", ""]
        for row, (lemma, upos, xpos, features) in zip(self.rows, analyses, strict=True):
            number, form, _, _, own, _, rest = lines[row].split("\t", _HEAD)
            column = xpos if own in "_" else own
            lines[row] = f"{number}\t{form}\t{lemma}\t{upos}\t{column}\t{features}\t{rest}"
        return "\n".join(lines)

    def tags(self) -> list[tuple[str, str]]:
        """Return each word's UPOS and XPOS."""
        return [(cells[3], cells[4]) for cells in (_cells(self.lines[row]) for row in self.rows)]

    def tokens(self) -> list[Surface]:
        """Return the tokens of its text."""
        tokens, last = [], 0
        for cells in (_cells(line) for line in self.lines if not line.lstrip().startswith("#")):
            first, _, end = cells[0].partition("-")
            if first.isdigit() and int(first) > last:
                last = int(end or first)
                words = [word.form for word in self.words[int(first) - 1 : last]]
                tokens.append(Surface(cells[1], words, "SpaceAfter=No" not in cells[9].split("|")))
        return tokens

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


def tagged_text(number: int, tokens: Sequence[TaggedWord | Multiword]) -> str:
    """Return a sentence that has no tree, with its ID and its text as comments."""
    text = "".join(token.form + " " * token.space_after for token in tokens).rstrip()
    lines, last = [f"# sent_id = {number}", f"# text = {text}"], 0
    for token in tokens:
        if isinstance(token, Multiword):
            misc = "_" if token.space_after else "SpaceAfter=No"
            lines.append(
                _line(f"{last + 1}-{last + len(token.words)}", token.form, *"_" * 6, misc=misc)
            )
        for word in token.words if isinstance(token, Multiword) else [token]:
            misc = "|".join(["SpaceAfter=No"] * (not word.space_after) + [*word.misc]) or "_"
            lines.append(_line(last := last + 1, *word[:5], "_", "_", misc=misc))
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
    return conllu_sentences(split_blocks(chunks, path, encoding), path, heads=heads)


def conllu_sentences(
    blocks: Iterable[Block | FstGrammarError], path: str, *, heads: bool = True
) -> Iterator[Sentence]:
    """Do as `read_conllu` for blocks of lines."""
    lines: list[str] = []
    first = 1
    for block in blocks:
        if isinstance(block, FstGrammarError):
            raise block
        some, start = block.lines.decode().split("\n"), 0
        # The last piece is what follows the block's last line, and ends no sentence.
        for end in [n for n, line in enumerate(some) if not line or line.isspace()]:
            first = first if lines else block.first_line + start
            lines += some[start:end]
            if len(lines) > MAX_SENTENCE_LINES:
                raise LimitError(
                    f"the sentence is longer than the limit of {MAX_SENTENCE_LINES:,} lines; "
                    "put an empty line after each sentence",
                    path=path,
                    line=first,
                )
            if (start := end + 1) < len(some) and lines:
                yield _sentence(lines, path, first, heads)
                lines = []
    if lines:
        yield _sentence(lines, path, first, heads)


def _sentence(lines: list[str], path: str | None, first: int, heads: bool) -> Sentence:
    if not heads and (tidy := _tidy_words(lines)):
        return Sentence(tidy[0], tuple(lines), tidy[1], path, first)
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
    if heads:
        _check_tree(sentence)
    return sentence


def _tidy_words(lines: list[str]) -> tuple[tuple[Token, ...], tuple[int, ...]] | None:
    """Take all words and their rows at once, a column at a time, if no cell needs a closer look."""
    rows = [row for row, line in enumerate(lines) if line[0] != "#"]
    if rows and not lines[rows[-1]].startswith(f"{len(rows)}\t"):
        rows = [row for row in rows if not _OTHER_ROW(lines[row])]
    text = "\t".join([lines[row] for row in rows])
    cells = text.split("\t")
    if (
        len(cells) != _COLUMNS * len(rows)
        or cells[::_COLUMNS] != _IDS[: len(rows)]
        or not all(cells)
        or " " in text
        or not text.replace("\t", " ").isprintable()
        or not unicodedata.is_normalized("NFC", text)
    ):
        return None
    forms, lemmas, tags, features, relations = (cells[n::_COLUMNS] for n in (1, 2, 3, 5, 7))
    if "_" in tags:
        tags = [
            own if tag == "_" else tag for tag, own in zip(tags, cells[4::_COLUMNS], strict=True)
        ]
    columns = zip(forms, tags, lemmas, features, repeat(None), relations)
    return tuple(map(_new, repeat(Token), columns)), tuple(rows)


def _cells(line: str) -> list[str]:
    return [cell.strip() or "_" for cell in unicodedata.normalize("NFC", line).split("\t")]


def _word(line: str, expected: int, heads: bool) -> Token | None:
    cells = _cells(line)
    if len(cells) < _COLUMNS or set(cells[_COLUMNS:]) - {"_"}:
        raise InputError(
            f"CoNLL-U has {_COLUMNS} columns with tabs between them, and this line has "
            f"{len(cells)}; write _ in an empty column, and # before a comment"
        )
    number, form, lemma, tag, own_tag, features, head, relation = cells[:8]
    if number != str(expected):
        if _NOT_A_WORD.fullmatch(number):
            return None
        advice = "; put an empty line between sentences" * (number == "1")
        raise InputError(f"the ID should be {expected}, not {number!r}{advice}", column=1)
    is_known = heads and head != "_"
    if is_known and not _NUMBER.fullmatch(head):
        column = len("\t".join(line.split("\t")[:_HEAD])) + 2
        raise InputError(f"HEAD must be a word's ID, 0 or _, not {head!r}", column=column)
    tag = own_tag if tag == "_" else tag
    return _new(Token, (form, tag, lemma, features, int(head) if is_known else None, relation))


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
