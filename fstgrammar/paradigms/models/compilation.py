"""Compiles paradigms and their layers to one machine from a form to `lemma TAB tags`.

The forms of a paradigm share a tree of their fixed parts. A variable's automaton is copied only
for each different text before it, so in a language of suffixes it stands once.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from fstgrammar._native import rules as kernels
from fstgrammar._native.core import Graph
from fstgrammar.fst.network import Network
from fstgrammar.paradigms.models.variables import OTHER, Group, Layer, Variable, prefix_groups
from fstgrammar.paradigms.paradigm import Paradigm, Pattern

_ADVICE = "train on fewer tables, or with a lower --order"


class _Fragment(NamedTuple):
    """A variable's automaton over bytes, and its ways out: a state, a paradigm and a cost."""

    graph: Graph
    exits: list[tuple[int, int, float]]


def compile_analyzer(
    paradigms: Sequence[Paradigm], layers: Sequence[Layer], attested: bool
) -> Graph:
    """Return the union of the layers. With `attested`, known words' forms also have cost 0."""
    network = Network(_ADVICE)
    final = network.state()
    network.accept(final)
    endings = {}
    for tags in dict.fromkeys(tags for paradigm in paradigms for _, tags in paradigm.forms):
        endings[tags] = network.state()
        network.path(endings[tags], "", f"\t{tags}", final)
    for layer in layers:
        _Compiler(network, paradigms, layer, endings).add_layer()
    if attested:
        graph = _attested(paradigms)
        network.arc(0, network.include(graph) + graph.start)
    return network.graph()


def _attested(paradigms: Sequence[Paradigm]) -> Graph:
    tables = [paradigm.table(word) for paradigm in paradigms for word in paradigm.words]
    forms = [form for table in tables for form, _ in table.forms]
    analyses = [f"{table.lemma}\t{tags}" for table in tables for _, tags in table.forms]
    return kernels.build_lexicon(forms, analyses, [0.0] * len(forms))


class _Compiler:
    def __init__(
        self, network: Network, paradigms: Sequence[Paradigm], layer: Layer, endings: dict[str, int]
    ) -> None:
        self._network, self._paradigms, self._layer = network, paradigms, layer
        self._endings = endings
        self._fragments: dict[tuple[Group, int], _Fragment] = {}

    def add_layer(self) -> None:
        network, layer = self._network, self._layer
        priors = [layer.prior(number) for number in range(len(self._paradigms))]
        for paradigm, prior in zip(self._paradigms, priors, strict=True):
            if not paradigm.arity and prior is not None:
                network.arc(0, self._rest(paradigm, -1, paradigm.forms, 0), prior)
        groups = prefix_groups(self._paradigms)
        entries = network.tree(0, (read for read, _ in groups))
        for (read, written), group in groups.items():
            network.path(entries[read], "", written, entry := network.state())
            rests = {}
            for number in group:
                if (prior := priors[number]) is not None:
                    paradigm = self._paradigms[number]
                    forms = [form for form in paradigm.forms if form[0][0] == read]
                    rests[number] = self._rest(paradigm, number, forms, 1), prior
            for some in [rests] if layer.shares_first else [{n: rests[n]} for n in rests]:
                network.arc(entry, self._variable(0, some))

    def _rest(
        self, paradigm: Paradigm, number: int, forms: Sequence[tuple[Pattern, str]], index: int
    ) -> int:
        """Return a state that reads and writes all from the fixed part at `index` on."""
        network = self._network
        start = root = network.state()
        if paradigm.lemma[index]:
            network.path(start, "", paradigm.lemma[index], root := network.state())
        by_text: dict[str, list[tuple[Pattern, str]]] = {}
        for form in forms:
            by_text.setdefault(form[0][index], []).append(form)
        for text, state in network.tree(root, by_text).items():
            if index == paradigm.arity:
                for _, tags in by_text[text]:
                    network.arc(state, self._endings[tags])
            else:
                rest = self._rest(paradigm, number, by_text[text], index + 1)
                network.arc(state, self._variable(index, {number: (rest, 0)}))
        return start

    def _variable(self, index: int, rests: dict[int, tuple[int, float]]) -> int:
        """Return the start of a new copy of a variable, which leads to each paradigm's rest."""
        if (key := (tuple(rests), index)) not in self._fragments:
            self._fragments[key] = _expand(self._layer.variable(*key))
        graph, exits = self._fragments[key]
        offset = self._network.include(graph)
        for state, number, cost in exits:
            self._network.arc(state + offset, rests[number][0], cost + rests[number][1])
        return offset


def _expand(variable: Variable) -> _Fragment:
    network, letters = Network(_ADVICE), sorted(variable.letters)
    states: dict[Hashable, int] = {variable.start: 0}
    pending = [(variable.start, True)]
    hubs: dict[int, int] = {}
    exits = []

    def number_of(state: Hashable, reads: bool = True) -> int:
        if (number := states.get(state)) is None:
            number = states[state] = network.state()
            pending.append((state, reads))
        return number

    for state, reads in pending:
        source = states[state]
        costs, backoff = variable.exit(state)
        exits += [(source, paradigm, cost) for paradigm, cost in costs.items()]
        if backoff:
            network.arc(source, number_of(backoff[0], reads=False), backoff[1])
        if not reads:
            continue
        steps = ((letter, variable.step(state, letter)) for letter in letters)
        network.copy_letters(source, ((c, number_of(s[0]), s[1]) for c, s in steps if s))
        if other := variable.step(state, OTHER):
            # Any other character takes hundreds of arcs, so the states with one target share them.
            if (target := number_of(other[0])) not in hubs:
                hubs[target] = network.state()
                network.copy_other(hubs[target], target, letters)
            network.arc(source, hubs[target], other[1])
    return _Fragment(network.graph(), exits)
