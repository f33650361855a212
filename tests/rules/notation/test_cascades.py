"""Cascades in their quick order, against composing them as they are written."""

import warnings
from functools import reduce

import pytest

from fstgrammar import FstGrammarWarning, Transducer
from fstgrammar.fst.symbolic import cascades, flags, relations
from fstgrammar.fst.symbolic.packing import packed
from fstgrammar.rules.notation.core.places import Source
from fstgrammar.rules.notation.xfst.evaluation import Environment
from tests.machines import seeds, texts_up_to

LEXICONS = ['[a | b "+N" | "@P.F.x@" c:a]+', '[a:0 | é "+V":b]* c::1', "[?:b | c]+ a"]
RULES = [
    *('"+N" -> c', '"+V" -> a || b _', 'a -> "+V" || _ b', "b (->) é // b _", '~$[a "+N"]', "?*"),
    *("[..] -> b || c _ .#.", "é -> 0", "? -> a || _ c", "c -> [? & [é|b]]", '"+A" (->) ?'),
    *('a -> b || "@P.F.x@" _', "[a|b|é]+ @-> c::2 || _ c"),
]
TEXTS = [*texts_up_to(3, ["a", "b", "c", "é", "b+N", "é+V"])]


@pytest.mark.parametrize(("flags_pass", "growth"), [(False, 4), (True, 0)])
def test_the_order_changes_nothing(flags_pass, growth, monkeypatch):
    monkeypatch.setattr(cascades, "_GROWTH", growth)
    environment, composer, accepted = Environment(), cascades.Composer(), 0
    with warnings.catch_warnings(category=FstGrammarWarning, action="ignore"):
        made = {
            text: environment.expression(Source("", text), 0, "end")[0].relation
            for text in LEXICONS + RULES
        }

    def in_order(first, second):
        if flags_pass:
            first, second = flags.let_pass(first, second), flags.let_pass(second, first)
        return relations.compose(*relations.harmonized([first, second]))

    for rng in seeds(40):
        texts = rng.choices(RULES, k=rng.randint(1, 6))
        texts.insert(rng.choice([0, rng.randrange(len(texts))]), rng.choice(LEXICONS))
        links = [made[text] for text in texts]
        quick, slow = (
            Transducer(packed(relation, environment.symbols))
            for relation in (composer.compose_all(links, flags_pass), reduce(in_order, links))
        )
        for text in rng.sample(TEXTS, 30):
            found, expected = quick.all(text, 8), slow.all(text, 8)
            assert found.truncated == expected.truncated, (texts, text)
            assert found.truncated or found == expected, (texts, text)
            accepted += bool(found)
    assert accepted > 50
