"""The tables ICONV and OCONV, which rewrite a word before it is looked up, or a suggestion."""

from __future__ import annotations

import re
from collections.abc import Sequence


class Conversion:
    """Replaces the longest match at each place. `_` ties one to an edge, and else is a space."""

    def __init__(self, table: Sequence[Sequence[str]]) -> None:
        self._outputs: dict[str, dict[tuple[bool, bool], str]] = {}
        for source, output in table:
            if text := source.removeprefix("_").removesuffix("_").replace("_", " "):
                edges = source.startswith("_"), source.endswith("_")
                self._outputs.setdefault(text, {})[edges] = output.replace("_", " ")
        longer = sorted((text for text in self._outputs if text[1:]), key=len, reverse=True)
        letters = re.escape("".join(text for text in self._outputs if not text[1:]))
        choices = [*map(re.escape, longer), *[f"[{letters}]"] * bool(letters)]
        self._pattern = re.compile("|".join(choices)) if choices else None

    def __call__(self, word: str) -> str:
        """Return the word converted."""
        return self._pattern.sub(self._output, word) if self._pattern else word

    def _output(self, match: re.Match[str]) -> str:
        outputs = self._outputs[match[0]]
        starts, ends = match.start() == 0, match.end() == len(match.string)
        for edges in ((starts, ends), (False, ends), (starts, False), (False, False)):
            if edges in outputs:
                return outputs[edges]
        return match[0]
