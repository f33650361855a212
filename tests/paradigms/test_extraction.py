"""Paradigms, against the paper and brute force; and their text form."""

import re
from itertools import combinations, pairwise

import pytest

from fstgrammar import FormatError, FstGrammarWarning, InputError
from fstgrammar.paradigms import Table, learn_paradigms, write_paradigms
from fstgrammar.paradigms.subsequence import common_pieces
from fstgrammar.paradigms.text_form import parse_paradigms, spell_pattern
from tests.machines import seeds
from tests.paradigms.samples import ENGLISH, random_tables, random_word, table


def holds(form, pieces):
    return re.search(".*".join(pieces), form) is not None


def brute_best(forms):
    """The length of the longest common subsequences, and the fewest pieces that one has."""
    first = forms[0]
    for size in range(len(first), 0, -1):
        texts = {"".join(some) for some in combinations(first, size)}
        for count in range(size):
            for text in texts:
                for cuts in combinations(range(1, size), count):
                    pieces = [text[a:b] for a, b in pairwise([0, *cuts, size])]
                    if all(holds(form, pieces) for form in forms):
                        return size, count + 1
    return 0, 0


def test_the_subsequence_is_longest_and_has_the_fewest_pieces():
    split = 0
    for rng in seeds(400):
        forms = [random_word(rng, "abc", 7) for _ in range(rng.randint(1, 4))]
        pieces = common_pieces(forms)
        assert (len("".join(pieces)), len(pieces)) == brute_best(forms)
        assert all(holds(form, pieces) for form in forms)
        assert common_pieces(forms[::-1]) == pieces
        split += len(pieces) > 1
    assert split > 40


def test_figure_1():
    (paradigm,) = learn_paradigms(ENGLISH[:2])
    assert paradigm.words == (("dr", "nk"), ("sw", "m"))
    assert paradigm.table(("shr", "nk")) == table("shrink shrank shrunk")


@pytest.mark.parametrize(
    ("forms", "patterns"),
    [
        (
            "avenir aviniendo avino avengo avienes",
            "{1}e{2}ir {1}i{2}iendo {1}i{2}o {1}e{2}go {1}ie{2}es",
        ),
        ("negar negando negado niego niegas", "{1}{2}ar {1}{2}ando {1}{2}ado {1}i{2}o {1}i{2}as"),
        ("ser siendo sido fui era", "ser siendo sido fui era"),
    ],
)
def test_table_1_and_a_table_with_nothing_in_common(forms, patterns):
    (paradigm,) = learn_paradigms(table(forms, "a b c d e"))
    assert [spell_pattern(pattern) for pattern, _ in paradigm.forms] == patterns.split()


def test_tables_regenerate_and_survive_the_text_form():
    for rng in seeds(100):
        tables = list({t.lemma: t for t in random_tables(rng, "ab{}\\#語")}.values())
        paradigms = learn_paradigms(tables)
        again = {(t.lemma, frozenset(t.forms)) for p in paradigms for t in map(p.table, p.words)}
        assert again == {(t.lemma, frozenset(t.forms)) for t in tables}
        assert parse_paradigms(write_paradigms(paradigms), "p") == paradigms


def test_spaces_and_several_forms_in_a_cell():
    forms = (("dreamed", "V;PST"), ("dreamt", "V;PST"), ("will dream", "V;FUT"))
    paradigms = learn_paradigms(Table("dream", forms))
    assert [spell_pattern(p) for p, _ in paradigms[0].forms] == ["{1}ed", "{1}t", "will {1}"]
    assert parse_paradigms(write_paradigms(paradigms), "p") == paradigms


def test_a_search_that_would_explode_is_cut_off_and_loses_nothing():
    rng = next(seeds(1))
    forms = ["stem" + "".join(rng.choices("abcd", k=120)) for _ in range(12)]
    wild = Table("stem" + forms[0][:3:-1], tuple((form, f"C{i}") for i, form in enumerate(forms)))
    with pytest.warns(FstGrammarWarning, match=f"the table of '{wild.lemma[:20]}.*budget"):
        (paradigm,) = learn_paradigms(wild)
    assert paradigm.table(paradigm.words[0]) == wild


TEXT = "fstgrammar paradigms 1\nparadigm p\nlemma {1}i{2}\nform {1}a{2}  V;PST\nword {s}i{ng}\n"


def test_corrected_paradigms_join_new_tables(tmp_path):
    (tmp_path / "p.txt").write_text(f"# Strong verbs\n{TEXT}word ring\n", newline="\r\n")
    (paradigm,) = learn_paradigms([tmp_path / "p.txt", ("swim", "swam", "V;PST")])
    assert (paradigm.name, paradigm.words) == ("p", (("s", "ng"), ("r", "ng"), ("sw", "m")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("form", "from", "p:4: .*Did you mean 'form'"),
        ("{1}a{2}", "{1}a", "p:4: the form has 1 variable"),
        ("{1}a{2}", "{2}a{1}", "p:4: the variables must be"),
        ("{1}a{2}", "{1a{2}", "p:4: the braces"),
        ("  V;PST", "", "p:4: the form has no tags"),
        ("{s}i{ng}", "song", "p:5: 'song' does not fit"),
        ("word {s}i{ng}", "", "p:2: .* needs a `word` line"),
        ("paradigm p\n", "", "p:2: begin with"),
    ],
)
def test_a_malformed_text_form_names_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        parse_paradigms(TEXT.replace(old, new), "p")


def test_a_later_text_form_is_refused():
    with pytest.raises(FormatError, match="paradigms 2"):
        parse_paradigms(TEXT.replace("paradigms 1", "paradigms 2"), "p")
