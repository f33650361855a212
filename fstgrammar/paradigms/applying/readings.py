"""Takes apart the analyses that a grammar writes, such as `ev<n><nom>+i<cop>` or `hus+N#bok+N`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from fstgrammar.paradigms.results import Part
from fstgrammar.paradigms.tables.tags import split_tags

_BRACKETED = re.compile(r"(<[^<>]+>)")
_PLAIN = re.compile(r"[^+<\[\t]+")
_AFTER_PLUS = r"(?<=.)\+[^+\[#]+|\[[^\[\]]+\]"


class Splitter:
    """`symbols` are the long symbols of the analyses, which show where a tag ends."""

    def __init__(self, symbols: Iterable[str]) -> None:
        tags = [s for s in symbols if len(s) > 1 and (s[0] == "+" or s[-1] == "+")]
        known = [*map(re.escape, sorted(tags, key=len, reverse=True)), _AFTER_PLUS]
        self._tag = re.compile(f"({'|'.join(known)})", re.DOTALL)
        self._has_prefixes = any(name[-1] == "+" and name[0] != "+" for name in tags)
        self._endings = lru_cache(maxsize=1 << 16)(self._split)

    def parts(self, analysis: str) -> tuple[Part, ...]:
        """Return each lemma with its tags. Those before the first lemma count as its own."""
        lemma = _PLAIN.match(analysis)
        if not lemma or self._has_prefixes:
            return self._split(analysis)
        # Many lemmas have the same tags.
        first, *rest = self._endings(f"x{analysis[lemma.end() :]}")
        return Part("", lemma[0] + first.lemma[1:], first.tags), *rest

    def _split(self, analysis: str) -> tuple[Part, ...]:
        if "\t" in analysis:
            lemma, _, tags = analysis.partition("\t")
            return (Part("", lemma, tuple(split_tags(tags))),)
        texts = _BRACKETED.split(analysis)
        if not (is_bracketed := len(texts) > 1):
            texts = self._tag.split(analysis)
        parts: list[Part] = []
        joiner, lemma, found = "", "", list[str]()
        for text, tag in zip(texts[::2], [*texts[1::2], ""], strict=True):
            if text and lemma:
                parts.append(Part(joiner, lemma, tuple(found)))
                joiner = text[0] if text[0] in "+#" and len(text) > 1 else ""
                text, found = text[len(joiner) :], []
                joiner = joiner if is_bracketed else "+"
            lemma = text or lemma
            if tag:
                found.append(tag[1:-1] if tag[0] in "<[" else tag.strip("+"))
        return (*parts, Part(joiner, lemma, tuple(found)))
