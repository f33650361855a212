"""From WFSTs, with labels of any kind, to lattices of words."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.errors import (
    DivergenceError,
    FstGrammarError,
    InputError,
    LimitError,
    NegativeCycleError,
)
from fstgrammar.files.streams import StrPath, check_size, display_name, read_chunks
from fstgrammar.fst.algorithms import shortest_paths
from fstgrammar.fst.algorithms.epsilon_removal import without_epsilons
from fstgrammar.fst.algorithms.operands import accepting_part, is_acceptor
from fstgrammar.fst.arrays import relabeled
from fstgrammar.fst.bridge import FstLike, to_machine
from fstgrammar.fst.formats.att import read_att
from fstgrammar.fst.formats.kinds import is_machine_file
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import Alphabet, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.ngram.lattices import NO_TOKEN, tokenized
from fstgrammar.ngram.vocabulary import RESERVED, SPACE, UNKNOWN
from fstgrammar.parsing.grammar import Grammar
from fstgrammar.parsing.lattice import Arc, Lattice

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|Infinity)")
_STARTS_OF_SPACES = frozenset(b"\t\n\v\f\r\x1c\x1d\x1e\x1f \xc2\xe1\xe2\xe3")
"""The first bytes of all white space in UTF-8."""


def lattice_of(fst: FstLike | Machine, grammar: Grammar | None = None) -> Lattice:
    """Return the words of a weighted acceptor, or of a transducer's output side.

    A symbol is a word, and text is cut at white space. Paths that differ only between the ends of
    a word are added in the machine's own semiring.

    Args:
        grammar: only its words are spelt out of text, unless it has a model of unknown words. If
            no path is left, the best one stays, so that a parser can name the words that it lacks.

    Raises:
        LimitError: the text has too many different words.
        NegativeCycleError, DivergenceError: the cycles that have no word have no sum.
    """
    machine = _with_output_table(to_machine(fst))
    side = alphabets([machine])[0][1]
    if side.separator:
        return _without_epsilons(machine, *_named(machine.graph, side, grammar))
    if grammar is None or grammar.has_unknown_words:
        return _without_epsilons(machine, *_spelt(machine, None))
    lattice = _without_epsilons(machine, *_spelt(machine, grammar.words))
    return lattice if lattice.finals else _best_path(machine)


def read_lattices(path: StrPath, grammar: Grammar | None = None) -> Iterator[Lattice]:
    """Yield `lattice_of` each machine in an OpenFst file or archive, or of one in AT&T text."""
    entries = []
    try:
        entries = _read(path)
        for key, machine in entries:  # noqa: B007
            yield lattice_of(machine, grammar)
    except FstGrammarError as error:
        error.path = display_name(path)
        error.message = f"in {key!r}: {error.message}" if len(entries) > 1 else error.message
        raise


def _with_output_table(machine: Machine) -> Machine:
    """An acceptor may have only an input table, and a model of characters names its space."""
    table = machine.output_symbols
    if table is None and is_acceptor(machine.graph):
        table = machine.input_symbols
    if table is not None and SPACE in table.symbols.values():
        symbols = {label: " " if name == SPACE else name for label, name in table.symbols.items()}
        table = replace(table, symbols=symbols)
    return replace(machine, output_symbols=table)


def _named(graph: Graph, side: Alphabet, grammar: Grammar | None) -> tuple[Graph, list[str]]:
    """Return an acceptor in which label n + 1 is word n, and the words."""
    marks = set(RESERVED) - (grammar.words if grammar else set())
    labels = [label for label in graph.labels(True) if side.name(label) not in marks]
    numbers = (np.searchsorted(labels, graph.outputs) + 1) * np.isin(graph.outputs, labels)
    return relabeled(graph, numbers, numbers), list(map(side.name, labels))


def _spelt(machine: Machine, vocabulary: frozenset[str] | None) -> tuple[Graph, list[str]]:
    """Do as `_named` for text. A word's label is on the arc that ends it."""
    known = sorted((vocabulary or set()) - {UNKNOWN})
    numbers = {word: number for number, word in enumerate(known)}

    def number(word: str) -> int:
        if vocabulary is None:
            return numbers.setdefault(word, len(numbers))
        return numbers.get(word, len(known))

    def may_begin(text: str) -> bool:
        at = bisect_left(known, text)
        return vocabulary is None or "".join(known[at : at + 1]).startswith(text)

    advice = ", or use a grammar with a closed vocabulary" * (vocabulary is None)
    too_many = LimitError(f"the lattice spells too many words; prune it{advice}")
    if vocabulary is None and _has_endless_word(machine):
        raise too_many
    try:
        g, tokens = tokenized(machine, False, number, may_begin)
    except LimitError:
        raise too_many from None
    labels = np.where(tokens == NO_TOKEN, 0, tokens + 1)
    weights = np.where(tokens == len(numbers), math.inf, g.weights)
    graph = Graph.from_arrays(g.start, g.finals, g.sources, labels, labels, weights, g.targets)
    return graph, list(numbers)


