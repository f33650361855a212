"""The default model: one n-gram model of all stems, and a paradigm chosen by how the stem ends.

    P(paradigm, stem) = P(stem) P(paradigm | the stem's last letters)

Both factors are interpolated as by Witten and Bell. The first does not depend on the paradigm, so
one automaton reads the stem for all of them, and the paradigm is chosen as the stem is left. The
constants were chosen on tables held out of the German, Spanish and Finnish training data.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Generic, TypeVar

from fstgrammar.paradigms.models.variables import (
    END,
    OTHER,
    START,
    Exit,
    Group,
    Variable,
    cost_of,
)
from fstgrammar.paradigms.paradigm import Paradigm

HISTORY = 3
"""The letters that a stem's next one depends on."""
SUFFIX = 5
"""The last letters of a stem that its paradigm depends on."""
SPELLING_WEIGHT = 0.85
"""How much the first factor counts, against 1 for the second."""
SHORT = 3
"""The most letters that a short variable's values have."""
NOVELTY = 0.3
"""What each distinct value of a short variable adds to the count for new ones."""
MAX_LETTERS = 64
"""Rarer letters than these count as one, since each takes an arc in every state."""

Slot = tuple[int, int]
"""A paradigm, and the index of one of its variables."""

_Event = TypeVar("_Event")


class _WittenBell(Generic[_Event]):
    """The probability of events after a context, which backs off by losing its first letter.

    As with Kneser and Ney, a shorter context counts an event only where it was new to the longer
    one. Else the many compounds of one word would pass for many words.
    """

    def __init__(self, events: Iterable[tuple[str, _Event]], floor: float) -> None:
        self.counts: dict[str, Counter[_Event]] = {}
        for context, event in events:
            for start in range(len(context) + 1):
                if (counts := self.counts.get(context[start:])) is None:
                    counts = self.counts[context[start:]] = Counter()
                counts[event] += 1
                if counts[event] > 1:
                    break
        self._floor = floor
        self._known: dict[tuple[str, _Event], float] = {}

    def backoff(self, context: str) -> float:
        """Return the share of a seen context's probability that the shorter one hands out."""
        counts = self.counts[context]
        return 1 / (1 + counts.total() / len(counts))

    def __call__(self, context: str, event: _Event) -> float:
        if (probability := self._known.get((context, event))) is None:
            probability = self(context[1:], event) if context else self._floor
            if counts := self.counts.get(context):
                share = self.backoff(context)
                probability = share * probability + (1 - share) * counts[event] / counts.total()
            self._known[context, event] = probability
        return probability


class StemEndings:
    """The default model, as a layer.

    A later variable that is always short, such as the `nk` of `dr-i-nk`, is no stem. It takes the
    values that were seen, or at a price others that are no longer.
    """

    shares_first = True

    def __init__(self, paradigms: Sequence[Paradigm]) -> None:
        values = {
            (number, index): [word[index] for word in paradigm.words]
            for number, paradigm in enumerate(paradigms)
            for index in range(paradigm.arity)
        }
        counts = Counter("".join(value for some in values.values() for value in some))
        self.letters = frozenset(letter for letter, _ in counts.most_common(MAX_LETTERS))
        rare = str.maketrans(dict.fromkeys(counts.keys() - self.letters, OTHER))
        values = {slot: [value.translate(rare) for value in some] for slot, some in values.items()}
        self._short = {s: v for s, v in values.items() if s[1] and max(map(len, v)) <= SHORT}
        self.stems = {slot: some for slot, some in values.items() if slot not in self._short}
        self._variables: dict[tuple[Group, int], Variable] = {}

    @cached_property
    def spelling(self) -> _WittenBell[str]:
        """The probability of a stem's next letter, or of its end."""
        return self._letter_model(self.stems.values(), HISTORY)

    @cached_property
    def choice(self) -> _WittenBell[Slot]:
        """The probability that a stem with some last letters is a slot's."""
        events = (((START + v)[-SUFFIX:], slot) for slot, some in self.stems.items() for v in some)
        return _WittenBell(events, 1 / len(self.stems))

    @cached_property
    def _short_spelling(self) -> _WittenBell[str]:
        return self._letter_model(self._short.values(), 0)

    def prior(self, paradigm: int) -> float | None:
        # A table without variables has only its attested forms.
        return 0 if (paradigm, 0) in self.stems else None

    def variable(self, group: Group, index: int) -> Variable:
        if (group, index) not in self._variables:
            if short := self._short.get((group[0], index)):
                self._variables[group, index] = _Short(
                    short, self._short_spelling, self.letters, group[0]
                )
            else:
                self._variables[group, index] = _Stem(self, group, index)
        return self._variables[group, index]

    def _letter_model(self, values: Iterable[list[str]], history: int) -> _WittenBell[str]:
        padded = (START + value + END for some in values for value in some)
        events = ((v[max(0, i - history) : i], v[i]) for v in padded for i in range(1, len(v)))
        return _WittenBell(events, 1 / (len(self.letters) + 2))


