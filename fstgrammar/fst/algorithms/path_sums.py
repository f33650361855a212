"""Sums over the paths of one large strongly connected component, by iteration with a proof.

With arc probabilities A and final probabilities b, the sums solve x = A x + b. An iterative solver
promises nothing, so each verdict rests on a vector that anyone can check (Collatz and Wielandt):

- if v >= 0 is not zero and A v >= v, the sum diverges;
- if z > 0 and z - A z >= u/2 > 0, it converges, and a residual of at most r u moves x by 2 r z.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import bicgstab, splu

from fstgrammar._native.algorithms import NoisyGraph
from fstgrammar._native.core import costs_to_final
from fstgrammar.errors import DivergenceError, NegativeCycleError

if TYPE_CHECKING:
    _Matrix = csr_array[np.float64, tuple[int, int]]
_Vector = NDArray[np.float64]
_Solver = Callable[[_Vector, float], _Vector]
"""From b and a relative accuracy to a guess at the x with x = A x + b."""

_ACCURACY = 1e-7
_SUMMING_ERROR = 1e-10
_ROUNDS = 5
_FIRST_ITERATIONS = 50
_MOST_BAND_OPERATIONS = 2e11
_POWER_STEPS = 20
_PRUNING_STEPS = 8


def sum_paths(component: NoisyGraph, states: list[int]) -> list[float] | None:
    """Return each state's cost to acceptance, or None if the iteration proves nothing.

    Raises:
        DivergenceError: the sum diverges. It names states by their numbers in `states`.
    """
    try:
        potentials = costs_to_final(component)
    except NegativeCycleError:
        raise DivergenceError(sorted(states)) from None
    # Probabilities are kept relative to exp(-potentials), a guess at the sums that each round
    # improves, so that they neither overflow nor lose their small entries.
    growth: _Vector = np.ones(len(states))
    narrow = False
    with np.errstate(all="ignore"):
        for round_number in range(_ROUNDS):
            arcs, ends = _scaled(component, potentials)
            # Iteration is slow where paths mix slowly, as on a grid, but there factors are thin.
            narrow = narrow or (round_number == 1 and _is_narrow(arcs))
            iterations = _FIRST_ITERATIONS << round_number
            solver = partial(_factored, states) if narrow else partial(_iterated, iterations)
            # What is within rounding of diverging does diverge: 0.5 + 0.5 may be stored as less.
            raised = arcs.copy()
            raised.data *= np.exp(component.arc_noise())
            sums: _Vector = np.ones(len(states))
            for _ in range(_POWER_STEPS << round_number):
                sums = _times(arcs, sums) + ends
                growth += _times(raised, growth)
                growth /= growth.max()
            _refuse_growth(raised, growth, states)
            solve = solver(arcs)
            if narrow and (better := solve(ends, 0)).min() > 0:
                sums = better
            # If the sum diverges, the negative part of this solution proves it.
            bound = solver(raised)(sums, 0.1 / float(np.linalg.norm(sums)))
            _refuse_growth(raised, -bound, states)
            if bound.min() > 0 and (bound - _times(raised, bound) >= sums / 2).all():
                sums, error = _refined(arcs, ends, sums, solve)
                if (2 * error * bound <= _ACCURACY * sums).all():
                    costs: list[float] = (potentials - np.log(sums)).tolist()
                    return costs
            if not np.isfinite(sums).all():
                return None
            sums = np.where(sums > 0, sums, 1)
            potentials = potentials - np.log(sums)
            growth = np.maximum(growth / sums, np.finfo(float).tiny)
    return None


def _scaled(component: NoisyGraph, potentials: _Vector) -> tuple[_Matrix, _Vector]:
    costs = component.weights + potentials[component.targets] - potentials[component.sources]
    columns, rows = component.targets.copy(), component.offsets.astype(np.int32)
    size = component.num_states
    weights: _Vector = np.exp(-costs)
    arcs: _Matrix = csr_array((weights, columns, rows), shape=(size, size))
    return arcs, np.exp(potentials - component.finals)


def _times(arcs: _Matrix, vector: _Vector) -> _Vector:
    return np.asarray(arcs @ vector, dtype=np.float64)


def _is_narrow(arcs: _Matrix) -> bool:
    """Return whether the states have an order in which all arcs are short, which bounds factors."""
    place = np.argsort(reverse_cuthill_mckee(arcs))
    sources, targets = arcs.nonzero()
    band = float(np.abs(place[sources] - place[targets]).max(initial=0))
    return len(place) * band**2 <= _MOST_BAND_OPERATIONS


def _factored(states: list[int], arcs: _Matrix) -> _Solver:
    """With pivots on the diagonal, the sum converges exactly if all of them are positive."""
    system = (eye_array(arcs.shape[0], format="csr") - arcs).tocsc()
    try:
        factors = splu(system, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    except RuntimeError:  # The system is singular, or an entry overflowed.
        return _iterated(_FIRST_ITERATIONS, arcs)
    if np.array_equal(factors.perm_r, factors.perm_c):
        pivots = factors.U.diagonal()
        if np.isfinite(pivots).all() and pivots.min() <= 0:
            raise DivergenceError(sorted(states))
    return lambda right, _: np.asarray(factors.solve(right), dtype=np.float64)


def _iterated(iterations: int, arcs: _Matrix) -> _Solver:
    system = eye_array(arcs.shape[0], format="csr") - arcs

    def solve(right: _Vector, accuracy: float) -> _Vector:
        scale = np.abs(right).max()
        if not 0 < scale < np.inf:
            return np.zeros_like(right)
        solution, _ = bicgstab(system, right / scale, rtol=accuracy, maxiter=iterations)
        return np.asarray(solution * scale, dtype=np.float64)

    return solve


def _refined(arcs: _Matrix, ends: _Vector, guess: _Vector, solve: _Solver) -> tuple[_Vector, float]:
    """Return better sums than `guess`, and their largest residual relative to it."""
    sums, residual = guess, ends + _times(arcs, guess) - guess
    for _ in range(2):
        sums = sums + solve(residual, 1e-7)
        residual = ends + _times(arcs, sums) - sums
    return sums, float(np.abs(residual / guess).max())


def _refuse_growth(arcs: _Matrix, vector: _Vector, states: list[int]) -> None:
    """Raise `DivergenceError` if `arcs` shrinks no entry of some positive part of `vector`."""
    kept = (vector > 1e-200) & (vector < np.inf)
    for _ in range(_PRUNING_STEPS):
        holds = kept & (_times(arcs, np.where(kept, vector, 0)) >= vector * (1 - _SUMMING_ERROR))
        if not holds.any():
            return
        if np.array_equal(holds, kept):
            raise DivergenceError(np.sort(np.asarray(states)[holds]).tolist())
        kept = holds
