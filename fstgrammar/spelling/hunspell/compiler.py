"""Compiles a Hunspell dictionary to a minimal automaton that gives each spelling its class."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from fstgrammar._native.algorithms import Budget, minimize_unweighted
from fstgrammar._native.core import Graph
from fstgrammar._native.spelling import WordClasses
from fstgrammar.errors import InputError, LimitError
from fstgrammar.files.streams import StrPath, display_name
from fstgrammar.fst.arrays import assemble
from fstgrammar.spelling.hunspell.analyses import Tag, word_class
from fstgrammar.spelling.hunspell.dictionary import Dictionary
from fstgrammar.spelling.hunspell.network import forms_of
from fstgrammar.spelling.hunspell.reading import read_dictionary
from fstgrammar.spelling.hunspell.rules import WordClass

MAX_ARCS, MAX_STATES = 50_000_000, 30_000_000

_FIRST_TAG = 256


@dataclass(frozen=True)
class Compiled:
    """A dictionary, and its automaton as a graph whose final weights are the numbers of classes."""

    dictionary: Dictionary
    graph: Graph
    letters: str
    """All characters of its stems and affixes."""


def compile_dictionary(path: StrPath, encoding: str | None = None) -> Compiled:
    """Compile a `.dic` file with the `.aff` beside it.

    Raises:
        InputError: a file is missing or malformed, or has no words.
        LimitError: the automaton would be too large.
    """
    source = read_dictionary(path, encoding)
    rules = source.affixes.rules
    affixes = chain(*source.affixes.prefixes.values(), *source.affixes.suffixes.values())
    texts = chain((word for word, _ in source.stems), (affix.text for affix in affixes))
    letters = "".join(sorted(set("".join(texts))))
    try:
        graph, tags = forms_of(source, MAX_ARCS)
        del source
        if graph.start < 0:
            raise InputError("the dictionary has no words", path=display_name(path))
        graph = minimized(graph)
        graph, classes = _classified(graph, tags)
        return Compiled(Dictionary(rules, classes, WordClasses.pack(graph)), graph, letters)
    except LimitError:
        message = (
            f"the dictionary needs more than {MAX_STATES:,} states, {MAX_ARCS:,} arcs or 65,535 "
            "kinds of word; compile a part of its stems"
        )
        raise LimitError(message, path=display_name(path)) from None


def minimized(graph: Graph) -> Graph:
    """Return the minimal deterministic form of an acceptor without weights."""
    return minimize_unweighted(graph, Budget(MAX_STATES, 200 * MAX_STATES))


def _classified(graph: Graph, tags: list[Tag]) -> tuple[Graph, list[WordClass]]:
    """Put one class in place of each word's tags, which lets more states merge."""
    is_tag, sources = graph.inputs >= _FIRST_TAG, graph.sources
    states, firsts = np.unique(sources[is_tag], return_index=True)
    labels = (graph.inputs[is_tag] - _FIRST_TAG).tolist()
    sets = [tuple(labels[i:j]) for i, j in pairwise([*firsts.tolist(), len(labels)])]
    classes = {WordClass(): 0}
    numbers = {
        some: classes.setdefault(word_class(tags[tag] for tag in some), len(classes))
        for some in dict.fromkeys(sets)
    }
    marks = _FIRST_TAG + np.array([numbers[some] for some in sets])
    kept, end = graph.inputs[~is_tag], graph.targets[is_tag][0]
    letters = sources[~is_tag], kept, kept, 0.0, graph.targets[~is_tag]
    graph = minimized(assemble(0, graph.finals, [letters, (states, marks, marks, 0.0, end)]))
    is_tag, sources = graph.inputs >= _FIRST_TAG, graph.sources
    finals = np.full(graph.num_states, np.inf)
    finals[sources[is_tag]] = graph.inputs[is_tag] - _FIRST_TAG
    kept = graph.inputs[~is_tag]
    letters = sources[~is_tag], kept, kept, 0.0, graph.targets[~is_tag]
    return assemble(0, finals, [letters]), list(classes)
