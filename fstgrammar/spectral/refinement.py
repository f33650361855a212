"""Least squares over all the weights of a model, from a starting point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import linalg, optimize, sparse

from fstgrammar.spectral.grammar import Floats, Ints, MatrixGrammar, columns_of
from fstgrammar.spectral.samples import String

MAX_DENSE_WEIGHTS = 1500
_BATCH_NUMBERS = 1 << 22
_GRADIENT_STEPS = 3
"""How many steps by the gradient alone stand for one by the normal equations."""


def flattened(grammar: MatrixGrammar) -> Floats:
    """Return all the weights of a model in one vector."""
    return np.concatenate([grammar.initial, grammar.final, grammar.matrices], axis=None)


class Problem:
    """The mean squared error of a model of some size, on strings that are sorted shortest first.

    If `nonnegative`, the unknowns are the square roots of the weights.

    Attributes:
        work: an estimate of the arithmetic done so far, so that budgets need no clock.
    """

    def __init__(
        self,
        tokens: tuple[str, ...],
        strings: Sequence[String],
        values: Floats,
        states: int,
        nonnegative: bool,
    ) -> None:
        self.tokens, self.states, self.nonnegative = tokens, states, nonnegative
        self.size, self.work = (len(tokens) * states + 2) * states, 0.0
        self._is_dense, self._count = self.size <= MAX_DENSE_WEIGHTS, len(strings)
        width = self.size * self._is_dense + (states + 2 * len(strings[-1])) * states
        rows = max(1, _BATCH_NUMBERS // max(1, width))
        self._batches = [
            (columns_of(strings[i : i + rows][::-1]), values[i : i + rows][::-1])
            for i in range(0, len(strings), rows)
        ]
        steps = sum(len(columns) for columns, _ in self._batches)
        self._pass_work = 30.0 * sum(map(len, strings)) * (states**2 + 20) + 2e5 * (steps + 1)

    def model(self, unknowns: Floats) -> MatrixGrammar:
        """Return the model that a vector stands for."""
        return MatrixGrammar(self.tokens, *self._parts(unknowns))

    def error(self, unknowns: Floats) -> float:
        """Return the mean squared error, which is infinite if the values overflow."""
        with np.errstate(all="ignore"):
            total = sum(float(errors @ errors) for _, _, errors in self._forward(unknowns))
        return total / self._count if np.isfinite(total) else np.inf

    def solve(self, unknowns: Floats, penalty: float, steps: int, gain: float) -> Floats:
        """Lower the error plus `penalty` times the squared unknowns (Levenberg and Marquardt).

        It stops after `steps`, or once a step takes off less than the fraction `gain`.
        """
        if not self._is_dense:
            return self._descend(unknowns, penalty, steps * _GRADIENT_STEPS)
        loss, damping = self.error(unknowns) + penalty * unknowns @ unknowns, 1e-3
        slow_steps = 0
        for _ in range(steps):
            if not 1e-29 < loss < 1e100:
                break
            curvature, slope, jacobian = self._normal_equations(unknowns)
            slope += penalty * unknowns
            diagonal = curvature.diagonal()
            is_scaled = not penalty and not self.nonnegative
            metric = diagonal + 1e-18 * diagonal.max() if is_scaled else np.ones(self.size)
            while True:
                # Damping that falls with the error makes the last steps quadratic.
                ridge = penalty + metric * (1e-14 + damping * np.sqrt(loss))
                trial = unknowns + self._step(unknowns, curvature + np.diag(ridge), slope, jacobian)
                if (lower := self.error(trial) + penalty * trial @ trial) < loss:
                    break
                if (damping := damping * 4) > 1e9:
                    return unknowns
            slow_steps = slow_steps + 1 if lower > loss * (1 - gain) else 0
            unknowns, loss, damping = trial, lower, max(damping / 5, 1e-9)
            if slow_steps > (0 if penalty else 2):
                break
        return unknowns

    def freedom(self, unknowns: Floats) -> int:
        """Return in how many directions the weights can move and change some value."""
        sizes = np.linalg.eigvalsh(self._normal_equations(unknowns)[0])
        return int((sizes > 1e-14 * sizes[-1]).sum())

    def _step(
        self, unknowns: Floats, curvature: Floats, slope: Floats, jacobian: Floats | None
    ) -> Floats:
        """Weak states make narrow, bent valleys, which a second-order term follows (geodesics)."""
        self.work += self.size**3
        try:
            factor = linalg.cho_factor(curvature, check_finite=False)
        except linalg.LinAlgError:
            return np.zeros(self.size)
        step: Floats = -linalg.cho_solve(factor, slope, check_finite=False)
        if jacobian is not None:
            with np.errstate(all="ignore"):
                ahead, here = (next(self._forward(unknowns + t * step))[2] for t in (0.5, 0))
                bend = 4 * (ahead - here) - 2 * jacobian @ step
                turn = linalg.cho_solve(factor, bend @ jacobian / self._count, check_finite=False)
                if turn @ curvature @ turn < step @ curvature @ step:
                    step -= turn
        return step

    def _parts(self, unknowns: Floats) -> tuple[Floats, Floats, Floats]:
        weights, n = unknowns**2 if self.nonnegative else unknowns, self.states
        return weights[2 * n :].reshape(len(self.tokens), n, n), weights[:n], weights[n : 2 * n]

    def _forward(self, unknowns: Floats) -> Iterator[tuple[list[Ints], list[Floats], Floats]]:
        """Yield each batch's tokens, its vectors before each of them and at the end, and errors."""
        self.work += self._pass_work
        matrices, initial, final = self._parts(unknowns)
        for columns, values in self._batches:
            vectors, before = np.tile(initial, (len(values), 1)), []
            for column in columns:
                before.append(vectors[: len(column)].copy())
                vectors[: len(column)] = (before[-1][:, None] @ matrices[column])[:, 0]
            yield columns, [*before, vectors], vectors @ final - values

    def _backward(
        self, unknowns: Floats, columns: list[Ints], before: list[Floats], vectors: Floats
    ) -> Iterator[tuple[Ints, Floats]]:
        """Yield each position's tokens and the derivatives by their matrices. `vectors` changes."""
        matrices = self._parts(unknowns)[0]
        for column, left in zip(columns[::-1], before[-2::-1], strict=True):
            right = vectors[: len(column)]
            yield column, np.einsum("ri,rj->rij", left, right).reshape(len(column), -1)
            right[:] = (matrices[column] @ right[:, :, None])[:, :, 0]

    def _normal_equations(self, unknowns: Floats) -> tuple[Floats, Floats, Floats | None]:
        """Return their two sides, and the Jacobian if one batch holds it all."""
        self.work += 3 * self._pass_work + self._count * self.size**2
        curvature, slope = np.zeros((self.size, self.size)), np.zeros(self.size)
        for columns, before, errors in self._forward(unknowns):
            after = np.tile(self._parts(unknowns)[2], (len(errors), 1))
            inner = np.zeros((len(errors), len(self.tokens), self.states**2))
            for column, outer in self._backward(unknowns, columns, before, after):
                inner[np.arange(len(column)), column] += outer
            jacobian = np.hstack([after, before[-1], inner.reshape(len(errors), -1)])
            if self.nonnegative:
                jacobian *= 2 * unknowns
            curvature += jacobian.T @ jacobian
            slope += errors @ jacobian
        whole = jacobian if len(self._batches) == 1 else None
        return curvature / self._count, slope / self._count, whole

    def gradient(self, unknowns: Floats) -> tuple[float, Floats]:
        """Return the mean squared error and its derivatives, with no matrix of them."""
        self.work += 3 * self._pass_work + 500 * self.size
        total, slope, n = 0.0, np.zeros(self.size), self.states
        for columns, before, errors in self._forward(unknowns):
            after = np.outer(errors, self._parts(unknowns)[2])
            for column, outer in self._backward(unknowns, columns, before, after):
                used, places = np.unique(column, return_inverse=True)
                picks = sparse.csr_array((np.ones(len(column)), (places, np.arange(len(column)))))
                slope[2 * n :].reshape(-1, n * n)[used] += np.asarray(picks @ outer)
            slope[: 2 * n] += np.append(after.sum(axis=0), errors @ before[-1])
            total += float(errors @ errors)
        return total / self._count, slope * (4 * unknowns if self.nonnegative else 2) / self._count

    def _descend(self, unknowns: Floats, penalty: float, steps: int) -> Floats:
        def loss(point: Floats) -> tuple[float, Floats]:
            error, slope = self.gradient(point)
            if not np.isfinite(error) or not np.isfinite(slope).all():
                return 1e300, np.zeros(self.size)
            return error + penalty * float(point @ point), slope + 2 * penalty * point

        with np.errstate(all="ignore"):
            found = optimize.minimize(
                loss,
                unknowns,
                jac=True,
                method="L-BFGS-B",
                options={"maxiter": steps, "ftol": 0, "gtol": 1e-14},
            )
        return np.asarray(found.x)
