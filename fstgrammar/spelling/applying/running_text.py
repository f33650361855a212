"""Finds the words of running text that may be corrected."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence

from fstgrammar.spelling.applying.casing import differs_only_in_case
from fstgrammar.spelling.model import TextPolicy
from fstgrammar.text.words import LONGEST_WORD

_JOINERS = "'’\u200c\u200d\u00ad"
_HYPHENS = "-‐‑"
_PUNCTUATION = _JOINERS + _HYPHENS + ".,/"
"""Within a word these are meant, whatever the pairs say."""

_CHUNK = re.compile(r"\S+")
# Addresses, handles and tags; paths and file names; identifiers, markup and placeholders.
_NOT_PROSE = re.compile(
    r"://|[@#]\w|\w\.\w|\w_\w|\\\w|^\W{0,3}/\w|/[^/]+/|&\w{1,30};|</?\w{1,30}/?>|^<\w|\w=|"
    r"[$%{]\w|^--\w|\w::?\w"
)
# Tags and code may hold spaces, so they are hidden before the text is cut. Two hyphens are a dash.
_MARKUP = re.compile(r"<[A-Za-z][^<>\n=]{0,100}=[^<>\n]{0,1000}>|`[^`\n]{1,200}`")
_DASH = re.compile(r"(?<=\w)--+")
_WORD = re.compile(r"[a9]+(?:['?]+[a9]+)*")


class Scanner:
    """Cuts text into the words that a model may correct."""

    def __init__(self, policy: TextPolicy) -> None:
        self._misread, self._classes = frozenset(policy.misread), _Classes(policy.misread)

    def spans(self, text: str) -> Iterator[tuple[int, int]]:
        """Yield where each word starts and ends. One letter alone says too little to correct it."""
        text = _MARKUP.sub(lambda match: "_" * len(match[0]), text)
        text = _DASH.sub(lambda match: "—" * len(match[0]), text)
        classes = text.translate(self._classes)
        for chunk in _CHUNK.finditer(text):
            if chunk[0].isalpha():
                if 1 < len(chunk[0]) <= LONGEST_WORD:
                    yield chunk.span()
            elif not _NOT_PROSE.search(chunk[0]):
                for match in _WORD.finditer(classes, *chunk.span()):
                    start, end = match.span()
                    end -= 2 * (text[max(end - 2, start) : end].lower() in ("'s", "’s"))
                    if self._is_word(text, classes, start, end):
                        yield start, end

    def _is_word(self, text: str, classes: str, start: int, end: int) -> bool:
        shape = classes[start:end]
        if not 1 < len(shape) <= LONGEST_WORD:
            return False
        before, after = (
            c != "" and c in _HYPHENS for c in (text[start - 1 : start], text[end : end + 1])
        )
        # The affixes of compounds, and the half of a word at the end of a line, are in no lexicon.
        if (len(shape) <= 3 and (before or after)) or (
            after and not text[end + 1 : end + 2].strip()
        ):
            return False
        digits = {text[i] for i in range(start, end) if classes[i] == "9"}
        is_number = 2 * shape.count("9") >= len(shape) or re.fullmatch("9+a{1,2}", shape)
        return not digits or (digits <= self._misread and not is_number)


class _Classes(dict[int, str]):
    """One letter for each kind of character, since `re` cannot name accents."""

    def __init__(self, misread: str) -> None:
        super().__init__({ord(c): "?" for c in misread if not c.isalnum()})
        self.update({ord(c): "'" for c in _JOINERS})

    def __missing__(self, code: int) -> str:
        self[code] = {"L": "a", "M": "a", "N": "9"}.get(unicodedata.category(chr(code))[0], " ")
        return self[code]


def is_fit(word: str, output: str) -> bool:
    """Return whether an output is a word that changes more than case, and keeps apostrophes."""
    edges = "".join(unicodedata.category(c)[0] for c in output[:1] + output[-1:])
    return (
        not differs_only_in_case(word, output)
        and bool(re.fullmatch("[LMN]{2}", edges))
        and all(output.count(c) >= word.count(c) for c in _JOINERS)
    )


def policy_of(
    pairs: Sequence[tuple[str, str]], letters: str, keeps_known: bool, knows_slips: bool
) -> TextPolicy:
    """Return the policy for a model of some pairs, with a lexicon that has `letters`."""
    is_cased = 100 * sum(right != right.lower() for _, right in pairs) > len(pairs)
    lost: Counter[str] = Counter()
    kept: Counter[str] = Counter()
    for wrong, right in pairs:
        if not wrong.isalpha() and sum(map(str.isalpha, wrong)) > 1:
            signs = {
                c for c in wrong[1:-1] + "".join(filter(str.isdigit, wrong)) if not c.isalpha()
            }
            lost.update(signs.difference(right))
            kept.update(signs.intersection(right))
    misread = (c for c in lost if lost[c] > kept[c] and c not in _PUNCTUATION and not c.isspace())
    has_capitals = is_cased or (knows_slips and letters != letters.lower())
    return TextPolicy(keeps_known, not is_cased, has_capitals, "".join(sorted(misread)))
