import dataclasses
import math
import subprocess
import sys
import warnings

import pynini
import pytest
from pynini.lib.pynutil import add_weight, delete, insert

import fstgrammar
from fstgrammar import FstGrammarWarning, GrammarError, InputError, LimitError, Transducer
from fstgrammar.fst.machine import SymbolTable
from fstgrammar.rules import cascade
from fstgrammar.rules.networks import Pushdown, network, ref
from tests.machines import ranked, seeds, texts_up_to

LONGEST_OUTPUT = 5


def brackets():
    return network("S", S=(pynini.cross("(", "<") + ref("S") + pynini.cross(")", "é")).star)


def random_grammar(rng, weights):
    """For each name, its choices: a weight, and a row of names and (input, output) pairs."""
    names = "STU"[: rng.randint(1, 3)]

    def part():
        pair = rng.choice(["a", "b", ""]), rng.choice(["a", "b", ""])
        return rng.choice(names) if rng.random() < 0.4 else pair

    def choice():
        return rng.choice(weights), [part() for _ in range(rng.randint(0, 3))]

    return {name: [choice() for _ in range(rng.randint(1, 3))] for name in names}


def compiled(grammar):
    def row(weight, parts):
        fst = pynini.accep("", weight=weight)
        for part in parts:
            fst += ref(part) if isinstance(part, str) else pynini.cross(*part)
        return fst

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return network("S", {n: pynini.union(*(row(*c) for c in cs)) for n, cs in grammar.items()})


def brute_pairs(grammar):
    """The cost of each short pair, by iteration to a fixed point; None if there is none."""
    known = {name: {} for name in grammar}
    for _ in range(25):
        before = {name: dict(pairs) for name, pairs in known.items()}
        for name, choices in grammar.items():
            for weight, parts in choices:
                pairs = {("", ""): weight}
                for part in parts:
                    more, joined = before[part] if isinstance(part, str) else {part: 0}, {}
                    for (a, b), cost in pairs.items():
                        for (c, d), other in more.items():
                            if len(a + c) <= 3 and len(b + d) <= LONGEST_OUTPUT:
                                key = a + c, b + d
                                joined[key] = min(joined.get(key, math.inf), cost + other)
                    pairs = joined
                for pair, cost in pairs.items():
                    known[name][pair] = min(known[name].get(pair, math.inf), cost)
        if known == before:
            return known["S"]
    return None


@pytest.mark.parametrize("weights", [[0], [0, 0.5, 2], [-1, 0.5, 2, 3]])
def test_random_networks_agree_with_brute_force(weights):
    compared = 0
    for rng in seeds(60):
        grammar = random_grammar(rng, weights)
        if (pairs := brute_pairs(grammar)) is None:
            continue
        transducer = Transducer(compiled(grammar))
        for text in texts_up_to(3):
            expected = ranked({b: cost for (a, b), cost in pairs.items() if a == text})
            try:
                found = transducer.all(text, 12)
            except fstgrammar.NegativeCycleError:
                assert min(weights) < 0
                continue
            short = [result for result in found if len(result.output) <= LONGEST_OUTPUT]
            assert short == (expected[: len(short)] if found.truncated else expected), grammar
            assert transducer.nbest(text, 1) == found[:1]
            compared += bool(short)
    assert compared > 50


def test_without_recursion_the_result_is_a_plain_machine():
    noun = pynini.union("cat", pynini.cross("dog", "chien"))
    fst = network("[NP] sees [NP] [!]", NP=pynini.accep("a [noun]"), noun=noun)
    assert isinstance(fst, pynini.Fst)
    assert (pynini.escape("a dog sees a cat [!]") @ fst).string() == "a chien sees a cat [!]"


def test_batch_inverse_and_rejection():
    transducer = Transducer(brackets())
    assert transducer.batch(["(())", "(()", ""] * 50, threads=2) == ["<<éé", None, ""] * 50
    assert transducer.inverse()("<é<é") == "()()"
    assert [transducer.rejection(text).position for text in ("(()", "())(", "(x")] == [3, 2, 1]
    for bad in ("(\0", b"()", "\ud800"):
        with pytest.raises(InputError):
            transducer(bad)


@pytest.mark.parametrize(
    ("definition", "text"),
    [
        (("(" + ref("S") + ")").star, "(" * 100_000 + ")" * 100_000),
        ((ref("S") + "a").ques, "a" * 100_000),
        (("a" + ref("S")).ques, "a" * 100_000),
    ],
    ids=["centre", "left", "right"],
)
def test_deep_recursion_takes_linear_work(definition, text):
    assert Transducer(network("S", S=definition), max_work=30 * len(text))(text) == text


