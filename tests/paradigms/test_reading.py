"""The layouts of inflection tables."""

import unicodedata
from itertools import permutations

import pytest

from fstgrammar import InputError
from fstgrammar.paradigms import Analyzer, Table, read_tables, train

TABLES = [
    Table("café", (("café", "N;SG"), ("cafés", "N;PL"))),
    Table("ox", (("ox", "N;SG"), ("oxen", "N;PL"))),
    Table("child", (("child", "N;SG"), ("children", "N;PL"))),
]
ROWS = [(t.lemma, *form) for t in TABLES for form in t.forms]
LONG = "".join("\t".join(row) + "\n" for row in ROWS)
WIDE = "lemma,N;SG,N;PL\ncafé,café,cafés\nox,ox,oxen\nchild,child,children\n"


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        (tmp_path / "t.tsv").write_text(text)
        return read_tables(tmp_path / "t.tsv", **options)

    return run


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG.replace("PL\n", "PL\n\n"),
        LONG.replace("\n", "\n\n"),
        LONG + LONG.replace("N;PL", "PL;N"),
        LONG.replace("\t", ","),
        LONG.replace("\t", ",").replace("N;PL", '"N;PL"'),
        LONG.replace("\t", " \t "),
        "Lemma\tForm\tFeatures\n" + LONG,
        unicodedata.normalize("NFD", LONG),
        WIDE,
        WIDE.replace(",", "\t"),
        WIDE.replace("lemma", ""),
        "Nouns,,\n" + WIDE,
    ],
)
def test_layouts(read, text):
    assert read(text) == TABLES


@pytest.mark.parametrize("order", [*permutations(range(3))])
def test_any_order_of_columns(read, order):
    text = "".join("\t".join(row[i] for i in order) + "\n" for row in ROWS)
    names = [("lemma", "form", "tags")[i] for i in order]
    assert read(text) == read("\t".join(names) + "\n" + text) == TABLES
    assert read(text, columns=",".join(names)) == TABLES


def test_a_spreadsheets_cells_may_be_empty_or_hold_several_forms(read):
    (found,) = read("lemma\tPST\tFUT\tIMP\tPTCP\ndream\tdreamed/dreamt\twill dream\t-\t\n")
    assert found.forms == (("dreamed", "PST"), ("dreamt", "PST"), ("will dream", "FUT"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG + "cat\tcats\n", ":7: the row has 2 cells"),
        (LONG + "cat\tcats\tN;PL\tmore\n", ":7: the row has 4 cells"),
        (LONG + "cat\t\tN;PL\n", ":7: the row has no form"),
        (LONG + "cat\tcats\t;\n", ":7: the row has no tags"),
        (LONG + "cat\tca\x01ts\tN;PL\n", ":7: .*control character"),
        (WIDE + "cat,cat,cats,catz\n", ":5:4: 'catz' stands in a column"),
        (WIDE + ",cat,cats\n", ":5: the row has no lemma"),
        ("\n", "no rows"),
    ],
)
def test_a_malformed_row_names_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_repeats_and_the_order_of_tags_make_no_second_analysis(read):
    analyzer = Analyzer(train(read("ox\toxen\tN;PL\nox\toxen\tN;PL\nox\toxen\tPL;N\n")))
    assert analyzer.analyze("oxen") == [("ox", "N;PL", 0, "attested")]


def test_homonyms_stay_apart(read):
    verb = "ox\tox\tV;NFIN\nox\toxed\tV;PST\n"
    assert read(LONG + verb) == [*TABLES, Table("ox", (("ox", "V;NFIN"), ("oxed", "V;PST")))]
    other = "\nox\tox\tN;SG\nox\toxes\tN;PL\n"
    assert read(LONG + other) == [*TABLES, Table("ox", (("ox", "N;SG"), ("oxes", "N;PL")))]