class _Stem:
    """A state is the longest end of the text so far that the group's own stems make worth keeping.

    So a copy for a rare prefix is small. An exit is a context of `choice`, in a tuple.
    """

    start = START

    def __init__(self, model: StemEndings, group: Group, index: int) -> None:
        self._model, self._index, self._group = model, index, frozenset(group)
        self.letters = model.letters
        stems = [START + stem for paradigm in group for stem in model.stems[paradigm, index]]
        self._suffixes = {stem[-size:] for stem in stems for size in range(1, SUFFIX + 1)} | {""}
        self._choices: dict[str, Exit] = {}
        self._states = {s[:size] for s in self._suffixes for size in range(len(s) + 1)} | {START}
        self._states |= {
            stem[start : start + size]
            for stem in stems
            for size in range(1, HISTORY + 1)
            for start in range(len(stem))
        }

    def step(self, state: str, letter: str) -> tuple[str, float]:
        following = state + letter
        while following not in self._states:
            following = following[1:]
        return following, cost_of(self._model.spelling(state[-HISTORY:], letter) ** SPELLING_WEIGHT)

    def exit(self, state: str | tuple[str]) -> Exit:
        if isinstance(state, tuple):
            if state[0] not in self._choices:
                self._choices[state[0]] = self._choose(state[0])
            return self._choices[state[0]]
        if state == START:
            return Exit({})
        suffix = state
        while suffix not in self._suffixes:
            suffix = suffix[1:]
        return Exit(
            {}, ((suffix,), cost_of(self._model.spelling(state[-HISTORY:], END) ** SPELLING_WEIGHT))
        )

    def _choose(self, suffix: str) -> Exit:
        choice = self._model.choice
        costs = {
            slot[0]: cost_of(choice(suffix, slot))
            for slot in choice.counts[suffix]
            if slot[1] == self._index and slot[0] in self._group
        }
        return Exit(costs, ((suffix[1:],), cost_of(choice.backoff(suffix))) if suffix else None)


class _Short:
    """A state is the start of a seen value, or else the number of letters read.

    Each letter is charged as in a new value; a seen value gets the difference back at its end.
    """

    start = ""

    def __init__(
        self, values: list[str], spelling: _WittenBell[str], letters: frozenset[str], paradigm: int
    ) -> None:
        self._counts, self._spelling, self._paradigm = Counter(values), spelling, paradigm
        self._beginnings = {value[:size] for value in values for size in range(len(value) + 1)}
        self._longest = max(map(len, values))
        self.letters = letters

    def step(self, state: str | int, letter: str) -> tuple[str | int, float] | None:
        size = state if isinstance(state, int) else len(state)
        if size == self._longest:
            return None
        is_seen = isinstance(state, str) and state + letter in self._beginnings
        return f"{state}{letter}" if is_seen else size + 1, cost_of(self._spelling("", letter))

    def exit(self, state: str | int) -> Exit:
        if state == "":
            return Exit({})
        types, total = len(self._counts) * NOVELTY, self._counts.total()
        weight = types * self._spelling("", END) / (1 - self._spelling("", END))
        if isinstance(state, str):
            weight += self._counts[state] / math.prod(self._spelling("", c) for c in state)
        return Exit({self._paradigm: cost_of(weight / (total + types))})
