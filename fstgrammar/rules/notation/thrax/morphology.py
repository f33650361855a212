"""The built-in functions for features and paradigms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pynini
import pywrapfst

from fstgrammar.errors import suggestion
from fstgrammar.rules.notation.thrax.calls import Call
from fstgrammar.rules.notation.thrax.operations import compose, difference, optimize, union
from fstgrammar.rules.notation.thrax.strings import Symbols

_Slot = tuple[str, list[int]]
"""The name of a feature, and the labels of its values."""


def feature(call: Call) -> pynini.Fst:
    """`Feature['case', 'nom', 'acc']`: any of `[case=nom]` and `[case=acc]`."""
    last = call.values[-1]
    ends_in_mode = isinstance(last, Symbols) or (isinstance(last, str) and last in ("byte", "utf8"))
    name, *values = map(call.text, range(len(call.values) - ends_in_mode))
    if not values:
        raise call.place.error(f"the feature {name!r} needs at least one value")
    return _sequence([[call.generated.label(f"{name}={value}") for value in values]])


def category(call: Call) -> pynini.Fst:
    """`Category[case, number]`: a value of each feature, in the order of their names."""
    slots = [slot for index in range(len(call.values)) for slot in _slots(call, index)]
    return _sequence(labels for _, labels in sorted(slots))


def feature_vector(call: Call) -> pynini.Fst:
    """`FeatureVector[noun, 'case=nom']`: the category, with some of its values fixed."""
    slots, fixed = _slots(call, 0), dict[str, list[int]]()
    for index in range(1, len(call.values)):
        pair, place = call.text(index), call.places[index]
        name = pair.partition("=")[0]
        if "=" not in pair or pair not in call.generated.labels:
            known = [call.generated.names[label] for _, labels in slots for label in labels]
            raise place.error(f"no Feature has {pair!r}{suggestion(pair, known)}")
        if name in fixed:
            raise place.error(f"{name!r} has a value already")
        if name not in dict(slots):
            place.warn(f"the category has no feature {name!r}, so this value is ignored")
        fixed[name] = [call.generated.labels[pair]]
    return _sequence(fixed.get(name, labels) for name, labels in slots)


def _slots(call: Call, index: int) -> list[_Slot]:
    fst, slots = call.fst(index), list[_Slot]()
    state = fst.start()
    while state >= 0 and fst.num_arcs(state) and len(slots) < fst.num_states():
        arcs = [(arc.ilabel, arc.nextstate) for arc in fst.arcs(state)]
        pairs = [(call.generated.names.get(label, "").partition("="), to) for label, to in arcs]
        steps = {(name if sign else "", to) for (name, sign, _), to in pairs}
        name, state = steps.pop()
        if steps or not name:
            break
        slots.append((name, [label for label, _ in arcs]))
        if not fst.num_arcs(state):
            return slots
    raise call.places[index].error(f"{call.name} needs the result of Feature or Category here")


def _sequence(choices: Iterable[Sequence[int]]) -> pynini.Fst:
    fst = pynini.Fst()
    fst.set_start(state := fst.add_state())
    for labels in choices:
        source, state = state, fst.add_state()
        for label in labels:
            fst.add_arc(source, pywrapfst.Arc(label, label, 0, state))
    fst.set_final(state)
    return fst


def analyzer(call: Call) -> pynini.Fst:
    """`Analyzer[paradigm, stems, stemmer, deleter]`, and `Tagger`, which has one more step."""
    paradigm, stems, stemmer, deleter, *after = call.fsts()
    analyses = compose(stems, compose(paradigm, stemmer).invert()).project("output")
    whole = compose(analyses, deleter).invert()
    return optimize(compose(whole, *after) if after else whole)


def paradigm_replace(call: Call) -> pynini.Fst:
    """`ParadigmReplace[paradigm, old forms, new forms]`."""
    kept = difference(call.acceptor(0), call.acceptor(1, unweighted=True))
    return optimize(union([kept, call.fst(2)]))
