import math
import random
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pynini
import pytest

import fstgrammar
from fstgrammar import FstGrammarWarning, InputError, LimitError, Transducer
from fstgrammar.fst.bridge import to_machine
from fstgrammar.parsing.wfst import Pair, read_pairs, train_weights


def transducer(arcs, finals):
    """Arcs are a source, a letter or none for each side, a probability and a target."""
    fst = pynini.Fst("log64")
    fst.add_states(1 + max([*finals, *(max(arc[0], arc[4]) for arc in arcs)]))
    fst.set_start(0)
    for source, read, written, probability, target in arcs:
        weight = pynini.Weight("log64", -math.log(probability))
        fst.add_arc(source, pynini.Arc(ord(read or "\0"), ord(written or "\0"), weight, target))
    for state, probability in finals.items():
        fst.set_final(state, -math.log(probability))
    return fst


def edits(letters):
    sides = ["", *letters]
    return transducer([(0, a, b, 1, 0) for a in sides for b in sides if a or b], {0: 1})


def probabilities(fst):
    graph = to_machine(fst).graph
    return np.exp(-np.append(graph.weights, graph.finals))


def probability(graph, weights, read, written):
    """Solve for the sum of paths from each state and pair of positions, by linear algebra."""
    cells = product(range(graph.num_states), range(len(read) + 1), range(len(written) + 1))
    numbers = {cell: n for n, cell in enumerate(cells)}
    steps, ends = np.eye(len(numbers)), np.zeros(len(numbers))
    arcs = list(
        zip(graph.sources, graph.inputs, graph.outputs, weights, graph.targets, strict=False)
    )
    for (state, i, j), n in numbers.items():
        ends[n] = weights[graph.num_arcs + state] * (i == len(read) and j == len(written))
        for source, a, b, weight, target in arcs:
            a, b = chr(a).strip("\0"), chr(b).strip("\0")
            if source == state and read.startswith(a, i) and written.startswith(b, j):
                steps[n, numbers[target, i + len(a), j + len(b)]] -= weight
    return np.linalg.solve(steps, ends)[0]


def random_case(seed):
    """Two states with every edit, cycles of epsilons and parallel arcs."""
    rng = random.Random(seed)
    labels = list(product(["", "a", "b"], repeat=2))
    arcs = [
        (state, a, b, rng.uniform(0.1, 1), rng.randrange(2))
        for state in range(2)
        for a, b in labels + rng.choices(labels, k=2)
    ]
    words = ["".join(rng.choices("ab", k=rng.randrange(3))) for _ in range(8)]
    pairs = [(a, b, rng.randint(1, 3)) for a, b in zip(words[:4], words[4:], strict=True)]
    return transducer(arcs, {0: 0.5, 1: 0.3}), pairs