def _has_endless_word(machine: Machine) -> bool:
    """Whether a cycle on an accepting path writes letters, and surely no white space."""
    if not machine.graph.is_cyclic():
        return False
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph, side = accepting_part(machine), alphabets([machine])[0][1]

    def may_be_space(label: int) -> bool:
        if side.kind == "byte":
            return label in _STARTS_OF_SPACES
        return any(map(str.isspace, side.name(label)))

    kept = ~np.isin(graph.outputs, list(filter(may_be_space, machine.graph.labels(True))))
    sources, targets = graph.sources[kept], graph.targets[kept]
    if not len(sources):
        return False
    arcs = coo_array((np.ones(len(sources)), (sources, targets)), (graph.num_states,) * 2)
    components = connected_components(arcs, connection="strong")[1]
    return bool(graph.outputs[kept][components[sources] == components[targets]].any())


def _without_epsilons(like: Machine, acceptor: Graph, words: list[str]) -> Lattice:
    where = "the lattice's arcs that have no word"
    try:
        graph = without_epsilons(accepting_part(Machine(acceptor, like.semiring)))
    except DivergenceError:
        raise DivergenceError((), where) from None
    except NegativeCycleError as error:
        raise NegativeCycleError((), (), error.cost, where=where) from None
    except LimitError:
        raise LimitError("the lattice has too many arcs without its epsilons; prune it") from None
    if graph.start < 0:
        return Lattice([], {})
    numbers = np.arange(graph.num_states)
    numbers[[0, graph.start]] = graph.start, 0
    columns = numbers[graph.sources], graph.inputs - 1, numbers[graph.targets], graph.weights
    rows = zip(*(column.tolist() for column in columns), strict=True)
    finals = enumerate(graph.finals[numbers].tolist())
    return Lattice(
        [Arc(source, words[word], target, cost) for source, word, target, cost in rows],
        {state: cost for state, cost in finals if cost < math.inf},
    )


def _best_path(machine: Machine) -> Lattice:
    with suppress(NegativeCycleError, LimitError):
        for path in shortest_paths(machine, 1):
            sentence = Lattice.of(path.output)
            return Lattice(sentence.arcs, dict.fromkeys(sentence.finals, path.cost))
    return Lattice([], {})


def _read(path: StrPath) -> list[tuple[str, Machine]]:
    if Path(path).suffix.lower() in (".fst", ".far") or is_machine_file(path):
        return read_machines(path)
    if Path(path).is_file():
        return [("", _read_text(path))]
    # A pipe can be read only once, and telling the format takes a first look.
    with TemporaryDirectory() as folder:
        with (copy := Path(folder, "lattice")).open("wb") as file:
            for chunk in read_chunks(path):
                file.write(chunk)
                check_size(file.tell(), path)
        return _read(copy)


def _read_text(path: StrPath) -> Machine:
    """`0 1 dog 0.5` has the fields of a transducer's arc, but its last is surely a weight."""
    machine = read_att(path)
    graph, written = machine.graph, Alphabet("symbol", machine.output_symbols)
    if graph.start < 0:
        raise InputError("the file is empty")
    if machine.output_symbols is None:
        has_weights = machine.input_symbols is not None
    else:
        has_weights = all(_NUMBER.fullmatch(written.name(label)) for label in graph.labels(True))
    if has_weights:
        with suppress(InputError):
            return read_att(path, acceptor=True)
    return machine
