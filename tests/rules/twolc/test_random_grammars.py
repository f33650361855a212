"""Random two-level grammars agree with brute force, and with HFST."""

import random
import subprocess
from functools import reduce
from itertools import product
from pathlib import Path

import pytest

from fstgrammar import Transducer, trace_pair
from fstgrammar.fst.symbolic.rule_sets import EDGE
from fstgrammar.rules import twolc
from fstgrammar.rules.notation.core.places import Source
from fstgrammar.rules.notation.core.settings import Settings
from fstgrammar.rules.notation.twolc.compiler import TwoLevelGrammar
from tests.rules.notation.peers import needs_peers
from tests.rules.twolc import random_grammars as g

pytestmark = pytest.mark.filterwarnings("ignore::fstgrammar.errors.FstGrammarWarning")

WORDS = ["".join(word) for size in range(4) for word in product("abcx", repeat=size)]


@pytest.mark.parametrize("seed", range(60))
def test_outputs_are_those_of_brute_force(seed):
    rules = g.random_rules(random.Random(seed), g.PAIRS)
    machine = Transducer(twolc(g.text_of(rules, g.PAIRS)))
    for word in WORDS:
        assert {output for output, _ in machine.all(word)} == g.surfaces(rules, word), word


@pytest.mark.parametrize("seed", range(30))
def test_strings_of_pairs_with_insertions_are_judged_as_by_brute_force(seed):
    rng, pairs = random.Random(seed), [*g.PAIRS, g.INSERTION, g.INSERTION]
    rules = g.random_rules(rng, pairs)
    compiled = TwoLevelGrammar(Source("", g.text_of(rules, pairs)), Settings()).rule_set()
    for size in [*range(6)] * 30:
        s = rng.choices(pairs, k=size)
        named = [EDGE, *(tuple(x.replace("0", "") for x in pair) for pair in s), EDGE]
        letters = [*map(compiled.pairs.index, named)]
        ends = [(a, reduce(a.next, letters, 0)) for _, a in compiled.rules]
        accepted = all(state >= 0 and a.is_final(state) for a, state in ends)
        assert accepted == g.obeys(rules, (g.EDGE, *s, g.EDGE)), s


@pytest.mark.parametrize("seed", range(10))
def test_a_trace_finds_fault_with_exactly_the_forbidden_pairs(seed, tmp_path):
    rng = random.Random(seed)
    rules = g.random_rules(rng, g.PAIRS)
    (path := tmp_path / "g.twol").write_text(g.text_of(rules, g.PAIRS))
    for s in (rng.choices(g.PAIRS, k=3) for _ in range(12)):
        lexical, surface = ("".join(side).replace("0", "") for side in zip(*s, strict=True))
        found = trace_pair(path, lexical, surface)
        assert (not found.violations) == (surface in g.surfaces(rules, lexical))


LEXICON = """Multichar_Symbols +T @P.F.x@ @R.F.x@
LEXICON Root
@P.F.x@a More "weight: 1" ; b:ab More ; More ;
LEXICON More
c More ; xa End ; bca End "weight: 0.5" ; End ;
LEXICON End
+T:0 # ; @R.F.x@b # ; a+T # ;
"""


@needs_peers
@pytest.mark.parametrize("seed", range(40))
def test_machines_are_those_of_hfst(seed, fstc):
    rng = random.Random(seed)
    pairs = [*g.PAIRS, *[g.INSERTION] * 2 * (seed % 4 == 0)]
    rules = g.random_rules(rng, pairs)
    if seed % 2:  # Two rules for one symbol, of which one is the more specific.
        [(left, right), *_], narrow = rules[0].contexts, g.expression(rng, 0)
        rules.append(g.Rule("a:b", "<=", [(left, right)], []))
        rules.insert(seed % 3, g.Rule("a:c", "<=>", [(("row", narrow, left), right)], []))
    Path("g.twol").write_text(g.text_of(rules, pairs))
    Path("w.lexc").write_text(LEXICON)
    steps = [
        f"hfst-twolc -q {'-R' * (seed % 2)} g.twol -o rules.hfst",
        "hfst-lexc -q w.lexc -o words.hfst",
        "hfst-compose-intersect -q -1 words.hfst -2 rules.hfst -o theirs.hfst",
    ]
    subprocess.run(" && ".join(steps), shell=True, check=True, capture_output=True)
    assert fstc(f"build w.lexc g.twol -o ours.hfst {'--resolve' * (seed % 2)}").status == 0
    assert fstc("equivalent ours.hfst theirs.hfst").out == "equivalent\n"
    assert fstc("compose words.hfst rules.hfst -o mixed.hfst").status == 0
    assert fstc("equivalent mixed.hfst theirs.hfst").out == "equivalent\n"
