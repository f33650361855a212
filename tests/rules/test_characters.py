import sys
import unicodedata

import pytest

from fstgrammar import GrammarError, Transducer
from fstgrammar.rules import any_char, any_of, category, char_range, none_of

EDGES = [0x7F, 0x80, 0x7FF, 0x800, 0xD7FF, 0xE000, 0xFFFF, 0x10000, sys.maxunicode]
SAMPLE = [
    chr(code)
    for code in (*range(1, 0x900), *range(0x900, sys.maxunicode, 37), *EDGES)
    if not 0xD800 <= code <= 0xDFFF
]


@pytest.mark.parametrize(
    ("fst", "holds"),
    [
        (any_char(), lambda c: True),
        (char_range("é", "😀"), lambda c: "é" <= c <= "😀"),
        (category("Lu", "N"), lambda c: unicodedata.category(c) in ("Lu", "Nd", "Nl", "No")),
        (none_of("[", category("L")), lambda c: c != "[" and not c.isalpha()),
        (any_of("\\", char_range("0", "9")), lambda c: c in "\\0123456789"),
    ],
    ids=["any", "range", "category", "none", "union"],
)
def test_a_class_has_exactly_its_characters(fst, holds):
    transducer = Transducer(fst)
    assert transducer.batch(SAMPLE) == [c if holds(c) else None for c in SAMPLE]
    assert transducer.batch(["", "11"]) == [None, None]


def test_changing_a_class_does_not_change_the_next():
    any_char().closure()
    assert not Transducer(any_char()).accepts("ab")


@pytest.mark.parametrize(
    "make", [lambda: none_of("aeiou"), lambda: char_range("z", "a"), lambda: category("Letter")]
)
def test_mistakes_are_refused(make):
    with pytest.raises(GrammarError):
        make()