def test_search_ends_where_there_is_no_answer():
    ambiguous = network("S", S=pynini.union(ref("S") + ref("S"), "a"))
    with pytest.raises(LimitError, match="max_work"):
        Transducer(ambiguous, max_work=10_000)("a" * 200)
    ever_cheaper = network("S", S=add_weight(insert("x") + ref("S"), -1) | "a")
    with pytest.raises(fstgrammar.NegativeCycleError, match="recursion"):
        Transducer(ever_cheaper)("a")
    doubling = {f"n{i}": ref(f"n{i + 1}") + ref(f"n{i + 1}") for i in range(60)}
    huge = network("S", doubling, n60=insert("x"), S=ref("n0") | "a" + ref("S"))
    with pytest.raises(LimitError):
        Transducer(huge)("")


def test_a_cycle_that_is_negative_only_by_rounding_is_no_error():
    steps = [add_weight(insert(x), w) for x, w in (("x", 0.1), ("y", 0.2), ("z", -0.3))]
    fst = network("S", S=(steps[0] + ref("T")) | "a", T=steps[1] + ref("U"), U=steps[2] + ref("S"))
    assert Transducer(fst).best("a") == ("a", 0)


def test_stock_pynini_uses_the_file(tmp_path):
    fstgrammar.save(brackets(), tmp_path / "b.fst")
    fst = pynini.Fst.read(str(tmp_path / "b.fst"))
    table, parentheses = fst.input_symbols(), pynini.PdtParentheses()
    for label, name in table:
        if name[0] == "(" and name[1:]:
            parentheses.add_pair(label, table.find(")" + name[1:]))
    for machine, pairs in ((fst, parentheses), (brackets().fst, brackets().parentheses)):
        lattice = pynini.pdt_compose("(())()", machine, pairs, left_pdt=False)
        assert pynini.pdt_shortestpath(lattice, pairs).string() == "<<éé<é"
    code = "import fstgrammar as g, sys; g.load('b.fst')('()'); print('pynini' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path) == b"False\n"


def test_it_is_never_taken_for_a_plain_machine(tmp_path):
    fstgrammar.save(pdt := brackets(), tmp_path / "b.fst")
    assert isinstance(pdt, Pushdown)
    for machine in (pdt, pynini.Fst.read(str(tmp_path / "b.fst"))):
        for use in (
            fstgrammar.optimize,
            fstgrammar.minimize,
            fstgrammar.determinize,
            fstgrammar.remove_epsilons,
            fstgrammar.push,
            fstgrammar.normalize,
            fstgrammar.shortest_paths,
            fstgrammar.shortest_distance,
            lambda m: fstgrammar.to_semiring(m, "log"),
            lambda m: fstgrammar.to_labels(m, "symbol"),
            lambda m: fstgrammar.compose("()", m),
            lambda m: fstgrammar.equivalent(m, m),
            lambda m: cascade(m, "a"),
            lambda m: Transducer(m, pynini.accep("a")),
            lambda m: network(m),
        ):
            with pytest.raises(InputError, match="pushdown"):
                use(machine)


def test_a_damaged_table_or_a_later_version_is_refused():
    pdt = brackets()
    name, symbols = pdt.input_symbols.name, pdt.input_symbols.symbols
    for table in (
        SymbolTable("fstgrammar pushdown 2", symbols),
        SymbolTable(name, {label: s for label, s in symbols.items() if s != ")0"}),
        SymbolTable(name, {}),
    ):
        with pytest.raises(fstgrammar.FormatError, match="build it again"):
            Transducer(dataclasses.replace(pdt, input_symbols=table))


def test_mistakes_are_named(monkeypatch):
    for root in (ref("nuon"), pynini.accep("[nuon]"), "a [nuon]", "nuon"):
        with pytest.raises(GrammarError, match=r"'nuon'.*Did you mean 'noun'"):
            network(root, noun="cat")
    with pytest.raises(GrammarError, match="both sides"):
        network(delete(ref("noun")), noun="cat")
    with pytest.warns(FstGrammarWarning, match=r"write ref\('S'\)"):
        network(pynini.accep("[S]"), S="a")
    with pytest.warns(FstGrammarWarning, match="nothing is accepted by 'S'"):
        network("S", S="a" + ref("S"))
    monkeypatch.setattr("fstgrammar.rules.networks.MAX_ARCS", 1000)
    with pytest.raises(LimitError, match="'n30' expands"):
        network("n0", {f"n{i}": f"[n{i + 1}][n{i + 1}]" for i in range(40)}, n40="a")
