"""The limits that only Python reaches, and those of the service. See limit_cases.py."""

import asyncio
import math
import operator
import random
from dataclasses import replace
from pathlib import Path

from limit_inputs import HAN, noise, refused, remembering

import fstgrammar
from fstgrammar import LimitError

CALLS = {}


def past(name, says, *budget):
    def register(call):
        CALLS[name] = refused(call, says).lowered(*budget) if budget else refused(call, says)

    return register


@past("text", "16 MiB")
def _():
    fstgrammar.load("rule.fst")("a" * (17 << 20))


@past("characters of a definition", "30,000")
def _():
    from fstgrammar.rules import category, regex

    regex("L", L=category("L"))


@past("network", "2,000,000")
def _():
    from fstgrammar.rules import network, ref

    network("top", top=ref("part") ** 2000, part="a" * 2000)


@past("equivalence", "cannot decide")
def _():
    import pynini

    reading, writing = pynini.cross("a", "").star, pynini.cross("", "x").star
    fstgrammar.equivalent(reading + writing, writing + reading)


@past("listing", "3,000,000")
def _():
    from fstgrammar.rules import any_of

    fstgrammar.words(any_of("a", "").optimize() ** 4000 + any_of("a") ** 4000, 1)


@past("orders of a token's fields", "100,000")
def _():
    from fstgrammar.normalization import Normalizer, pack
    from fstgrammar.rules import any_of, lexicon

    token = f"t {{ {' '.join(f'{key}: true' for key in 'abcdefghij')} }}"
    endless = any_of(*set(token)).star + "!"
    Normalizer(pack(lexicon({"x": token}), endless))("x")


@past("sum over many cycles", "probability")
def _():
    import pynini

    fst, size, draw = pynini.Fst("log64"), 20_000, random.Random(0).randrange
    fst.add_states(size)
    fst.set_start(0)
    for state in range(size):
        fst.set_final(state, 20)
        for target in ((state + 1) % size, draw(size), draw(size)):
            fst.add_arc(state, pynini.Arc(97, 97, pynini.Weight("log64", math.log(3)), target))
    fstgrammar.shortest_distance(fst)


@past("deduction", "2,000,000")
def _():
    from fstgrammar.forest import DeductiveSystem

    system = DeductiveSystem(goal=-1)
    system.axiom(0)
    system.rule(lambda n: [(n + 1, n)])
    system.prove()


def _count_a_loop(**changes):
    from fstgrammar.forest import Axiom, Forest, Semiring

    counting = Semiring(0, 1, operator.add, operator.mul, lambda *_: 1)
    Forest.from_edges([(0, 0, Axiom(0)), (0,)], 0, [0]).value(replace(counting, **changes))


past("rounds of a semiring", "do not settle")(_count_a_loop)


def _estimate(rules, **options):
    from fstgrammar.forest import LazyAutomaton, estimate

    estimate(LazyAutomaton(0, rules), lambda _: 0, rounds=1, samples=1, **options)


@past("nodes of a sample", "1,000,000")
def _():
    _estimate(lambda n: [("f", (n + 1, n + 1) * (n < 40))])


@past("check of a proposal", "2,000,000")
def _():
    _estimate(lambda n: [("f", (child,)) for child in range(1, 2100)] if n == 0 else [(n, ())])


@past("tree automaton", "5,000,000")
def _():
    from fstgrammar.parsing.tree_automata import StringAutomaton, UnrankedAutomaton, to_sorted

    lists = StringAutomaton({0: 1}, {(0, q, 0): 1 for q in range(2500)}, {0: 1})
    to_sorted(UnrankedAutomaton({0: 1}, {(q, "a"): lists for q in range(2500)}))


def _looping_oracle(**options):
    from fstgrammar.parsing import Rule, Word
    from fstgrammar.parsing.oracles import Feature, OracleAutomaton

    def oracle(view):
        return Rule("A", ("A",) if view.values[0] else (Word("a"),))

    return OracleAutomaton("S", "a b", [Feature(-1)], oracle, **options)


@past("oracle's steps", "200,000")
def _():
    _looping_oracle().parse("a")


