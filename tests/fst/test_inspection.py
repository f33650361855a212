import math

import pynini
import pytest

from fstgrammar import InputError, LimitError, Transducer, diff, sample, to_labels, words
from fstgrammar.fst.inspection import comparison
from fstgrammar.rules import any_char, any_of, cascade, category, lexicon, rule
from tests.machines import brute_outputs, log_plus, machine, random_arcs, seeds, texts_up_to

WIDE = pynini.string_map([("a", "a"), ("日", "b")]).star


def close(one, other):
    return one.keys() == other.keys() and all(abs(one[k] - other[k]) < 1e-4 for k in one)


@pytest.mark.parametrize(("arc_type", "plus"), [("standard", min), ("log", log_plus)])
def test_diff_finds_the_shortest_input_of_brute_force(arc_type, plus):
    wide, differing = pynini.arcmap(WIDE, map_type="to_log") if plus is log_plus else WIDE, 0
    for rng in seeds(80):
        arcs, finals = random_arcs(rng, [0, 0.5, 1], epsilon_cycles=False)
        changed = list(arcs)
        changed[rng.randrange(len(arcs))] = (*rng.choice(arcs)[:2], *rng.choice(arcs)[2:])
        if any(not read and source >= target for source, read, *_, target in changed):
            continue

        def differs(text, sets=(arcs, changed), finals=finals):
            return not close(*(brute_outputs(a, finals, text, plus, 60, 60) for a in sets))

        expected = next(filter(differs, texts_up_to(4)), None)
        try:
            # One letter takes three bytes, so that the fewest bytes are not the fewest characters.
            found = diff(*(wide @ machine(a, finals, arc_type) for a in (arcs, changed)))
        except LimitError:
            assert expected is None
            continue
        if expected is None:
            assert found is None or len(found.input) > 4
            continue
        differing += 1
        assert found.is_shortest
        assert len(found.input) == len(expected)
        text = found.input.replace("日", "b")
        assert differs(text)
        for some, cost in zip((arcs, changed), found.costs, strict=True):
            outputs = brute_outputs(some, finals, text, plus, 60, 60)
            assert cost == pytest.approx(outputs.get(found.output, math.inf), abs=1e-4)
    assert differing > 10


def test_diff_counts_characters_and_only_valid_text():
    assert diff(any_of("ab", "日"), "xyz").input == "日"
    every_byte = machine([(0, byte, byte, 0, 0) for byte in range(1, 256)], {0: 0})
    assert diff(every_byte, any_char().star) is None
    found = diff(rule("a", "b", left=any_char() + any_char()), rule("a", "b", left=any_char()))
    assert len(found.input) == 2
    assert found.input.isprintable()
    assert found.outputs == (((found.input, 0),), ((found.input[0] + "b", 0),))


def test_diff_proves_agreement_across_orders_and_kinds_of_labels():
    one, other = rule("ä", "a"), rule("b", "pp", right="c")
    assert diff(cascade(one, other), cascade(other, one)) is None
    pairs = lexicon([("año", "year"), ("日", "day")])
    for kind in ("codepoint", "symbol"):
        assert diff(pairs, to_labels(pairs, kind)) is None


def test_diff_says_what_it_cannot_decide(monkeypatch):
    def undecided_when_large(a, b, **options):
        if a.graph.num_states > 4:
            raise LimitError("")
        return real(a, b, **options)

    real = comparison.find_difference
    monkeypatch.setattr(comparison, "find_difference", undecided_when_large)
    with pytest.raises(LimitError, match=r"cannot decide.*up to 2 characters"):
        diff(*(any_of(*("a" * size for size in range(end))) for end in (8, 9)))
    cycle = machine([(i, "a", "a", 0, (i + 1) % 4) for i in range(4)], {0: 0, 1: 0})
    found = diff(cycle, any_of("", "a", "a" * 4, "a" * 5))
    assert (found.input, found.is_shortest) == ("a" * 8, False)


def test_words_and_samples_agree_with_brute_force():
    for rng in seeds(60):
        arcs, finals = random_arcs(rng, [-1, 0, 2], epsilon_cycles=False)
        fst = machine(arcs, finals)
        outputs = {text: brute_outputs(arcs, finals, text, min, 60, 60) for text in texts_up_to(3)}
        inputs = [text for text in outputs if outputs[text]]
        pairs = [(a, b) for a in inputs for b in sorted(outputs[a], key=lambda b: (len(b), b))]
        assert words(fst, max_length=3) == inputs
        assert words(pynini.invert(fst), side="output", max_length=3) == inputs
        assert words(fst, 50, side="pairs", max_length=3) == pairs[:50]
        if inputs:
            assert set(sample(fst, side="pairs", max_length=3)) <= set(pairs)


def test_words_says_whether_it_is_cut_short():
    fst = any_of("bb", "日", "a", "\x01")
    assert words(fst) == ["a", "日", "\x01", "bb"]
    cut = [words(fst, 4), words(fst, 3), words(fst, max_length=2), words(fst, max_length=1)]
    assert [found.truncated for found in cut] == [False, True, False, True]
    assert words(pynini.Fst()) == sample(pynini.Fst()) == []
    assert words(pynini.accep("a" * 5000)) == ["a" * 5000]


def test_rules_that_copy_everything_give_printable_text():
    fst = rule("ä", "ae")
    listed = words(fst, 300)
    assert listed[:3] == ["", " ", "!"]
    assert all(text.isprintable() for text in listed)
    assert words(any_char() ** 9 + "\n", 1) == [" " * 9 + "\n"]
    pairs = sample(fst, 50, side="pairs")
    assert all(a.isprintable() and Transducer(fst)(a) == b for a, b in pairs)
    assert any("ä" in text for text, _ in pairs)
    assert all(text.isalpha() for text in sample(category("L").plus))


def test_sample_is_seeded_and_bounded():
    fst = any_of(*"abc").plus + "xyz"
    assert sample(fst, seed=1) == sample(fst, seed=1) != sample(fst, seed=2)
    assert {len(text) for text in sample(fst, 50, max_length=5)} == {4, 5}
    with pytest.raises(InputError, match="has 4 characters"):
        sample(fst, max_length=3)
