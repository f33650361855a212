"""The grammars in rules/, through our runtime and through stock Pynini."""

from pathlib import Path

import pynini
import pytest

import fstgrammar
from fstgrammar.build import build_file
from tests.machines import seeds, stock_outputs

RULES = Path(__file__).parents[2] / "rules"
NAMES = """zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen
    fifteen sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty
    seventy eighty ninety"""
SMALL = dict(zip([*range(20), *range(20, 100, 10)], NAMES.split(), strict=True))
SCALES = {10**12: "trillion", 10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred"}


def spell(number):
    for size, name in SCALES.items():
        if number >= size:
            return f"{spell(number // size)} {name} {spell(number % size)}".removesuffix(" zero")
    return SMALL.get(number) or f"{SMALL[number // 10 * 10]}-{SMALL[number % 10]}"


@pytest.fixture(scope="module")
def numbers(tmp_path_factory):
    path = tmp_path_factory.mktemp("numbers") / "numbers.far"
    build_file(RULES / "english_numbers/grammar.py", path)
    return path


def test_finnish_harmony(tmp_path):
    build_file(RULES / "finnish_harmony/grammar.py", tmp_path / "harmony.fst")
    ours, stock = (
        fstgrammar.load(tmp_path / "harmony.fst"),
        pynini.Fst.read(tmp_path / "harmony.fst"),
    )
    # The first two are Gorman's.
    cases = {
        "kädellA": "kädellä",
        "verollA": "verolla",
        "tiellAkO": "tielläkö",
        "puhunUt": "puhunut",
    }
    for underlying, surface in {**cases, "talossA tiellA ☃": "talossa tiellä ☃"}.items():
        assert dict(ours.all(underlying)) == stock_outputs(stock, underlying) == {surface: 0}


def test_whole_numbers_to_words_and_back(numbers):
    values = [*range(1200)]
    values += [
        int("".join(rng.choices("0000123456789", k=rng.randint(4, 15)))) for rng in seeds(500)
    ]
    names = list(map(spell, values))
    to_words, to_digits = (fstgrammar.load(numbers, key) for key in ("to_words", "to_digits"))
    for digits in (map(str, values), (f"{value:,}" for value in values)):
        assert to_words.batch(digits, nbest=2) == [[(name, 0)] for name in names]
    assert to_digits.batch(names, nbest=2) == [[(str(value), 0)] for value in values]


@pytest.mark.parametrize(
    ("key", "text", "output"),
    [
        ("to_words", "1st, 12th, 20th, 101st", "first, twelfth, twentieth, one hundred first"),
        ("to_words", "π ≈ 3.14.", "π ≈ three point one four."),
        ("to_words", "B52 or 007?", "B52 or zero zero seven?"),
        ("to_digits", "someone paid one hundred and five euros", "someone paid 105 euros"),
        ("to_digits", "the twenty third and the eleventh", "the 23rd and the 11th"),
    ],
)
def test_numbers_in_running_text(numbers, key, text, output):
    assert fstgrammar.load(numbers, key).all(text) == [(output, 0)]
    assert stock_outputs(pynini.Far(numbers)[key], text) == {output: 0}
