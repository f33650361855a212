"""Flag diacritics: keeps the paths that obey them, and erases them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fstgrammar.fst.arrays import assemble, relabeled
from fstgrammar.fst.symbolic import relations
from fstgrammar.fst.symbolic.numbering import FIRST_LONG_SYMBOL, IDENTITY, Symbols, is_flag
from fstgrammar.fst.symbolic.relations import Relation

# A feature is unset, set to a value, or set to anything but a value.
_Setting = tuple[bool, str] | None


def eliminate(relation: Relation, symbols: Symbols, only: str | None = None) -> Relation:
    """Return the relation without the flags of one feature, or of all.

    Flags count on the upper side, as they do when foma or HFST applies a machine downward.
    """
    features: dict[str, dict[int, tuple[str, str]]] = defaultdict(dict)
    for label in sorted(filter(is_flag, relation.sigma)):
        operator, feature, value = [*symbols.name(label)[1:-1].split(".", 2), ""][:3]
        if only in (None, feature):
            features[feature][label] = operator, value
    for flags in features.values():
        g = relation.graph
        outputs = np.where(np.isin(g.outputs, list(flags)), 0, g.outputs)
        erased = Relation(relabeled(g, g.inputs, outputs), relation.sigma)
        obeyed = relations.compose(_checker(flags, relation.sigma), erased)
        relation = Relation(obeyed.graph, relation.sigma.difference(flags))
    return relation


def on_both_sides(relation: Relation) -> Relation:
    """Return the relation with each flag that is on one side of an arc on an arc of its own."""
    g, flags = relation.graph, list(filter(is_flag, relation.sigma))
    reads, writes = np.isin(g.inputs, flags), np.isin(g.outputs, flags)
    split = (reads | writes) & (g.inputs != g.outputs)
    between = g.num_states + np.cumsum(split) - 1
    firsts = np.where(split, g.inputs * reads, g.outputs), np.where(split, between, g.targets)
    seconds = between, g.outputs * writes, g.outputs, g.weights * 0, g.targets
    blocks = [(g.sources, g.inputs, firsts[0], g.weights, firsts[1]), [c[split] for c in seconds]]
    finals = np.append(g.finals, np.full(split.sum(), np.inf))
    return relations.reduced(assemble(g.start, finals, blocks), relation.sigma)


def doubts(relation: Relation, symbols: Symbols) -> Iterator[str]:
    """Yield a warning for each flag that will not be obeyed."""
    read, written = (set(relation.graph.labels(output)) for output in (False, True))
    for label in sorted(filter(is_flag, written - read)):
        yield f"{symbols.name(label)} is on the lower side alone, so it is not obeyed"
    for name in (symbols.name(x) for x in sorted(read) if x >= FIRST_LONG_SYMBOL):
        if name.startswith("@E."):
            yield f"{name} is a plain symbol, since foma's E flags are not supported"


def shown(relation: Relation, symbols: Symbols) -> Relation:
    """Return the relation with the flags that it writes as plain symbols."""
    g = relation.graph
    outputs = g.outputs.copy()
    for label in filter(is_flag, g.labels(output=True)):
        outputs[g.outputs == label] = symbols.plain(label)
    return Relation(
        relabeled(g, g.inputs, outputs),
        relation.sigma.union(outputs[outputs != g.outputs].tolist()),
    )


def let_pass(relation: Relation, other: Relation) -> Relation:
    """Return a relation that lets through, anywhere, the flags that only `other` names."""
    flags = [relations.string([x]) for x in sorted(other.sigma - relation.sigma) if is_flag(x)]
    return relations.ignore(relation, relations.union(*flags)) if flags else relation


def _checker(flags: dict[int, tuple[str, str]], sigma: frozenset[int]) -> Relation:
    """Return a machine that copies its input, and adds one feature's flags in any valid order."""
    settings: dict[_Setting, int] = {None: 0}
    for operator, value in flags.values():
        if operator in "PNU":
            settings.setdefault((operator != "N", value), len(settings))
    states, copied = np.arange(len(settings))[:, None], [IDENTITY, *sigma.difference(flags)]
    blocks: list[tuple[object, ...]] = [(states, copied, copied, 0.0, states)]
    for setting, state in settings.items():
        for label, (operator, value) in flags.items():
            if _allows(operator, value, setting):
                changes = {"P": (True, value), "U": (True, value), "N": (False, value), "C": None}
                blocks.append((state, 0, label, 0.0, settings[changes.get(operator, setting)]))
    return Relation(assemble(0, np.zeros(len(settings)), blocks), sigma)


def _allows(operator: str, value: str, setting: _Setting) -> bool:
    has_value = setting == (True, value) if value else setting is not None
    if operator == "U":
        return setting is None or has_value or (not setting[0] and setting[1] != value)
    return {"R": has_value, "D": not has_value}.get(operator, True)
