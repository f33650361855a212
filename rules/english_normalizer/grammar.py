"""A tagger and a verbalizer for dates, money, measures and whole numbers below a million.

tagger        $12.50                          -> money { currency: "$" units: "12" cents: "50" }
verbalizer    money { units: "12" currency: "$" cents: "50" } -> twelve dollars and fifty cents
"""

from functools import reduce
from operator import add

from pynini import cross, project

from fstgrammar import export, optimize
from fstgrammar.rules import any_of, char_range, lexicon, none_of, rule, text_end, text_start


def delete(text):
    return cross(text, "")


def insert(text):
    return cross("", text)


def numbered(words, first, spell=str):
    return lexicon((spell(n), word) for n, word in enumerate(words.split(), first))


unit = numbered("one two three four five six seven eight nine", 1)
teen = numbered(
    "ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen", 10
)
tens = numbered("twenty thirty forty fifty sixty seventy eighty ninety", 2)
two_digits = teen | tens + (delete("0") | insert(" ") + unit)
last_two = two_digits | delete("0") + unit
hundreds = unit + insert(" hundred") + (delete("00") | insert(" ") + last_two)
below_1000 = unit | two_digits | hundreds
last_three = delete("000") | insert(" ") + (hundreds | delete("0") + last_two)
thousands = below_1000 + insert(" thousand") + delete(",").ques + last_three
cardinal = optimize(cross("0", "zero") | below_1000 | thousands)
several = optimize((project(cardinal, "input") - "1") @ cardinal)

irregular = {"one": "first", "two": "second", "three": "third", "five": "fifth"}
irregular |= {"eight": "eighth", "nine": "ninth", "twelve": "twelfth", "ty": "tieth"}
regular = any_of("four", "six", "seven", "ten", "eleven", "teen") + insert("th")
to_ordinal = rule(lexicon(irregular) | regular, right=text_end())
days = lexicon(f"{n:02}" for n in range(1, 32))
day = optimize(days @ last_two @ to_ordinal)
months = "January February March April May June July August September October November December"
month = numbered(months, 1, "{:02}".format)
year = two_digits + insert(" ") + (two_digits | cross("0", "oh ") + unit | cross("00", "hundred"))
year = (project(year, "input") - ("200" + char_range("0", "9"))) @ year
year = optimize(year | ("200" + char_range("0", "9")) @ cardinal)

CURRENCIES = {"$": ("dollar", "cent"), "€": ("euro", "cent"), "£": ("pound", "penny")}
UNITS = {"kg": "kilogram", "g": "gram", "km": "kilometer", "m": "meter", "l": "liter"}


def field(name, value):
    return insert(f' {name}: "') + optimize(project(any_of(value), "input")) + insert('"')


def tagged(name, *parts):
    return insert(f"{name} {{") + reduce(add, parts) + insert(" }")


amount, cents = field("amount", cardinal), field("cents", last_two)
token = any_of(
    tagged(
        "date",
        field("year", year),
        delete("-"),
        field("month", month),
        delete("-"),
        field("day", day),
    ),
    tagged(
        "date",
        field("month", month),
        delete("/"),
        field("day", day),
        delete("/"),
        field("year", year),
    ),
    tagged("money", field("currency", lexicon([*CURRENCIES])), amount, (delete(".") + cents).ques),
    tagged("measure", amount, delete(" ").ques, field("unit", lexicon([*UNITS]))),
    tagged("number", amount),
)
before = text_start() | any_of(" ", "(")
after = any_of(".", ",", ")", "?", "!").star + (text_end() | " ")
export(tagger=rule(token, left=before, right=after, match="longest", direction="sim"))


def said(name, value):
    return delete(f' {name}: "') + value + delete('"')


def spoken(name, *parts):
    return delete(f"{name} {{") + reduce(add, parts) + delete(" }")


def counted(name, numbers, word, between=""):
    """A number, and after any other field the word that it counts."""
    plural = "pence" if word == "penny" else f"{word}s"
    one = said(name, cross(any_of("1", "01"), "one")) + between + insert(f" {word}")
    return one | said(name, numbers) + between + insert(f" {plural}")


def money(sign, major, minor):
    rest = counted("cents", (project(last_two, "input") - "01") @ last_two, minor)
    whole = counted("amount", several, major, said("currency", delete(sign)))
    return spoken("money", whole, (insert(" and ") + rest).ques)


reading = any_of(
    spoken(
        "date",
        said("month", month),
        insert(" "),
        said("day", day),
        insert(", "),
        said("year", year),
    ),
    *(money(sign, *words) for sign, words in CURRENCIES.items()),
    *(
        spoken("measure", counted("amount", several, w, said("unit", delete(u))))
        for u, w in UNITS.items()
    ),
    spoken("number", said("amount", cardinal)),
)
# A brace is read only as part of a token, so fields in the wrong order are rejected, not copied.
export(verbalizer=optimize((reading | none_of("{", "}")).star))
