"""The fewest states that give the same values (Schützenberger's reduction)."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from fstgrammar.spectral.automata import WeightedAutomaton, to_automaton, to_grammar
from fstgrammar.spectral.grammar import Floats, MatrixGrammar

Model = TypeVar("Model", MatrixGrammar, WeightedAutomaton)


def minimize(model: Model, tolerance: float = 1e-10) -> Model:
    """Return an equivalent model whose number of states is the rank of its Hankel matrix.

    A model that is minimal comes back as it is. Any other may gain negative weights.

    Args:
        tolerance: a direction counts as rounding if it is this small beside what it is made from.
    """
    if isinstance(model, WeightedAutomaton):
        grammar = to_grammar(model)
        smaller = minimize(grammar, tolerance)
        return model if smaller is grammar else to_automaton(smaller)
    matrices, initial, final = _balanced(model)
    # The second pass is over the mirror image, and mirrors it back.
    for _ in range(2):
        basis = _reached(matrices, initial, tolerance)
        projected = basis @ final
        if np.linalg.norm(projected) <= tolerance * np.linalg.norm(abs(basis) @ abs(final)):
            projected[:] = 0
        matrices, initial, final = (
            (basis @ matrices @ basis.T).swapaxes(1, 2),
            projected,
            basis @ initial,
        )
    if len(initial) == model.states:
        return model
    return MatrixGrammar(model.tokens, np.ascontiguousarray(matrices), initial, final)


def truncated(grammar: MatrixGrammar, states: int, length: int) -> MatrixGrammar:
    """Keep the states that matter most to strings of about `length`, the strongest first."""
    roots = []
    for matrices, vector in (
        (grammar.matrices, grammar.initial),
        (grammar.matrices.swapaxes(1, 2), grammar.final),
    ):
        root = vector[None]
        for _ in range(max(2, min(grammar.states, length // 2))):
            moved = (root @ matrices).reshape(-1, grammar.states) / np.sqrt(len(matrices))
            root = np.linalg.qr(np.vstack([vector, moved]))[1]
        roots.append(root)
    left, sizes, right = np.linalg.svd(roots[0] @ roots[1].T, full_matrices=False)
    rank = min(states, int((sizes > 1e-13 * sizes[0]).sum()))
    into = roots[1].T @ right[:rank].T / np.sqrt(sizes[:rank])
    back = (left[:, :rank] / np.sqrt(sizes[:rank])).T @ roots[0]
    matrices = back @ grammar.matrices @ into
    return MatrixGrammar(grammar.tokens, matrices, grammar.initial @ into, back @ grammar.final)


def _balanced(model: MatrixGrammar) -> tuple[Floats, Floats, Floats]:
    """Scale each state so that as much enters as leaves, lest a small weight pass for rounding."""
    matrices, initial, final = model.matrices.copy(), model.initial.copy(), model.final.copy()
    for state in list(range(model.states)) * 8:
        others = np.arange(model.states) != state
        entering = abs(matrices[:, others, state]).sum() + abs(initial[state])
        leaving = abs(matrices[:, state, others]).sum() + abs(final[state])
        if entering and leaving:
            scale = 2.0 ** round((np.log2(leaving) - np.log2(entering)) / 2)
            matrices[:, others, state] *= scale
            matrices[:, state, others] /= scale
            initial[state], final[state] = initial[state] * scale, final[state] / scale
        else:
            matrices[:, :, state] = matrices[:, state] = initial[state] = final[state] = 0
    return matrices, initial, final


def _reached(matrices: Floats, initial: Floats, tolerance: float) -> Floats:
    """Return orthonormal rows that span the vectors of all prefixes."""
    basis = np.zeros((0, len(initial)))
    scales = abs(matrices).max(axis=(1, 2), initial=0)
    steps = matrices[scales > 0] / scales[scales > 0, None, None]
    fresh = initial[None] / (abs(initial).max(initial=0) or 1)
    while fresh.size and len(basis) < len(initial):
        for _ in range(2):  # Once leaves rounding of the size of what was taken away.
            fresh = fresh - fresh @ basis.T @ basis
        _, sizes, directions = np.linalg.svd(fresh, full_matrices=False)
        found = directions[sizes > tolerance]
        basis = np.vstack([basis, found])
        fresh = (found @ steps).reshape(-1, len(initial))
    return basis