@past("oracle's grammar", "1,000,000")
def _():
    from fstgrammar.parsing.oracles import latent_grammar

    latent_grammar(_looping_oracle(lookahead=60))


def _ambiguous_row(size):
    from fstgrammar.parsing.hybrid import HybridGrammar, HybridRule, HybridTree, Terminal, Variable

    word, both = ((Terminal("a", 0),),), ((Variable(1), Variable(2)),)
    rules = [HybridRule("S", (), word, word), HybridRule("S", ("S", "S"), both, both)]
    row = HybridTree.from_heads("a" * size, [0] * size, "a" * size)
    return HybridGrammar("S", rules, [0.5, 0.5]), row


@past("reduct", "5,000,000")
def _():
    grammar, row = _ambiguous_row(500)
    grammar.reduct(row)


@past("reduct of a bimorphism", "1,000,000")
def _():
    grammar, row = _ambiguous_row(200)
    grammar.bimorphism().reduct(row.bigraph())


@past("check for circular rules", "depends on itself")
def _():
    from fstgrammar.parsing.hybrid import HybridGrammar, HybridRule, Variable

    def passed_on(order):
        given = tuple((Variable(0, n),) for n in order)
        trees = tuple((Variable(1, n),) for n in range(12))
        return HybridRule("A", ("A",), ((Variable(1),),), trees, (given,))

    leaf = HybridRule("A", (), ((),), tuple((Variable(0, n),) for n in range(12)))
    rules = [leaf, passed_on([1, 0, *range(2, 12)]), passed_on([*range(1, 12), 0])]
    HybridGrammar("S", rules, [1] * 3)


@past("matching of hypergraphs", "passed its budget")
def _():
    from fstgrammar.parsing.hybrid import Edge, Hypergraph

    def rings(*sizes):
        starts = [sum(sizes[:n]) for n in range(len(sizes))]
        pairs = [
            (s + i, s + (i + 1) % n) for s, n in zip(starts, sizes, strict=True) for i in range(n)
        ]
        return Hypergraph(sum(sizes), tuple(Edge("a", pair) for pair in pairs))

    rings(*[3] * 10, 6).is_isomorphic(rings(*[3] * 12))


@past("weights to convert", "20,000,000")
def _():
    from fstgrammar.spectral import WeightedAutomaton, to_grammar

    to_grammar(WeightedAutomaton({0: 1}, [(n, HAN[n], n + 1, 1) for n in range(300)], {300: 1}))


def _request(model, operation, body, **limits):
    import httpx

    from fstgrammar.service import Limits, create_app

    async def post():
        transport = httpx.ASGITransport(create_app(f"{model}.fst", limits=Limits(**limits)))
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await client.post(f"/v1/models/{model}/{operation}", json=body)

    if (answer := asyncio.run(post())).is_client_error:
        raise LimitError(answer.json()["error"]["message"])


for _limit, _body in {
    "body_bytes": {"text": "a" * (1 << 20)},
    "words": {"words": ["a"] * 10_001},
    "word_length": {"words": ["a" * 101]},
    "text_length": {"text": "a " * 10_001},
    "explained_words": {"words": ["a"] * 101, "explain": True},
    "nbest": {"words": ["a"], "nbest": 51},
}.items():
    past(f"service, {_limit}", _limit)(lambda body=_body: _request("morphology", "analyze", body))


@past("service, results", "results")
def _():
    import pynini

    fstgrammar.save(pynini.cross("a", pynini.union(*"abcdefgh")).star, "many.fst")
    _request("many", "apply", {"texts": ["aa"] * 5000, "nbest": 50})


@past("service, search_work", "1000000|search_work")
def _():
    Path("m.fst").write_bytes(remembering(3000))
    _request("m", "apply", {"text": noise("ab", 20_000), "nbest": 2})


@past("service, seconds, lowered", "seconds")
def _():
    Path("m.fst").write_bytes(remembering(100))
    texts = [noise("ab", 100, seed) * 5 for seed in range(2000)]
    _request("m", "apply", {"texts": texts, "nbest": 2}, seconds=1)
