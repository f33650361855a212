"""Writes context rules in the XFST notation, as in section 5.2 of the paper."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from fstgrammar.spelling.methods.context_rules import Choices, ContextRules
from fstgrammar.text.words import EDGE

_HEAD = """\
# Spelling rules, which all apply at once. A character becomes one of its choices, at the cost after
# the ::, or stays if no rule fits. A shorter context leaves out the longer ones, so keep them apart
# when you add a rule. `fstc spell train` and `fstc build` compile this file.
"""


def write_rules(rules: ContextRules) -> str:
    """Return a script that compiles to the same relation, with the same costs."""
    following, preceding = defaultdict(list), defaultdict(list)
    for context in rules.contexts:
        following[context[:-1]].append(context[-1])
        if len(context) == 2:
            preceding[context[1]].append(context[0])
    lines: dict[str, list[str]] = {letter: [] for letter in rules.letters}
    for context, choices in rules.contexts.items():
        right = [*map(_symbol, context[2:]), _none_of(following.get(context, ()))]
        lines[context[1]] += _rule(context[1], choices, _symbol(context[0]), " ".join(right))
    for letter, choices in rules.letters.items():
        lines[letter] += _rule(letter, choices, _none_of(preceding[letter]), "")
    groups = [" ,,\n".join(group) for group in lines.values() if group]
    return f"{_HEAD}\nregex\n" + (" ,,\n\n".join(groups) or "?*") + " ;\n"


def _rule(letter: str, choices: Choices, left: str, right: str) -> list[str]:
    if choices == ((letter, 0),):
        return []
    outputs = " | ".join(f"{_piece(piece)}::{cost:g}" for piece, cost in choices)
    context = f" || {left} _ {right}".rstrip() if left or right else ""
    return [f"{_symbol(letter)} -> {outputs}{context}"]


def _none_of(letters: Sequence[str]) -> str:
    if not letters:
        return ""
    named = "|".join(_symbol(letter) for letter in letters if letter != EDGE)
    other = f"\\[{named}]" if named else "?"
    return other if EDGE in letters else f"[{other} | .#.]"


def _piece(piece: str) -> str:
    symbols = " ".join(map(_symbol, piece))
    return f"[{symbols}]" if len(piece) > 1 else symbols or "0"


def _symbol(letter: str) -> str:
    if letter == EDGE:
        return ".#."
    if letter.isalpha() and letter not in "εΣ":
        return letter
    return f"%{letter}" if letter.isprintable() or letter > "\uffff" else f'"\\u{ord(letter):04x}"'
