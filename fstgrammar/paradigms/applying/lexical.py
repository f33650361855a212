"""Applies an analyzer that was written as a grammar, such as in lexc."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from fstgrammar._native.core import Graph
from fstgrammar.errors import FstGrammarError, FstGrammarWarning, InputError
from fstgrammar.fst.labels import Alphabet, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.fst.symbolic.alphabet import (
    FIRST_SYMBOL,
    IDENTITY,
    SPECIAL_NAMES,
    UNKNOWN,
    flags_of,
    is_symbolic,
    names_of,
)
from fstgrammar.paradigms.applying.readings import Splitter
from fstgrammar.paradigms.inflecting.generation import Form, Request, has_form
from fstgrammar.paradigms.results import LEXICON, Analysis, Inflection, Reading
from fstgrammar.paradigms.tables.tags import part_of_speech, select_cells, split_tags
from fstgrammar.paradigms.tables.terms import order_key
from fstgrammar.runtime.results import Result
from fstgrammar.runtime.transducer import Transducer, readable, with_tail
from fstgrammar.text.letters import Letters

MAX_RESULTS = 10_000
"""A lexicon with a loop may have no end of analyses, or of forms."""

_LAST_LEAD_BYTE = 0xF4
_MODIFIERS = "’‘´·°"
"""Signs beyond ASCII that some languages write as letters."""
_MARKS = ("\t", "+", "<", "[")
_LEMMA = re.compile(r".(?:[^+<\[]|\+(?=\+))*", re.DOTALL)  # As in C+++N.
_TAG = re.compile(r"[^+<>\[\]]+")
_COMMENT = re.compile(r"(?<!%)!.*|^#.*", re.MULTILINE)
_WRITTEN_TAG = re.compile(r"\+\w[\w./-]*|<[\w./-]+>|\[[\w./=-]{2,}\]")


def split_analysis(text: str) -> tuple[str, str]:
    """Return the lemma and tags of `try+V+Past`, `try<V><Past>`, `try[V][Past]` or with a tab."""
    if "\t" in text or not (lemma := _LEMMA.match(text)):
        return text.partition("\t")[::2]
    return lemma[0], ";".join(_TAG.findall(text, lemma.end()))


def tags_in(source: str) -> list[str]:
    """Return the tags of a text in lexc or XFST, in the order of their first mention."""
    code = re.sub("%(.)", r"\1", _COMMENT.sub("", source))
    return list(dict.fromkeys(match[0] for match in _WRITTEN_TAG.finditer(code)))


class Lexical:
    """A machine or a cascade between words and analyses, in either direction.

    The side with more arcs that begin a tag is that of the analyses.
    """

    def __init__(
        self, machines: Sequence[Machine], max_work: int, tag_order: Sequence[str] = ()
    ) -> None:
        self._max_work = max_work
        names = dict.fromkeys(tag.strip("+<>[]") for tag in tag_order)
        self._declared = {name: rank for rank, name in enumerate(names)}
        sides = alphabets(machines, separator="")
        read, written = count_tags(machines)
        if not read and not written:
            raise InputError(
                "this is no analyzer: it was not trained by `fstc morph train`, and neither side "
                "has tags such as +N, <n> or [N]; use `fstc apply`"
            )
        self._machines, self.generates = machines, read >= written
        self._side = sides[0][0] if self.generates else sides[-1][1]
        transducer = Transducer(*machines, separator="", max_work=self._max_work)
        self._transducer = transducer.inverse() if self.generates else transducer

    def analyze(
        self, words: Sequence[str], nbest: int | None, threads: int
    ) -> list[list[Analysis]]:
        n, ties_only = nbest or MAX_RESULTS, not nbest
        words = [word.strip() for word in words]
        found = self._transducer.batch(words, nbest=n, ties_only=ties_only, threads=threads)
        for index, word in enumerate(words):
            for spelling in () if found[index] else _spellings(word)[1:]:
                with suppress(FstGrammarError):
                    found[index] += self._transducer.nbest(spelling, n, ties_only=ties_only)
        return [[Analysis(*split_analysis(r.output), r.cost, LEXICON) for r in rs] for rs in found]

    def may_begin(self, text: str) -> bool:
        read = readable(self._transducer, text)
        # A text that ends within a long symbol is cut otherwise than a longer one will be.
        starts = self._symbol_starts
        return read == len(text) or any(text[at:] in starts for at in range(read + 1) if starts)

    def readings(self, form: str) -> list[Reading]:
        found = self._transducer.nbest(form, MAX_RESULTS)
        return [Reading(self._splitter.parts(analysis), cost) for analysis, cost in found]

    def guesses(self, word: str) -> list[Reading]:
        return []

    def knows(self, form: str) -> bool:
        return not self.has_wildcards and bool(self._transducer.nbest(form, 1))

    @cached_property
    def letters(self) -> Letters:
        graph = (machine := self._machines[-1 if self.generates else 0]).graph
        side = alphabets([machine], separator="")[0][self.generates]
        labels = {side.name(label): label for label in graph.labels(self.generates)}
        if side.kind == "byte":  # Its characters beyond ASCII are not on single arcs.
            signs = Counter(c for c in labels if len(c) == 1 and c.isascii()) + Counter(_MODIFIERS)
            return replace(Letters.of_alphabet(signs), dotless=None)
        uses = Counter(name for name in labels if len(name) == 1)
        for letter in (letter for letter in "ıi" if letter in labels):
            uses[letter] = graph.count_labels([labels[letter]], self.generates)
        return Letters.of_alphabet(uses)

    @cached_property
    def has_wildcards(self) -> bool:
        machine = self._machines[-1 if self.generates else 0]
        labels = set(machine.graph.labels(self.generates))
        return bool(labels & ({IDENTITY, UNKNOWN} if is_symbolic(machine) else {_LAST_LEAD_BYTE}))

    @cached_property
    def _splitter(self) -> Splitter:
        tagged = self._machines[0 if self.generates else -1]
        return Splitter(map(self._side.name, tagged.graph.labels(output=not self.generates)))

    @cached_property
    def _symbol_starts(self) -> frozenset[str]:
        """The beginnings of the long symbols that words are cut into."""
        machine = self._machines[-1 if self.generates else 0]
        side = alphabets([machine], separator="")[0][self.generates]
        flags = flags_of(machine) if is_symbolic(machine) else {}
        labels = (x for x in machine.graph.labels(self.generates) if x not in flags)
        names = [side.name(x) for x in labels] if side.table else []
        return frozenset(
            n[:size] for n in names if n not in SPECIAL_NAMES for size in range(1, len(n))
        )

    def tables(self, request: Request) -> list[Inflection]:
        if request.lemma is None:
            analyses = self.analyze([request.known[0][0]], MAX_RESULTS, 1)[0]
            lemmas = list(dict.fromkeys(analysis.lemma for analysis in analyses))
        else:
            lemmas = _spellings(request.lemma)
        tables = [table for lemma in lemmas if (table := self._table(lemma, request)).forms]
        return tables[: request.nbest]

    def _table(self, lemma: str, request: Request) -> Inflection:
        words = [] if request.known else self._of_cell(lemma, request.tags or "")
        words = words or self._completer.nbest(lemma, MAX_RESULTS)
        if len(words) == MAX_RESULTS:
            message = f"{lemma[:60]!r} has more than {MAX_RESULTS:,} forms; the rest are left out"
            warnings.warn(message, FstGrammarWarning, stacklevel=4)
        found = self.analyze([word.output for word in words], MAX_RESULTS, 1)
        forms = {
            (word.output, analysis.tags): analysis.cost
            for word, analyses in zip(words, found, strict=True)
            for analysis in reversed(analyses)
            if analysis.lemma == lemma
        }
        cells = {tags for _, tags in forms}
        known = (
            (form, select_cells(tags or None, cells, strict=False)) for form, tags in request.known
        )
        fits = all(has_form(forms, *pair) for pair in known)
        wanted = select_cells(request.tags, cells, strict=False) if fits else frozenset()
        costs = {form: cost for form, cost in forms.items() if form[1] in wanted}
        keys = {tags: order_key(tags, self._declared) for tags in wanted}
        chosen = sorted(_likeliest(costs) if self._guesses else costs, key=lambda f: keys[f[1]])
        return Inflection(lemma, tuple(chosen), words[0].cost if words else 0, LEXICON, "")

    def _of_cell(self, lemma: str, tags: str) -> list[Result]:
        """Return the forms for some tags in their order. A whole table may have no end."""
        symbols = [self._tag_symbols.get(tag, "") for tag in split_tags(tags)]
        if not symbols or not all(symbols):
            return []
        return self._generator.nbest(lemma + "".join(symbols), MAX_RESULTS)

    @cached_property
    def _tag_symbols(self) -> dict[str, str]:
        tagged = self._machines[0 if self.generates else -1]
        names = names_of(tagged) if is_symbolic(tagged) else []
        return {name.strip("+<>[]"): name for name in names if name[1:] and name.startswith(_MARKS)}

    @cached_property
    def _generator(self) -> Transducer:
        return self._transducer.inverse()

    @cached_property
    def _guesses(self) -> bool:
        """Whether a word may have any character, as in a trained model that was composed."""
        sides = alphabets(self._machines, separator="")
        return all(
            any(side.name(label) == "\x01" for label in machine.graph.labels(bool(output)))
            for machine, pair in zip(self._machines, sides, strict=True)
            for output, side in enumerate(pair)
        )

    @cached_property
    def _completer(self) -> Transducer:
        """From a lemma to its forms: a first machine copies the lemma, and adds any tags."""
        side, is_first = self._side, self.generates
        tagged = self._machines[0 if is_first else -1]
        labels = tagged.graph.labels(output=not is_first)
        if is_symbolic(tagged):
            return with_tail(self._generator, _tags_graph(tagged, labels))
        arcs = [(0, label, label, 0) for label in labels] + [(1, 0, label, 1) for label in labels]
        arcs += [(0, 0, label, 1) for label in labels if side.name(label).startswith(_MARKS)]
        first = Machine(_graph(arcs), tagged.semiring, side.table, side.table)
        rest = [*self._machines] if is_first else [m.inverted() for m in reversed(self._machines)]
        if self._guesses:  # It would take the added tags for more of the stem, without end.
            last = alphabets(rest, separator="")[-1][1]
            letters = (n for n in rest[-1].graph.labels(True) if last.name(n) not in _MARKS)
            graph = _graph([(0, letter, letter, 0) for letter in letters])
            rest.append(Machine(graph, tagged.semiring, last.table, last.table))
        return Transducer(first, *rest, labels=side.kind, separator="", max_work=self._max_work)


def _tags_graph(machine: Machine, labels: Sequence[int]) -> Graph:
    """Return an acceptor of the tags after a lemma. Letters follow only a mark that is spelled out.

    That leaves out compounds, of which there is no end.
    """
    names, flags = names_of(machine), flags_of(machine)
    arcs = []
    for label in (x for x in labels if x >= FIRST_SYMBOL and x not in flags):
        is_whole, is_mark = len(names[label]) > 1, names[label].startswith(_MARKS)
        if is_mark:
            arcs += [(source, label, label, 1 if is_whole else 2) for source in range(3)]
        else:
            arcs += [(source, label, label, source) for source in ((1, 2) if is_whole else (2,))]
    return _graph(arcs)


def _graph(arcs: Sequence[tuple[int, int, int, int]]) -> Graph:
    """Return a graph of three final states, from each arc's source, labels and target."""
    import numpy as np  # It is slow to import, and analysis does without.

    sources, inputs, outputs, targets = np.array(arcs).T
    return Graph.from_arrays(0, np.zeros(3), sources, inputs, outputs, np.zeros(len(arcs)), targets)