@pytest.mark.parametrize("seed", range(6))
def test_one_iteration_gives_the_shares_of_numeric_derivatives(seed):
    fst, pairs = random_case(seed)
    graph = to_machine(fst).graph
    states = np.append(graph.sources, range(graph.num_states))
    first = probabilities(fst) / np.bincount(states, probabilities(fst))[states]

    def likelihood(weights):
        return sum(n * math.log(probability(graph, weights, a, b)) for a, b, n in pairs)

    nudges = np.exp(1e-5 * np.eye(len(first)))
    counts = np.array([likelihood(first * x) - likelihood(first / x) for x in nudges]) / 2e-5
    trained = train_weights(fst, pairs, iterations=1)
    assert trained.history[0].cost == pytest.approx(-likelihood(first))
    expected = counts / np.bincount(states, counts)[states]
    assert probabilities(trained.fst) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("conditional", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_likelihood_never_falls_and_is_that_of_the_result(seed, conditional):
    fst, pairs = random_case(seed)
    trained = train_weights(fst, pairs, conditional=conditional, iterations=15)
    costs = [step.cost for step in trained.history]
    assert all(after <= before + 1e-9 for before, after in pairwise(costs))
    assert costs[-1] < costs[0]
    graph, weights = to_machine(trained.fst).graph, probabilities(trained.fst)
    own = -sum(n * math.log(probability(graph, weights, a, b)) for a, b, n in pairs)
    assert costs[-1] == pytest.approx(own, abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_a_conditional_model_sums_to_one_for_each_input(seed):
    fst, pairs = random_case(seed)
    trained = train_weights(fst, pairs, conditional=True, iterations=3, pseudocount=0.1).fst
    inputs = to_machine(trained.copy().project("input").arcsort())
    silent = transducer([], {0: 1})
    for word in ("", "a", "ba", "abb"):
        lattice = fstgrammar.compose(word, inputs) + silent
        assert fstgrammar.shortest_distance(lattice, reverse=True)[0] == pytest.approx(0, abs=1e-5)
    again = train_weights(trained, pairs, conditional=True, iterations=0).fst
    assert probabilities(again) == pytest.approx(probabilities(trained))


def test_one_path_for_each_pair_gives_relative_frequencies():
    fst = transducer([(0, "a", "x", 1, 0), (0, "a", "y", 1, 0), (0, "b", "z", 1, 0)], {0: 1})
    pairs = [("aa", "xy"), ("ab", "xz", 2)]
    assert probabilities(train_weights(fst, pairs).fst) == pytest.approx(np.array([3, 1, 2, 3]) / 9)
    conditional = train_weights(fst, pairs, conditional=True).fst
    assert probabilities(conditional) == pytest.approx([0.75, 0.25, 1, 1])
    assert probabilities(train_weights(fst, [("a", "x")]).fst) == pytest.approx([0.5, 0, 0, 0.5])
    smoothed = train_weights(fst, [("a", "x")], pseudocount=1).fst
    assert probabilities(smoothed) == pytest.approx(np.array([2, 1, 1, 2]) / 6)


@pytest.mark.parametrize("kind", ["byte", "codepoint", "symbol"])
def test_all_but_the_weights_is_kept(kind):
    words = ["".join(letters) for letters in product("aαb", repeat=5)]
    fst = fstgrammar.to_labels(pynini.string_map([(w, w.upper()) for w in words]), kind)
    trained = train_weights(fst, [("aαbaa", "AΑBAA", 3), ("bbbbb", "BBBBB")]).fst
    assert Transducer(trained).best("aαbaa").cost == pytest.approx(-math.log(0.75))
    before, after = to_machine(fst), to_machine(trained)
    assert (after.semiring, after.input_symbols) == (before.semiring, before.input_symbols)
    for name in ("offsets", "inputs", "outputs", "targets"):
        assert np.array_equal(getattr(before.graph, name), getattr(after.graph, name))


def test_words_as_symbols():
    table = pynini.SymbolTable()
    for word in ("<eps>", "the", "dog", "thedog"):
        table.add_symbol(word)
    fst = pynini.union(*(pynini.accep(w, token_type=table) for w in ("the dog", "thedog", "dog")))
    fst.set_input_symbols(table).set_output_symbols(table)
    with pytest.warns(FstGrammarWarning, match="1 of the 3 pairs"):
        trained = train_weights(fst, [("the dog",) * 2, ("dog",) * 2, ("dogthe", "dog")])
    assert Transducer(trained.fst).best("the dog").cost == pytest.approx(math.log(2))


def test_pairs_with_no_path_are_reported():
    with pytest.warns(FstGrammarWarning, match="2 of the 3 pairs, which are left out: 'a':'c'"):
        trained = train_weights(edits("ab"), [("a", "c"), ("a", "b"), ("a", "c")])
    assert trained.unmatched == [Pair("a", "c")] * 2
    with pytest.raises(InputError, match="no path for any"):
        train_weights(edits("ab"), [("c", "c")])


def test_held_out_pairs_stop_a_run():
    pairs, other = [("a", "a")], [("b", "ab")]
    assert len(train_weights(edits("ab"), pairs, held_out=other, pseudocount=0.01).history) == 1


@pytest.mark.parametrize(
    "pairs", [[], ["ab"], [("a",)], [("a", 1)], [("a", "a", -1)], [("\0", "")]]
)
def test_bad_pairs(pairs):
    with pytest.raises(InputError):
        train_weights(edits("a"), pairs)


def test_bad_machines_and_long_pairs():
    with pytest.raises(InputError, match="no start state"):
        train_weights(pynini.Fst(), [("a", "a")])
    assert train_weights(pynini.accep(""), [("", "")]).history[-1].cost == 0
    with pytest.raises(LimitError, match=r"^'aaa.* is too long"):
        train_weights(edits("a"), [("a" * 9000, "a" * 9000)])
    assert train_weights(edits("a"), [("a" * 300, "a" * 300)], iterations=1).history[0].cost < 1e3


def test_an_edit_transducer_learns_that_typists_mostly_copy(data):
    pairs = read_pairs(data / "spelling/tweets.train.tsv.gz")
    letters = Counter(chr(byte) for pair in pairs for byte in (pair.input + pair.output).encode())
    trained = train_weights(edits(letters), pairs, conditional=True, iterations=5, labels="byte")
    assert (len(pairs), trained.unmatched) == (4049, [])
    assert all(b.cost < a.cost for a, b in pairwise(trained.history))
    assert Transducer(trained.fst, sum_paths=False, labels="byte")("spelling") == "spelling"
