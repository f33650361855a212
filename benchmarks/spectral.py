"""The error of spectral learning on random automata, as values get scarce and noisy."""

import statistics
import warnings
from itertools import product

import numpy as np
from harness import print_table, timed

from fstgrammar.errors import FstGrammarWarning
from fstgrammar.spectral import MatrixGrammar, train

STATES, TOKENS, LONGEST, SEEDS = 5, "ab", 8, 3
STRINGS = [s for n in range(LONGEST + 1) for s in product(TOKENS, repeat=n)]


def error(share, noise, seed, states=STATES, **settings):
    """Return the relative root mean square error on strings longer than any that were given."""
    random = np.random.default_rng(seed)
    matrices = {token: random.normal(size=(states, states)) / states**0.5 for token in TOKENS}
    target = MatrixGrammar.of(matrices, *random.normal(size=(2, states)))
    given = [STRINGS[n] for n in random.permutation(len(STRINGS))[: round(share * len(STRINGS))]]
    values = target.values(given) * (1 + random.normal(0, noise, len(given)))
    found = train(zip(given, values, strict=True), states, **settings).grammar
    new = [random.choice(list(TOKENS), LONGEST + 1 + n % 2).tolist() for n in range(200)]
    expected = target.values(new)
    return np.linalg.norm(found.values(new) - expected) / np.linalg.norm(expected)


def median(share, noise, **settings):
    return f"{statistics.median(error(share, noise, s, **settings) for s in range(SEEDS)):.0e}"


def exact_rows():
    for states, share in product((2, 10), (1, 0.5)):
        runs = [timed(lambda s=s, n=states, p=share: error(p, 0, s, n)) for s in range(SEEDS)]
        seconds, errors = zip(*runs, strict=True)
        yield states, round(share * len(STRINGS)), f"{max(errors):.0e}", f"{max(seconds):.2f}"


def main():
    warnings.simplefilter("ignore", FstGrammarWarning)
    header = ["states", "strings", "error", "seconds"]
    print_table(f"Exact values, the worst of {SEEDS} automata", header, exact_rows())
    noises = (0, 0.01, 0.1)
    print_table(
        f"{STATES} states, the median error of {SEEDS} automata",
        ["strings", *(f"noise {noise:.1%}" for noise in noises), "noise 1.0%, --no-refine"],
        (
            (
                round(share * len(STRINGS)),
                *(median(share, noise) for noise in noises),
                median(share, 0.01, refine=False),
            )
            for share in (1, 0.25, 0.1)
        ),
    )


if __name__ == "__main__":
    main()