def _likeliest(costs: Mapping[Form, float]) -> list[Form]:
    """Return the cheapest forms of each cell, for the parts of speech of the cheapest of all."""
    best: dict[str, float] = {}
    for (_, tags), cost in costs.items():
        best[tags] = min(cost, best.get(tags, cost))
    least = min(best.values(), default=0)
    parts = {part_of_speech(tags) for tags, cost in best.items() if cost == least}
    return [f for f, cost in costs.items() if cost == best[f[1]] and part_of_speech(f[1]) in parts]


def _spellings(word: str) -> list[str]:
    """Return a word as it is, then in NFC and NFD, since a grammar may be written in either."""
    return list(dict.fromkeys([word, *(unicodedata.normalize(f, word) for f in ("NFC", "NFD"))]))


def count_tags(machines: Sequence[Machine]) -> tuple[int, int]:
    """Return how many arcs begin a tag on the input side of a cascade, and on its output side."""
    sides = alphabets(machines, separator="")
    return (
        _count_marks(machines[0].graph, sides[0][0], output=False),
        _count_marks(machines[-1].graph, sides[-1][1], output=True),
    )


def _count_marks(graph: Graph, side: Alphabet, output: bool) -> int:
    marks = [label for label in graph.labels(output) if side.name(label).startswith(_MARKS)]
    return graph.count_labels(marks, output)
