"""The direct construction for many one-symbol rules, against the general one."""

from fstgrammar import Transducer
from fstgrammar.rules import regex
from fstgrammar.rules.notation.xfst import contexts
from tests.machines import seeds, texts_up_to

SOURCES = ["a", "b", "[a|c]", "a::1"]
TARGETS = ["0", "a", "c::0.5", "{bb}", "b::2 | [a c]::-1"]
CONTEXTS = ["", "", "a", "?", "\\a", "[\\[a|b] | .#.]", "[a | b c]", "? b", "(a) c", "[b ? | .#.]"]


def test_both_constructions_agree(monkeypatch):
    used, direct = [], contexts.replace_symbols
    monkeypatch.setattr(contexts, "replace_symbols", lambda *a: used.append(direct(*a)) or used[-1])
    for rng in seeds(40):
        rules = " ,, ".join(
            f"{rng.choice(SOURCES)} -> {rng.choice(TARGETS)} || {rng.choice(['', '', '.#.'])} "
            f"{rng.choice(CONTEXTS)} _ {rng.choice(CONTEXTS)} {rng.choice(['', '', '.#.'])}"
            for _ in range(rng.randint(1, 5))
        )
        machines = []
        for least in (1, 99):
            monkeypatch.setattr(contexts, "MANY_RULES", least)
            machines.append(Transducer(regex(rules)))
        assert used.pop() is not None
        for text in texts_up_to(4, "abcé"):
            assert machines[0].all(text) == machines[1].all(text), (rules, text)


def test_other_rules_get_the_general_construction(monkeypatch):
    monkeypatch.setattr(contexts, "MANY_RULES", 1)
    for rule, output in [("a b -> x", "xb"), ("? -> x || a _", "axb"), ("a -> x || _ b+", "xbb")]:
        assert Transducer(regex(rule)).all("abb") == [(output, 0)]
