"""The built-in functions that stop a build when a grammar does not do what it should."""

from __future__ import annotations

import pynini

from fstgrammar.errors import GrammarError
from fstgrammar.fst.labels import Alphabet
from fstgrammar.fst.machine import SymbolTable
from fstgrammar.rules.notation.thrax.calls import Call
from fstgrammar.rules.notation.thrax.operations import (
    compose,
    has_negative_cycle,
    without_epsilons,
)
from fstgrammar.rules.notation.thrax.strings import Mode, Symbols

_ROUNDING = 1e-4


def assert_equal(call: Call) -> pynini.Fst:
    """`AssertEqual[a, b, mode]`: they share a best output, or neither has any output."""
    got, wanted, mode = _best(call, 0), _best(call, 1), call.mode(2)
    shared = compose(got, wanted)
    if shared.start() < 0 and max(got.start(), wanted.start()) >= 0:
        raise _failure(_shown(wanted, mode, call), _shown(got, mode, call))
    return got


def assert_empty(call: Call) -> pynini.Fst:
    """`AssertEmpty[a]`: its only output is the empty string."""
    outputs = _outputs(call.fst(0))
    if outputs.num_states() != 1 or outputs.num_arcs(0):
        others = pynini.difference(outputs, pynini.accep(""))
        raise _failure('""', _shown(others, "byte", call))
    return outputs


def assert_null(call: Call) -> pynini.Fst:
    """`AssertNull[a]`: it has no output."""
    outputs = _outputs(call.fst(0))
    if outputs.num_states():
        raise _failure("no output", _shown(outputs, "byte", call))
    return outputs


def _outputs(fst: pynini.Fst) -> pynini.Fst:
    return pynini.connect(without_epsilons(pynini.project(fst, "output")))


def _best(call: Call, index: int) -> pynini.Fst:
    outputs = _outputs(call.fst(index))
    if has_negative_cycle(outputs):
        raise call.places[index].error("this has a cycle of negative cost, so no output is best")
    return pynini.arcmap(outputs.prune(weight=_ROUNDING), map_type="rmweight")


def _failure(wanted: str, got: str) -> GrammarError:
    return GrammarError(f"the assertion fails: expected {wanted}, but got {got}")


def _shown(outputs: pynini.Fst, mode: Mode, call: Call) -> str:
    if outputs.start() < 0:
        return "no output"
    path = pynini.shortestpath(pynini.arcmap(outputs, map_type="rmweight")).topsort()
    labels = [arc.olabel for state in path.states() for arc in path.arcs(state)]
    if isinstance(mode, Symbols):
        names = {label: name for name, label in mode.labels.items()}
        alphabet = Alphabet("symbol", SymbolTable("", names), " ")
    else:
        names = {label: f"[{name}]" for label, name in call.generated.names.items()}
        alphabet = Alphabet("byte" if mode == "byte" else "codepoint", SymbolTable("", names))
    return f'"{alphabet.spell(labels)}"'
