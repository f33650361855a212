"""Rules against their definition, by brute force, and against Pynini's cdrewrite."""

import math
import re
from dataclasses import dataclass

import pynini
import pytest
from pynini.lib import byte

from fstgrammar import GrammarError, LimitError, Transducer
from fstgrammar.fst.algorithms import budgets
from fstgrammar.rules import (
    any_char,
    any_of,
    cascade,
    lexicon,
    none_of,
    parallel,
    rule,
    text_end,
    text_start,
    word_boundary,
)
from tests.machines import seeds, stock_outputs, texts_up_to

# Each pattern as a regular expression and as a machine. "è" shares its first byte with "é".
SOURCES = {
    "a": "a",
    "é": "é",
    "aa": "aa",
    "a|aé|éa": any_of("a", "aé", "éa"),
    "a+": any_of("a").plus,
    ".": any_char(),
    "[^a]a?": none_of("a") + any_of("a").ques,
    "": "",
    "a*": any_of("a").star,
}
CONTEXTS = {
    "a": "a",
    "é": "é",
    "aé*": "a" + any_of("é").star,
    ".": any_char(),
    "a|éé": any_of("a", "éé"),
}
LEFTS = {**CONTEXTS, "^": text_start(), "^a|é": any_of(text_start() + "a", "é")}
RIGHTS = {**CONTEXTS, "$": text_end(), "a$|é": any_of("a" + text_end(), "é")}
TEXTS = [*texts_up_to(4, "aé"), "è", "aèa", "😀é日"]


@dataclass
class Spec:
    source: str
    targets: list
    left: str
    right: str
    weight: float
    optional: bool
    direction: str
    match: str

    @classmethod
    def draw(cls, rng, direction, match):
        return cls(
            rng.choice(list(SOURCES)),
            rng.sample(["", "a", "é", "éa", "x"], rng.choice([1, 1, 2])),
            rng.choice(["", rng.choice(list(LEFTS))]),
            rng.choice(["", rng.choice(list(RIGHTS))]),
            rng.choice([0, 1, -0.5]),
            rng.random() < 0.2,
            direction,
            match,
        )

    def compile(self):
        return rule(
            SOURCES[self.source],
            any_of(*self.targets),
            left=LEFTS.get(self.left, ""),
            right=RIGHTS.get(self.right, ""),
            weight=self.weight,
            optional=self.optional,
            direction=self.direction,
            match=self.match,
        )


def by_definition(specs, text):
    """Scan the text from the left, or its mirror image for "rtl", and try every choice."""
    mirrored = specs[0].direction == "rtl"
    turn = (lambda s: s[::-1]) if mirrored else (lambda s: s)
    text, outputs = turn(text), {}

    def applies(spec, start, end, written):
        behind = text[:start] if spec.direction == "sim" else written
        left, right = (turn(text[end:]), turn(behind)) if mirrored else (behind, text[end:])
        return (
            re.fullmatch(spec.source, turn(text[start:end]))
            and re.search(f"(?:{spec.left})$", left)
            and re.match(spec.right, right)
        )

    def scan(at, written, cost, previous, owed):
        """`owed` is the end of the first obligatory match that was passed over."""
        if owed <= at:
            return
        moves = [(spec, end) for spec in specs for end in range(at + 1, len(text) + 1)]
        fillers = [s for s in specs if s is not previous and applies(s, at, at, written)]
        insertions = [(s, turn(target), s.weight) for s in fillers for target in s.targets]
        for filler, inserted, price in [(None, "", 0), *insertions]:
            now, total = written + inserted, cost + price
            pending = math.inf if filler else owed
            missed = [] if filler else [s for s in fillers if not s.optional]
            matches = [(s, end) for s, end in moves if applies(s, at, end, now)]
            if at == len(text) and not missed:
                outputs[turn(now)] = min(outputs.get(turn(now), math.inf), total)
            ends = [end for _, end in matches]
            for spec, end in matches:
                preferred = {"longest": max(ends), "shortest": min(ends)}.get(spec.match, end)
                if end == preferred and spec is not filler and all(s is spec for s in missed):
                    for target in spec.targets:
                        scan(end, now + turn(target), total + spec.weight, spec, math.inf)
            due = [end for s, end in matches if not s.optional]
            if at < len(text) and not missed and (specs[0].match == "all" or not due):
                scan(at + 1, now + text[at], total, None, min([pending, *due]))

    scan(0, "", 0, None, math.inf)
    return outputs


@pytest.mark.parametrize("match", ["any", "all", "longest", "shortest"])
@pytest.mark.parametrize("direction", ["ltr", "rtl", "sim"])
def test_rules_follow_their_definition(direction, match):
    for rng in seeds(12):
        specs = [Spec.draw(rng, direction, match) for _ in range(rng.choice([1, 1, 2]))]
        fst = parallel(*(spec.compile() for spec in specs))
        transducer = Transducer(fst)
        for text in TEXTS:
            expected = by_definition(specs, text)
            assert dict(transducer.all(text, 10**6)) == expected, (specs, text)
            if len(text) <= 3:
                assert stock_outputs(fst, text) == expected, (specs, text)


