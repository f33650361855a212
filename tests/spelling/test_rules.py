"""The paper's unstructured classifier, against its definition."""

import math
from collections import Counter
from itertools import product

import pytest

from fstgrammar import InputError, Transducer
from fstgrammar.rules import compile_files
from fstgrammar.spelling import Corrector, align, train
from tests.machines import seeds, texts_up_to
from tests.spelling.samples import OCR, random_pairs, stock_best

pytestmark = pytest.mark.filterwarnings("ignore:nearly all inputs")


def by_definition(aligned, threshold, word):
    def stretches(text, t):
        return [f"#{text}#"[t : t + size] for size in (4, 3, 2) if t + size <= len(text) + 2]

    positions = [(pair, t) for pair in aligned for t in range(len(pair.input))]
    counts = Counter(s for pair, t in positions for s in stretches(pair.input, t))

    def context(text, t):
        return next((s for s in stretches(text, t) if counts[s] >= threshold), text[t])

    choices = []
    for t, letter in enumerate(word):
        own = context(word, t)
        pieces = [p.pieces[u] for p, u in positions if context(p.input, u) == own] or [
            p.pieces[u] for p, u in positions if own in (p.input[u], *stretches(p.input, u))
        ]
        pieces = [p for p in pieces if len(own) > 1 or p == letter or letter not in p] or [letter]
        choices.append([(p, -math.log(n / len(pieces))) for p, n in Counter(pieces).items()])
    outputs = {}
    for way in product(*choices):
        output, cost = "".join(piece for piece, _ in way), sum(cost for _, cost in way)
        outputs[output] = min(cost, outputs.get(output, math.inf))
    return outputs


def test_every_output_has_the_cost_of_section_3_1():
    for rng in seeds(6):
        pairs, threshold = random_pairs(rng), rng.choice([1, 2, 5])
        machines = train(pairs, method="rules", threshold=threshold)
        cascade = Transducer(*machines.values())
        for word in rng.sample(texts_up_to(4, "abé☃"), 40):
            expected = by_definition(align(pairs), threshold, word)
            assert dict(cascade.all(word)) == pytest.approx(expected, abs=0.02)
            assert stock_best(machines, word, 999) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("letters", ["abé", '0%"', "?# ", "ε\u0301\u200d", "\\!😀", "._;"])
def test_written_rules_compile_to_the_same_corrector(letters, tmp_path):
    for rng in seeds(2):
        pairs = [(f"x{a}x", f"x{b}x") for a, b in random_pairs(rng, 12, letters)] + OCR[-3:]
        learned = Corrector(train(pairs, method="rules", threshold=rng.choice([1, 3])))
        (path := tmp_path / "rules.xfst").write_text(learned.description.summary)
        compiled, plain = Corrector(train(path)), Transducer(compile_files(path))
        assert compiled.description.text == learned.description.text
        assert compiled.description.summary == learned.description.summary
        cascade = Transducer(*learned.machines)
        for word in rng.sample(texts_up_to(4, f"x{letters}☃"), 80):
            assert dict(plain.all(word)) == pytest.approx(dict(cascade.all(word)), abs=1e-4)
            assert compiled.correct_words([word]) == learned.correct_words([word])


def test_an_edited_rule_takes_effect(tmp_path):
    text = Corrector(train(OCR, method="rules")).description.summary
    (path := tmp_path / "rules.xfst").write_text(text.replace("regex\n", "regex\nſ -> s ,,\n"))
    assert Corrector(train(path)).correct("ſtil1") == "still"
    with pytest.raises(InputError, match="compiled as they are"):
        train(path, threshold=2)


def test_the_lexicon_chooses_and_else_the_word_stays():
    pairs = [("ax", "bx")] * 3 + [("ax", "cx"), ("ay", "by")]
    corrector = Corrector(train(pairs, method="rules", lexicon=["cx"]))
    assert corrector.suggest("ax") == [("cx", pytest.approx(math.log(4), abs=1e-3))]
    assert corrector.suggest("ay") == [("ay", math.inf)]
