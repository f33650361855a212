"""Strings with values -> Hankel block -> completion -> singular vectors -> least squares."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fstgrammar.errors import FstGrammarWarning, InputError, LimitError, check_count
from fstgrammar.spectral.grammar import Floats, MatrixGrammar
from fstgrammar.spectral.hankel import MAX_EXACT_GAPS, completed, hankel_block, spectral_model
from fstgrammar.spectral.minimization import truncated
from fstgrammar.spectral.refinement import Problem, flattened
from fstgrammar.spectral.samples import Examples, Sample, sample_of

MAX_LEARNED_WEIGHTS = 2_000_000
RESTARTS, TOLERANCE = 8, 1e-9
_RESTART_WORK, _CHECK_WORK = 1e11, 2e9
_PENALTIES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10, 1e-12)
_POLISHES = 12
_ROWS_FOR_A_WEIGHT, _LEAST_ROWS = 5, 600


class Fit(NamedTuple):
    """A model, and its root mean square error on the given values, relative to their size."""

    grammar: MatrixGrammar
    error: float


def train(
    examples: Examples,
    states: int,
    *,
    nonnegative: bool = False,
    refine: bool = True,
    tolerance: float = TOLERANCE,
    restarts: int = RESTARTS,
    seed: int = 0,
) -> Fit:
    """Return a model of at most `states` states for some strings with values.

    It warns and takes fewer if there are too few values to determine so many, or if fewer fit.

    Args:
        nonnegative: allow no negative weight, so that the model can become an `.fst`.
        refine: go on from the spectral model by least squares.
        tolerance: the relative error that counts as a perfect fit.
        restarts: the most further starts, from random weights, while no fit is perfect.

    Raises:
        InputError: there are no examples, or a value is not finite.
        LimitError: a string is too long, or the model too large.
    """
    check_count("states", states, 1)
    check_count("restarts", restarts, 0)
    if not 0 <= tolerance < 1:
        raise InputError(f"tolerance must be from 0 to below 1, not {tolerance}")
    if nonnegative and not refine:
        raise InputError("singular vectors have negative weights, so nonnegative needs refinement")
    sample = sample_of(examples)
    if nonnegative and (negative := int((sample.values < 0).sum())):
        message = f"{negative:,} of the values are negative; no nonnegative model can give them"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    longest = len(sample.strings[-1])
    most = min(states, _determined(len(sample.tokens), len(sample.strings)))
    most = _distinguished(len(sample.tokens), longest, most)
    if (size := len(sample.tokens) * most**2) > MAX_LEARNED_WEIGHTS:
        raise LimitError(
            f"{most:,} states for {len(sample.tokens):,} tokens make {size:,} weights, past the "
            f"limit of {MAX_LEARNED_WEIGHTS:,} for learning; use fewer states or tokens"
        )
    search = _Search(sample, nonnegative, tolerance, restarts, np.random.default_rng(seed % 2**64))
    fit = search.smallest(most) if refine else search.spectral(most)
    if (found := fit.grammar.states) < states:
        cause = (
            f"the Hankel matrix has rank {found}, as far as it is given"
            if found < most
            else f"{len(sample.strings):,} values, of strings of up to {longest} tokens from "
            f"{len(sample.tokens):,}, cannot determine more; give more strings, or longer ones"
        )
        message = f"the number of states is lowered from {states:,} to {found}: {cause}"
        warnings.warn(message, FstGrammarWarning, stacklevel=2)
    if fit.error <= tolerance and (free := search.undetermined(found)):
        warnings.warn(
            f"the model fits, but the strings leave {free:,} of its weights open, so other "
            "strings' values may be wrong; give more strings, or use fewer states",
            FstGrammarWarning,
            stacklevel=2,
        )
    return Fit(sample.unscaled(_signed(fit.grammar)), fit.error)


def _determined(tokens: int, values: int) -> int:
    """Return the most states with no more free weights than values. A change of basis takes n²."""
    states = 1
    while tokens and (tokens - 1) * (states + 1) ** 2 + 2 * (states + 1) <= values:
        states += 1
    return states


def _distinguished(tokens: int, length: int, most: int) -> int:
    """Return the most states for which strings so long hold a prefix, a token and a suffix each."""
    count = 0
    for size in range(max(length - 1, 0) // 2 + 1):
        if (count := count + tokens**size) >= most:
            break
    return min(count, most)


def _signed(grammar: MatrixGrammar) -> MatrixGrammar:
    """A state's sign is free, and should not be what keeps a model from becoming an `.fst`."""
    signs = np.where(grammar.final < 0, -1.0, 1.0)
    matrices = grammar.matrices * np.outer(signs, signs)
    return MatrixGrammar(grammar.tokens, matrices, grammar.initial * signs, grammar.final * signs)