@pytest.mark.parametrize("direction", ["ltr", "rtl", "sim"])
def test_rules_agree_with_cdrewrite(direction):
    for rng in seeds(30):
        source = rng.choice(["a", "b", "ab", "aa", "", any_of("a", "bb")])
        target = rng.choice(["a", "b", "ba"])
        left = rng.choice(["", "a", "b", "ab", text_start()])
        right = rng.choice(["", "a", "b", "ba", text_end()])
        mode = rng.choice(["obl", "obl", "opt"])
        peer = pynini.cdrewrite(
            pynini.cross(source, target), left, right, any_of(*"ab").star, direction, mode
        )
        ours = rule(
            source, target, left=left, right=right, direction=direction, optional=mode == "opt"
        )
        for text in texts_up_to(4):
            assert stock_outputs(ours, text) == stock_outputs(peer, text)


def test_a_cascade_is_the_composition_of_its_rules():
    for rng in seeds(15):
        rules = [Spec.draw(rng, rng.choice(["ltr", "sim"]), "longest").compile() for _ in range(3)]
        whole, in_turn = Transducer(cascade(*rules)), Transducer(*rules)
        for text in TEXTS:
            assert whole.nbest(text, 20) == in_turn.nbest(text, 20)


@pytest.mark.parametrize(
    ("fst", "text", "outputs"),
    [
        (rule("x", "y"), 'x"[x]\\ 😀\U0010ffff', ['y"[y]\\ 😀\U0010ffff']),
        (rule("[", "\\"), "[a]", ["\\a]"]),
        (rule(any_char(), "z"), "pé", ["zz"]),
        (rule("", "-", left=any_char(), right=any_char()), "日本語", ["日-本-語"]),
        (rule(none_of("a"), ""), "a😀ba", ["aa"]),
        (rule(byte.BYTE, "z"), "pé", ["zé"]),
        (rule("a", "b", left="a", direction="sim"), "aaaa", ["abbb"]),
        (rule("a", "b", left="a"), "aaaa", ["abab"]),
        (rule("a", "b", right="a", direction="rtl"), "aaaa", ["baba"]),
        (rule("aa", "x"), "aaa", ["xa"]),
        (rule("aa", "x", direction="rtl"), "aaa", ["ax"]),
        (rule("aa", "x", match="all"), "aaa", ["ax", "xa"]),
        (rule(any_of("a").plus, "x"), "aa", ["x", "xx"]),
        (rule(any_of("a").star, "x", match="longest"), "baac", ["xbxcx"]),
        (rule(lexicon({"m": "x", "mn": "y"}), match="longest"), "mnm", ["yx"]),
        (rule("d", "t", right=pynini.accep("[EOS]")), "dad", ["dat"]),
        (parallel(("a", "b"), rule("b", "a")), "abba", ["baab"]),
        (parallel(("k", "st"), rule("", "i", left="k", direction="sim")), "k", ["sti"]),
        (cascade(rule("a", pynini.accep("[tag]")), rule(pynini.accep("[tag]"), "b")), "éa", ["éb"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_hard_cases(fst, text, outputs):
    assert sorted(stock_outputs(fst, text)) == outputs
    assert sorted(result.output for result in Transducer(fst).all(text)) == outputs


def test_a_rule_that_has_been_used_can_still_be_run_in_parallel():
    used = rule("a", "b")
    assert used.properties(pynini.CYCLIC, True) == pynini.CYCLIC
    assert Transducer(parallel(used, ("b", "a")))("ab") == "ba"


def test_word_boundaries_in_running_text():
    fst = rule("an", "one", left=word_boundary(), right=word_boundary())
    assert Transducer(fst)("an «an» éan and an—an") == "one «one» éan and one—one"


def test_arguments_are_left_unchanged():
    parts = [any_of("a", "é"), any_of("b"), any_of("c").star]
    before = [part.write_to_string() for part in parts]
    rule(parts[0], parts[1], left=parts[2], right=parts[2], weight=2)
    assert [part.write_to_string() for part in parts] == before


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: rule("a"), "needs a target"),
        (lambda: rule(pynini.cross("a", "b"), "c"), "leave out the target"),
        (lambda: rule("a", "b", left=pynini.accep("a", weight=1)), "left context has weights"),
        (lambda: rule("a", "b", direction="up"), "direction must be"),
        (lambda: rule("a", "b", weight=math.nan), "finite"),
        (lambda: rule(text_start(), "b"), "boundary"),
        (lambda: rule(any_of(), "b"), "never apply"),
        (lambda: rule(pynini.accep("日", token_type="utf8"), "b"), "to_labels"),
        (lambda: rule(pynini.accep("é", token_type="utf8"), "b"), "to_labels"),
        (lambda: rule(pynini.accep("a", arc_type="log"), "b"), "tropical"),
        (lambda: parallel(rule("ab", "x"), rule("ba", "y", direction="rtl")), "agree"),
        (lambda: parallel(rule("a", "b").invert()), "unchanged result"),
        (lambda: parallel(*(rule("a", "b", match=m) for m in ("longest", "shortest"))), "agree"),
    ],
)
def test_mistakes_are_named(make, cause):
    with pytest.raises(GrammarError, match=cause):
        make()


def test_a_rule_that_explodes_ends_in_an_error(monkeypatch):
    monkeypatch.setattr(budgets, "MAX_ARCS", 100_000)
    with pytest.raises(LimitError, match="shorten the pattern"):
        rule("x", "y", left="a" + any_of("a", "b") ** 40)
