"""Compiles context rules directly: one machine finds each context, and one applies its rule."""

from __future__ import annotations

from functools import cache

from fstgrammar._native.core import Graph
from fstgrammar.fst.network import Network
from fstgrammar.spelling.methods.context_rules import Choices, ContextRules, longest_context
from fstgrammar.spelling.methods.symbols import (
    ADVICE,
    FIRST_SYMBOL,
    UNKNOWN,
    copy_bytes,
    letter_machine,
    number_letters,
    spell,
)
from fstgrammar.text.words import EDGE


def rule_cascade(rules: ContextRules) -> dict[str, Graph]:
    """Return the machines by name, in order."""
    letters = number_letters(rules.letters)
    distinct = dict.fromkeys([*rules.letters.values(), *rules.contexts.values()])
    labels = {choices: label for label, choices in enumerate(distinct, FIRST_SYMBOL)}
    network = Network(ADVICE)
    network.accept(0)
    copy_bytes(network, 0)
    for choices, label in labels.items():
        for piece, cost in choices:
            spell(network, 0, label, piece, cost)
    return {
        "letters": letter_machine(letters),
        "contexts": _context_machine(rules, letters, labels),
        "rules": network.graph(),
    }


def _context_machine(
    rules: ContextRules, letters: dict[str, int], labels: dict[Choices, int]
) -> Graph:
    """A state is the last letter that has its rule, and those that wait for more context."""
    network = Network(ADVICE)
    undecided = {context[:-1] for context in rules.contexts}
    states = {EDGE: 0}
    states |= {s: network.state() for s in sorted((undecided | letters.keys()) - {EDGE})}

    def decide(text: str) -> tuple[tuple[int, ...], int]:
        """Return the rules that are now certain, and the state of what is left."""
        if text in states:
            return (), states[text]
        later, state = decide_again(text[1:])
        if text[1] in (EDGE, UNKNOWN):
            return later, state
        choices = rules.contexts.get(longest_context(text, rules.contexts))
        return (labels[choices or rules.letters[text[1]]], *later), state

    decide_again = cache(decide)

    @cache
    def writing(written: tuple[int, ...], target: int) -> int:
        if not written:
            return target
        network.arc(state := network.state(), writing(written[1:], target), write=written[0])
        return state

    for text, state in states.items():
        for letter, label in letters.items():
            written, target = decide(text + letter)
            network.arc(state, writing(written[1:], target), 0, label, written[0] if written else 0)
    copy_bytes(network, states[UNKNOWN])
    network.accept(0)
    return network.graph()
