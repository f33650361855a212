"""Classes of words by their shape, which stand in for the words that a grammar lacks."""

from __future__ import annotations

from collections.abc import Container

PREFIX = "<unk"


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


def terminal_for(word: str, terminals: Container[str]) -> str:
    """Return the word if it is a terminal, and else its narrowest class that is one, if any."""
    return (
        word if word in terminals else next((c for c in classes_of(word) if c in terminals), word)
    )