@dataclass
class _Search:
    sample: Sample
    nonnegative: bool
    tolerance: float
    restarts: int
    random: np.random.Generator

    def spectral(self, states: int) -> Fit:
        """Return the best of the models that singular vectors give."""
        return min(self._spectral_models(states), key=lambda fit: fit.error)

    def smallest(self, states: int) -> Fit:
        """Return the best fit, with fewer states as long as they fit within the tolerance."""
        if not self.sample.values.any():
            return self.spectral(states)
        fit = self._best(states, self.restarts)
        fails, step = 0, 1
        while fit.error <= self.tolerance and (size := fit.grammar.states) > fails + 1:
            fewer = max(size - step, fails + 1)
            # The first try is cheap, since the number that was asked for is usually right.
            smaller = self._best(fewer, self.restarts if step > 1 else 0, fit.grammar)
            if smaller.error <= self.tolerance:
                fit, step = smaller, 2 * step
            else:
                fails, step = fewer, max(2, (size - fewer) // 2)
        return fit

    def undetermined(self, states: int) -> int:
        """Return how many weights these strings would leave open in any model, if it is small."""
        problem, tokens = self._problem(states, signed=True), len(self.sample.tokens)
        if not states or tokens < 2 or len(self.sample.strings) * problem.size**2 > _CHECK_WORK:
            return 0
        # Orthogonal matrices have no weak states, which rounding could hide.
        matrices = np.linalg.qr(self.random.normal(size=(tokens, states, states)))[0]
        unknowns = np.append(self.random.normal(size=2 * states), matrices)
        return max(0, problem.size - states**2 - problem.freedom(unknowns))

    def _best(self, states: int, restarts: int, larger: MatrixGrammar | None = None) -> Fit:
        if larger is None:
            fits = sorted(self._spectral_models(states), key=lambda fit: fit.error)
        else:
            fits = [self._scored(truncated(larger, states, len(self.sample.strings[-1])))]
        if fits[0].error <= self.tolerance and not self.nonnegative:
            return fits[0]
        if (
            self.nonnegative
            and 0 < fits[0].grammar.states < states
            and fits[0].error <= self.tolerance
        ):
            fit = self._refined(fits[0].grammar.states, [fits[0].grammar], restarts)
            if fit.error <= self.tolerance:
                return fit
        return self._refined(states, [fit.grammar for fit in fits], restarts)

    def _refined(self, states: int, starts: list[MatrixGrammar], restarts: int) -> Fit:
        whole = self._problem(states)
        part = self._problem(states, max(_LEAST_ROWS, _ROWS_FOR_A_WEIGHT * whole.size))
        share = 2 / (states * max(2, len(self.sample.tokens)))
        found: list[tuple[float, Floats]] = []
        for number in range(len(starts) + restarts):
            unknowns = self._start(part, starts[number] if number < len(starts) else None)
            if not number:  # A penalty would only lead a good start astray.
                direct = self._polished(part, unknowns, 1)
                found.append((part.error(direct), direct))
            if found[0][0] > self.tolerance**2:
                # Like the nuclear norm, a penalty that fades leads past most local minima.
                for penalty in _PENALTIES[number % 3 :]:
                    if part.error(unknowns) < 1e4 * penalty or penalty > 1e-6:
                        unknowns = part.solve(unknowns, penalty * share, 20, 1e-3)
                unknowns = self._polished(part, unknowns, _POLISHES)
                found.append((part.error(unknowns), unknowns))
                found.sort(key=lambda pair: pair[0])
            is_settled = len(found) > 2 and found[2][0] < found[0][0] * 1.001
            if found[0][0] <= self.tolerance**2 or is_settled or part.work > _RESTART_WORK:
                break
        best = min((unknowns for _, unknowns in found), key=whole.error)
        return self._scored(whole.model(whole.solve(best, 0, 50, 1e-3)))

    def _polished(self, problem: Problem, unknowns: Floats, rounds: int) -> Floats:
        """Solve with no penalty, in a basis that sets the weak states apart from the strong."""
        longest = len(self.sample.strings[-1])
        for _ in range(rounds):
            before = problem.error(unknowns)
            if not self.nonnegative and before < 1:
                balanced = truncated(problem.model(unknowns), problem.states, longest)
                unknowns = flattened(balanced) if balanced.states == problem.states else unknowns
            unknowns = problem.solve(unknowns, 0, 25, 1e-3)
            if not 1e-27 < problem.error(unknowns) < 0.9 * before:
                break
        return unknowns

    def _problem(self, states: int, rows: int | None = None, signed: bool = False) -> Problem:
        """Return the problem of all rows, or of the shortest and some spread over the others."""
        tokens, strings, values = self.sample[:3]
        if rows is not None and rows < len(strings):
            others = self.random.choice(np.arange(rows // 2, len(strings)), rows // 2, False)
            kept = np.append(np.arange(rows // 2), np.sort(others))
            strings, values = [strings[row] for row in kept], values[kept]
        return Problem(tokens, strings, values, states, self.nonnegative and not signed)

    def _scored(self, grammar: MatrixGrammar) -> Fit:
        error = self._problem(grammar.states, signed=True).error(flattened(grammar))
        return Fit(grammar, math.sqrt(error))

    def _spectral_models(self, states: int) -> Iterator[Fit]:
        sample = self.sample
        counts = Counter(map(len, sample.strings))
        full = 0
        while 0 < counts[full + 1] == len(sample.tokens) ** (full + 1):
            full += 1
        usual = max(full, len(sample.strings[len(sample.strings) * 9 // 10]))
        lengths = [full] if _distinguished(len(sample.tokens), full, states) == states else []
        # The longest block that can be completed exactly, and then the longest of all.
        small = [*range(full + 1, min(usual, 16)), usual]
        gaps = (n for n in small if hankel_block(sample, n, states).gaps() > MAX_EXACT_GAPS)
        lengths += [max(full, next(gaps, usual + 1) - 1), usual]
        for length in dict.fromkeys(lengths):
            block = completed(hankel_block(sample, length, states), states)
            grammar = spectral_model(block, sample.tokens, states, 1e-13 + self.tolerance / 1000)
            yield (fit := self._scored(grammar))
            if fit.error <= self.tolerance:
                return

    def _start(self, problem: Problem, grammar: MatrixGrammar | None) -> Floats:
        """Return a model's weights, with small random ones for the states that it lacks."""
        n, size = problem.states, problem.size
        if self.nonnegative:
            return np.sqrt(self.random.uniform(0.2, 1.8, size) / n)
        unknowns = self.random.normal(size=size) / math.sqrt(n)
        if grammar is None or self._scored(grammar).error > 100:
            # From noise alone, the values of long strings fade, and the fit may end at 0.
            start = problem.model(unknowns * 0.7)
            if self.random.random() < 0.5 or grammar is not None:
                start.matrices[:] = 0.3 * start.matrices + 0.8 * np.eye(n)
            return flattened(start)
        start, k = problem.model(unknowns * 0.05), grammar.states
        start.matrices[:, :k, :k] = grammar.matrices
        start.initial[:k], start.final[:k] = grammar.initial, grammar.final
        return flattened(start)
