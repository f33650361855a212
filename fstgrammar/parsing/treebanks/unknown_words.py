"""Classes of words by their shape, which stand in for the words that a grammar lacks."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Container, Mapping

PREFIX = "<unk"

_BRACKETS = {"(": "-LRB-", ")": "-RRB-", "{": "-LCB-", "}": "-RCB-"}
_LEAST_WORDS = 8  # That a class needs.
_OPEN_COUNT, _OPEN_WEIGHT, _LEAST_SHARE = 10, 0.3, 0.02


def classes_of(word: str) -> list[str]:
    """Return a word's classes from the narrowest on, as `<unk-lower-ing>` and at last `<unk>`."""
    if any(c.isdigit() for c in word):
        shape = "mixed" if any(c.isalpha() for c in word) else "number"
    elif not any(c.isalpha() for c in word):
        shape = "sign"
    else:
        shape = "upper" if word.isupper() else "title" if word[0].isupper() else "lower"
    base = f"{PREFIX}-{shape}" + "-dash" * ("-" in word)
    endings = [word[-n:] for n in (3, 2, 1) if len(word) > n + 1 and word[-n:].isalpha()]
    narrow = [f"{base}-{ending.lower()}>" for ending in endings]
    return list(dict.fromkeys([*narrow, f"{base}>", f"{PREFIX}-{shape}>", f"{PREFIX}>"]))


def terminal_for(word: str, terminals: Container[str], has_classes: bool) -> str:
    """Return the terminal that a word is read as, or the word itself if there is none."""
    if word in terminals:
        return word
    options = [_BRACKETS.get(word, word), *(unicodedata.normalize(f, word) for f in ("NFC", "NFD"))]
    if has_classes and word:
        options += classes_of(options[1])
    return next((option for option in options if option in terminals), word)


def with_unknown_words(counts: Mapping[tuple[str, str], float]) -> dict[tuple[str, str], float]:
    """Return the counts of tags and words, with more for classes, and for new tags of rare words.

    The rarest words are counted once more, under their narrowest class that has enough of them.
    """
    totals: dict[str, float] = defaultdict(float)
    for (_, word), count in counts.items():
        totals[word] += count
    least = min(totals.values(), default=0)
    tags: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for (tag, word), count in counts.items():
        for name in classes_of(word) if totals[word] == least else ():
            tags[name][tag] += count
    sizes = {name: sum(some.values()) for name, some in tags.items()}
    kept = {name for name, size in sizes.items() if size >= _LEAST_WORDS or name == f"{PREFIX}>"}
    uses: dict[str, float] = dict.fromkeys(kept, 1)
    result: dict[tuple[str, str], float] = defaultdict(float, counts)
    for word, total in totals.items():
        if total <= _OPEN_COUNT or total == least:
            name = next(name for name in classes_of(word) if name in kept)
            uses[name] += total * (total == least)
            for tag, count in tags[name].items():
                if (share := count / sizes[name]) >= _LEAST_SHARE:
                    result[tag, word] += _OPEN_WEIGHT * share
    for name in sorted(kept):
        for tag, count in tags[name].items():
            result[tag, name] += uses[name] * count / sizes[name]
    return result
