"""Flag diacritics: keeps the paths that obey them, and erases them."""

from __future__ import annotations

import warnings
from collections import defaultdict

import numpy as np

from fstgrammar.errors import FstGrammarWarning
from fstgrammar.fst.arrays import relabeled
from fstgrammar.rules.notation import relations
from fstgrammar.rules.notation.relations import Relation
from fstgrammar.rules.notation.symbols import IDENTITY, Symbols, is_flag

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
    stray = set(relation.graph.labels(output=True)).difference(relation.graph.labels(output=False))
    for label in sorted(stray.intersection(x for flags in features.values() for x in flags))[:1]:
        message = f"{symbols.name(label)} is on the lower side alone, so it is not obeyed"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    for flags in features.values():
        g = relation.graph
        outputs = np.where(np.isin(g.outputs, list(flags)), 0, g.outputs)
        erased = Relation(relabeled(g, g.inputs, outputs), relation.sigma)
        obeyed = relations.compose(_checker(flags, relation.sigma), erased)
        relation = Relation(obeyed.graph, relation.sigma.difference(flags))
    return relation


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
    return Relation(relations.assemble(0, np.zeros(len(settings)), blocks), sigma)


def _allows(operator: str, value: str, setting: _Setting) -> bool:
    has_value = setting == (True, value) if value else setting is not None
    if operator == "U":
        return setting is None or has_value or (not setting[0] and setting[1] != value)
    return {"R": has_value, "D": not has_value}.get(operator, True)
