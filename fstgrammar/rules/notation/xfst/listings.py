"""The text formats that only scripts read and write: spaced text, word lists and Prolog."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from fstgrammar._native.core import Graph
from fstgrammar.fst.symbolic import relations as r
from fstgrammar.fst.symbolic.alphabet import IDENTITY, UNKNOWN
from fstgrammar.fst.symbolic.numbering import Symbols
from fstgrammar.fst.symbolic.packing import check_no_boundary
from fstgrammar.fst.symbolic.relations import Relation
from fstgrammar.fst.symbolic.walks import arcs_by_state, paths_of
from fstgrammar.rules.notation.core.faults import Faults
from fstgrammar.rules.notation.core.places import Place, Source, limited

_BLOCK = re.compile(r"(?:^[ \t]*[^ \t\n].*\n?)+", re.MULTILINE)
_WORD = re.compile(r"[^ \t]+")
_QUOTED = r'"((?:[^"\\]|\\.)*|\\|")"'
_NET, _STATE, _WEIGHT = r"\(\s*[^,()]*", r"\s*,\s*(\d+)", r"(?:\s*,\s*([-+]?[\d.]+(?:e[-+]?\d+)?))?"
_CLAUSE = re.compile(
    rf"\s*(?:(network){_NET}|symbol{_NET},\s*{_QUOTED}|final{_NET}{_STATE}{_WEIGHT}"
    rf"|arc{_NET}{_STATE}{_STATE}\s*,\s*{_QUOTED}(?::{_QUOTED})?{_WEIGHT})\s*\)\.\s*"
)
_ESCAPED = {"%0": "0", "%?": "?"}


def read_spaced_text(source: Source, symbols: Symbols, is_foma: bool) -> Relation:
    """Return the words of a file that has spaces between their symbols.

    foma has a blank line after each word, or after the two lines of a pair. HFST has a word on each
    line, with `a:b` for a pair of symbols.
    """
    blocks = [(match, match[0].splitlines()) for match in _BLOCK.finditer(source.text)]
    if long := next((match for match, lines in blocks if len(lines) > 2 and not is_foma), None):
        Place(source, *long.span()).warn(
            "each line is read as a word, as in HFST; for foma's pairs of an upper and a lower "
            "line, put a blank line after each pair"
        )
        words = (_WORD.findall(line) for _, lines in blocks for line in lines)
        return r.paths([[_pair(text, symbols) for text in word] for word in words])

    def side(line: str) -> list[int]:
        return [symbols.label({"0": "", "%0": "0"}.get(x, x)) for x in _WORD.findall(line)]

    return r.paths([r.aligned(side(x[0]), side(x[-1])) for _, x in blocks])


def _pair(text: str, symbols: Symbols) -> tuple[int, int]:
    sides = text.split(":")
    sides = sides if len(sides) == 2 and all(sides) else [text]
    labels = [symbols.label("" if name == "@0@" else name) for name in sides]
    return labels[0], labels[-1]


def read_prolog(source: Source, symbols: Symbols) -> list[Relation]:
    """Return the networks of a Prolog file of foma or HFST.

    Raises:
        GrammarError: some lines are no clauses.
    """
    networks: list[_Network] = []
    faults = Faults()
    for line in re.finditer(r"(?m)^[ \t]*[^\s#%].*", source.text):
        clause = _CLAUSE.fullmatch(line[0])
        if clause and clause[1]:
            networks.append(_Network(symbols))
        elif not (clause and networks and networks[-1].add(clause)):
            wanted = "arc(...), final(...) or symbol(...)" if networks else "network(NAME)"
            faults.add(Place(source, *line.span()).error(f"expected {wanted} and a full stop"))
    faults.check()
    if not networks:
        raise Place(source, 0, 0).error("there is no network here")
    return [network.relation() for network in networks]


class _Network:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.states = {"0": 0}
        self.sigma: set[int] = set()
        self.finals: dict[int, float] = {}
        self.arcs: list[tuple[int, int, int, float, int]] = []

    def add(self, clause: re.Match[str]) -> bool:
        """Take a clause in, unless its weight is no number."""
        _, symbol, final, ending, source, target, upper, lower, weight = clause.groups()
        try:
            cost = float(ending or weight or 0)
        except ValueError:
            return False
        if symbol is not None:
            self.label(symbol)
        elif final is not None:
            self.finals[self.state(final)] = cost
        else:
            read, written = self.label(upper), self.label(upper if lower is None else lower)
            pair = (IDENTITY, IDENTITY) if read == UNKNOWN and lower is None else (read, written)
            self.arcs.append((self.state(source), *pair, cost, self.state(target)))
        return math.isfinite(cost)

    def state(self, number: str) -> int:
        return self.states.setdefault(number, len(self.states))

    def label(self, text: str) -> int:
        if text in ("", "0", "?"):
            return UNKNOWN if text == "?" else 0
        label = self.symbols.label(_ESCAPED.get(text) or re.sub(r'\\(["\\])', r"\1", text))
        self.sigma.add(label)
        return label

    def relation(self) -> Relation:
        table = np.array(self.arcs).reshape(-1, 5)
        sources, inputs, outputs, _, targets = (
            np.nan_to_num(table).clip(0, 2**31).astype(np.int64).T
        )
        finals = np.array([self.finals.get(state, np.inf) for state in range(len(self.states))])
        graph = Graph.from_arrays(0, finals, sources, inputs, outputs, table[:, 3], targets)
        return r.reduced(graph, self.sigma)


def listing(kind: str, relation: Relation, symbols: Symbols, place: Place) -> str:
    """Return a relation as Prolog (pl), as spaced text (stxt), or as a list of its words (txt)."""
    check_no_boundary(relation)
    if kind == "pl":
        return "".join(_clauses(relation, symbols))
    if relation.is_open or relation.graph.is_cyclic():
        raise place.error("the machine's words cannot be listed, since there is no end to them")

    def spaced(labels: list[int]) -> str:
        return " ".join({"": "0", "0": "%0"}.get(x, x) for x in map(symbols.name, labels)) or "0"

    with limited(place):
        sides = [([x for x, _ in path], [y for _, y in path]) for path in paths_of(relation.graph)]
    if kind == "txt":
        return "".join(sorted({"".join(map(symbols.name, upper)) + "\n" for upper, _ in sides}))
    return "".join(sorted("\n".join(dict.fromkeys(map(spaced, pair))) + "\n\n" for pair in sides))


def _clauses(relation: Relation, symbols: Symbols) -> Iterator[str]:
    def quoted(label: int) -> str:
        if label <= UNKNOWN:
            return '"?"' if label else '"0"'
        name = re.sub(r'["\\]', r"\\\g<0>", symbols.name(label))
        return f'"%{name}"' if name in ("0", "?") else f'"{name}"'

    def weighted(weight: float) -> str:
        return f", {weight:f}" * bool(weight)

    g = relation.graph
    numbers = {0: g.start, g.start: 0}
    yield "network(net).\n"
    for label in sorted(relation.sigma.difference(g.labels(False), g.labels(True))):
        yield f"symbol(net, {quoted(label)}).\n"
    for state, arcs in arcs_by_state(g).items():
        for read, written, weight, target in arcs:
            pair = quoted(read) + f":{quoted(written)}" * (read != written or read == UNKNOWN)
            ends = f"{numbers.get(state, state)}, {numbers.get(target, target)}"
            yield f"arc(net, {ends}, {pair}{weighted(weight)}).\n"
    for state in np.flatnonzero(np.isfinite(g.finals)).tolist():
        yield f"final(net, {numbers.get(state, state)}{weighted(g.finals[state])}).\n"
