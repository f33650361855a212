"""English numbers to words and back, in running text.

    to_words    1,204 -> one thousand two hundred four      23rd -> twenty-third
                3.14 -> three point one four                007 -> zero zero seven
    to_digits   one hundred and five -> 105                 twenty third -> 23rd

Whole numbers have names up to the trillions, on the short scale.
"""

from pathlib import Path

from pynini import cross, invert

from fstgrammar import export, optimize
from fstgrammar.rules import (
    any_of,
    cascade,
    char_range,
    lexicon,
    priority_union,
    rule,
    word_boundary,
)


def delete(text):
    return cross(text, "")


def insert(text):
    return cross("", text)


digit = char_range("0", "9")
names = lexicon(Path(__file__).with_name("names.tsv"))
unit = digit @ names
tens = (char_range("2", "9") + insert("0")) @ names


def cardinals(hyphen, before_tens, comma):
    """From digits without leading zeros to words, given what joins their parts."""
    two_digits = ((digit + digit) @ names) | (tens + insert(hyphen) + unit)
    last_two = two_digits | (delete("0") + unit)
    hundreds = unit + insert(" hundred") + (delete("00") | (insert(before_tens) + last_two))
    first_group = unit | two_digits | hundreds
    later_group = (insert(" ") + hundreds) | (delete("0") + insert(before_tens) + last_two)

    number, tail = first_group, delete(comma) + (delete("000") | later_group)
    for scale in (" thousand", " million", " billion", " trillion"):
        number = number | (first_group + insert(scale) + tail)
        tail = delete(comma) + (delete("000") | (later_group + insert(scale))) + tail
    return optimize(number | cross("0", "zero"))


irregular = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
    "y": "ieth",
}
letters = (char_range("a", "z") | any_of(" ", "-")).star
ordinal_word = priority_union(letters + lexicon(irregular), letters + insert("th"))

figures = (digit | ",").star
ordinal_suffix = priority_union(
    figures + "1" + digit + insert("th"),
    figures + lexicon({"1": "1st", "2": "2nd", "3": "3rd"}),
    figures + insert("th"),
)

one_by_one = (insert(" ") + (unit | cross("0", "zero"))).plus


def numbers(cardinal):
    decimal = cardinal + cross(".", " point") + one_by_one
    ordinal = cascade(invert(ordinal_suffix), cardinal, ordinal_word)
    return cardinal | decimal | ordinal


# Other runs of digits, too long or with a leading zero, are read out one by one.
written = numbers(cardinals("-", " ", "") | cardinals("-", " ", ","))
written = priority_union(written, (unit | cross("0", "zero")) + one_by_one)
spoken = invert(numbers(cardinals(any_of("-", " "), any_of(" ", " and "), "")))

edge = word_boundary()
to_words = rule(written, left=edge, right=edge, match="longest", direction="sim")
to_digits = rule(spoken, left=edge, right=edge, match="longest", direction="sim")

export(to_digits=to_digits, to_words=to_words)
