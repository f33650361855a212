"""The words of a model, and how text is cut into them. Opening one needs no NumPy."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fstgrammar._native.ngram import Words
from fstgrammar.errors import FormatError, InputError
from fstgrammar.fst.labels import check_text
from fstgrammar.ngram.arguments import check_many

if TYPE_CHECKING:
    from fstgrammar.ngram.arrays import Ids

START, END = 0, 1
"""The numbers of the two ends of a sentence. The words come after them."""
MARKS = ("<s>", "</s>")
UNKNOWN, SPACE = "<unk>", "<space>"
BACKOFF_SYMBOL = "#0"
"""What Kaldi's back-off arcs read."""
RESERVED = frozenset({*MARKS, "<eps>", "<epsilon>"})

_WIDE_SPACE = re.compile(r"[^\S\x00-\x7f]")


def empty_words() -> Words:
    """Return a table of words that has only the ends of a sentence."""
    return Words("".join(f"{mark}\n" for mark in MARKS).encode())


def normalized(lines: bytes) -> bytes:
    """Return UTF-8 in NFC."""
    return lines if lines.isascii() else unicodedata.normalize("NFC", lines.decode()).encode()


class Vocabulary:
    """Words in the order of their labels. One of them stands for all unknown ones."""

    def __init__(
        self,
        lines: bytes,
        chars: bool,
        labels: Ids | Sequence[int] | None = None,
        others: Mapping[int, str] | None = None,
    ) -> None:
        """`lines` has the marks and then each word. By default the words' labels count from 1.

        `others` are the symbols of a table that are no words, such as Kaldi's `#0`, by label.
        """
        self.others = dict(others or {})
        self._given = labels
        if b"\n<unk>\n" not in lines and b"\n<UNK>\n" not in lines:
            lines += f"{UNKNOWN}\n".encode()
        self.lines, self.chars, self.index = lines, chars, Words(lines)
        found = self.index.find(UNKNOWN)
        self.unknown = found if found >= 0 else self.index.find(UNKNOWN.upper())

    @classmethod
    def of(
        cls,
        words: Iterable[str],
        chars: bool,
        labels: Sequence[int] = (),
        others: Mapping[int, str] | None = None,
    ) -> Vocabulary:
        """Return the vocabulary of some distinct words, with their labels in rising order."""
        words = [*MARKS, *words]
        text = "".join(f"{word}\n" for word in words)
        if text.count("\n") != len(words) or "\n\n" in text:
            raise FormatError("a word is empty, or has a line break")
        check_text(text)
        return cls(text.encode(), chars, [0, 0, *labels] if labels else None, others)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Vocabulary, (self.lines, self.chars, self.labels, self.others)

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def labels(self) -> Ids:
        """Each word's label."""
        import numpy as np

        if self._given is None:
            return np.maximum(np.arange(len(self), dtype=np.int32) - 1, 0)
        labels = np.array(self._given, np.int32)
        added = [max([labels.max(), *self.others]) + 1] if len(labels) < len(self) else []
        return np.append(labels, added).astype(np.int32)

    @cached_property
    def words(self) -> list[str]:
        """Each word by its number."""
        return self.lines.decode().split("\n")[:-1]

    def numbers_of(self, other: Vocabulary) -> Ids:
        """Return the number that each word of another vocabulary has here."""
        import numpy as np

        if other.lines == self.lines:
            return np.arange(len(self), dtype=np.int32)
        found = np.fromiter(map(self.index.find, other.words), np.int32, len(other))
        return np.where(found < 0, np.int32(self.unknown), found)

    def encode(self, lines: bytes) -> Ids:
        """Return each line as `START`, its tokens and `END`."""
        return self.index.encode(*self.cutting(lines), False, False)[0]

    def cutting(self, lines: bytes) -> tuple[bytes, bool, bool, int]:
        """Return what a kernel needs to cut some lines into tokens.

        Text is put in NFC, and cut at any Unicode space, unless the words show that theirs was not.
        """
        is_composed, cuts_wide = self._habits
        lines = normalized(lines) if is_composed else lines
        return lines, self.chars, cuts_wide, self.unknown

    def encode_texts(self, texts: Iterable[str]) -> Ids:
        """Do as `encode` with a text for each sentence."""
        check_many("sentences", texts)
        texts = [*texts, ""]
        try:
            joined = "\n".join(texts)
        except TypeError:
            raise InputError("each sentence must be a str") from None
        if joined.count("\n") != len(texts) - 1:
            joined = "\n".join(text.replace("\n", " ") for text in texts)
        check_text(joined)
        return self.encode(joined.encode())

    def spell(self, tokens: Iterable[int]) -> str:
        """Return the text of some tokens."""
        words = [self.words[token] for token in tokens]
        return "".join(" " if w == SPACE else w for w in words) if self.chars else " ".join(words)

    @cached_property
    def _habits(self) -> tuple[bool, bool]:
        text = "" if self.lines.isascii() else self.lines.decode()
        return unicodedata.is_normalized("NFC", text), not _WIDE_SPACE.search(text)


def joined(vocabularies: Sequence[Vocabulary]) -> Vocabulary:
    """Return the words of several vocabularies. The first one's keep their labels."""
    import numpy as np

    first = vocabularies[0]
    if any(other.chars != first.chars for other in vocabularies):
        raise InputError("a model of characters cannot be joined with one of words")
    words = (w for v in vocabularies[1:] for n, w in enumerate(v.words) if n != v.unknown)
    new = [word for word in dict.fromkeys(words) if first.index.find(word) < 0]
    labels = np.append(
        first.labels, max([first.labels.max(), *first.others]) + 1 + np.arange(len(new))
    )
    return Vocabulary(
        first.lines + "".join(f"{w}\n" for w in new).encode(), first.chars, labels, first.others
    )


def looks_like_chars(words: Iterable[str]) -> bool:
    """Return whether words are single characters with a space among them."""
    long = {word for word in words if len(word) > 1}
    return SPACE in long and long <= {*RESERVED, SPACE, UNKNOWN, UNKNOWN.upper()}
