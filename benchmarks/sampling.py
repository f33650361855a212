"""The experiment of Teichmann, Wansing and Koller (2016): estimating a total that is 1."""

import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from harness import OUT, print_table
from matplotlib import pyplot

from fstgrammar.forest import LazyAutomaton, estimate

LENGTH, CONCENTRATION, SAMPLES, ROUNDS, REPEATS = 20, 0.5, 500, 40, 30

random = np.random.default_rng(0)
COSTS = {
    (i, j): -np.log(random.dirichlet([CONCENTRATION] * (j - i - 1)))
    for j in range(LENGTH + 1)
    for i in range(j - 1)
}


def rules(span):
    i, j = span
    return [("*", [(i, h), (h, j)]) for h in range(i + 1, j)] or [(i, [])]


def span_and_cost(node):
    if not node.children:
        return node.label, node.label + 1, 0
    (i, h, left), (_, j, right) = map(span_and_cost, node.children)
    return i, j, left + right + COSTS[i, j][h - i - 1]


def run(regularization, seed):
    chart = LazyAutomaton((0, LENGTH), rules)
    found = estimate(
        chart,
        lambda tree: span_and_cost(tree)[2],
        rounds=ROUNDS,
        samples=SAMPLES,
        seed=seed,
        regularization=regularization,
    )
    return [(math.exp(-one.cost), one.effective_size) for one in found.rounds]


if __name__ == "__main__":
    figure, plots = pyplot.subplots(
        2, figsize=(8, 5), layout="constrained", sharex=True, sharey=True
    )
    rows = []
    for axes, (name, regularization) in zip(
        plots, {"the paper's": 100, "default": 10_000}.items(), strict=True
    ):
        with ProcessPoolExecutor() as pool:
            totals, sizes = np.array(list(pool.map(partial(run, regularization), range(REPEATS)))).T
        medians = (f"{np.median(totals[n - 1]):.3f}" for n in (1, 10, 40))
        rows.append([name, *medians, f"{np.median(sizes[-1]):.0f}"])
        axes.boxplot(totals.T, whis=(9, 91), showfliers=False, manage_ticks=False)
        axes.axhline(1, color="grey", linewidth=0.5)
        axes.set(ylabel="estimate", title=f"regularization {regularization:,}", ylim=(0, 2.5))
    plots[-1].set(xlabel="round")
    print_table(f"Medians of {REPEATS} runs", ["", "round 1", "10", "40", "effective size"], rows)
    OUT.mkdir(exist_ok=True)
    figure.savefig(OUT / "sampling.png", dpi=90)
