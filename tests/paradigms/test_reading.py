"""The layouts of inflection tables."""

import unicodedata
from itertools import permutations

import pytest

from fstgrammar import FstGrammarWarning, InputError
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
        WIDE + WIDE,
        ("lemma\tform\ttags\n" + LONG + "\ufeff") * 2 + LONG,
        "Lemma\tWortform\tMerkmale\n" + LONG,
        "# lemma\tform\ttags\n" + LONG.replace("PL\n", "PL\n# checked\n"),
        "lemma\tform\tupos\tfeats\n" + LONG.replace("N;", "N\t"),
        "lemma\tform\tpos\ttags\n" + LONG.replace("N;", "noun\tN;"),
        "lemma\tform\tpos\n" + LONG,
        "id,Lemma,Gloss,pos,SG,PL,Notes\n1,café,bar,N,café,cafés,\n2,ox,bull,N,ox,oxen,rare\n"
        "3,child,kid,N,child,children\n",
        ",lemma,N;SG,N;PL\n0,café,café,cafés\n1,ox,ox,oxen\n2,child,child,children\n",
        "\tcafé\tox\tchild\nN;SG\tcafé\tox\tchild\nN;PL\tcafés\toxen\tchildren\n",
        "fstgrammar paradigms 1\n"
        + "".join(
            f"paradigm {word}\nlemma {{1}}\nform {{1}}  N;SG\nform {{1}}{end}  N;PL\nword {word}\n"
            for word, end in [("café", "s"), ("ox", "en"), ("child", "ren")]
        ),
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
        (LONG + "\tcats\tN;PL\n", ":7: the row has no lemma"),
        (LONG + "cat\tcats\t;\n", ":7: the row has no tags"),
        (LONG + "cat\tca\x01ts\tN;PL\n", ":7: .*control character"),
        (WIDE + "cat,cat,cats,catz\n", ":5:4: 'catz' stands in a column"),
        (WIDE + ",cat,cats\n", ":5: the row has no lemma"),
        ("\n", "no rows"),
        (LONG + "cat\tN;SG\tcat\n", ":7: the tags 'N;SG' stand in another column"),
        ("Grundform\tWortform\tMerkmale\n" + LONG, ":1: .* could be a header"),
        ("walk,walks,walked\nsing,sings,sang\n", ":1: the first row has forms"),
        ("lemma,NOM,GEN,DAT\n", ":1: the table has no rows, only a header"),
        ("lemma,SG,,PL,\n,NOM,GEN,NOM,GEN\n", ":1: the table has no rows, only a header"),
        ("Wort,NOM,GEN,DAT\n", ":1: the table has no rows, only a header"),
        ("lemma,form,tags\n", "the table has no rows, only a header"),
        ("lemma,one,many\n,cat,cats\n", ":2: the row has no lemma"),
        ("lemma,NOM,GEN,DAT\n,Tag,Tages,Tage\n", ":2: the row has no lemma"),
        ("lemma,SG,PL\ngatto,gatto,gatti\n,gatta,gatte\n", ":3: the row has no lemma"),
        (",NOM,GEN,DAT\n,Tag,Tages,Tage\nWeg,Weg,Weges,Wege\n", ":2: the row has no lemma"),
        ("singular,plural\ncat,cats\n", ":1: the row has 2 cells.*--wide"),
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


@pytest.mark.parametrize("mark", ["N/A", "#N/A", "NA", "?", "_", "—"])
def test_a_sign_for_no_form_is_no_form(read, mark):
    assert read(f"lemma,SG,PL\nmilk,milk,{mark}\n") == [Table("milk", (("milk", "SG"),))]


def test_the_lines_of_a_cell_are_its_forms(read):
    (found,) = read('lemma,PST\ndream,"dreamed\ndreamt"\n')
    assert found.forms == (("dreamed", "PST"), ("dreamt", "PST"))


def test_columns_name_those_of_a_spreadsheet(read):
    body = WIDE.partition("\n")[2]
    for text in (body, WIDE, "lemma,one,many\n" + body):
        assert read(text, columns="lemma,N;SG,N;PL") == TABLES
    assert read(WIDE, columns="lemma,-,PL")[1] == Table("ox", (("oxen", "PL"),))
    with pytest.raises(InputError, match="--columns takes each of"):
        read(LONG, columns="lemma,frm,tgs")
    with pytest.raises(InputError, match="the first row has forms"):
        read(LONG, wide=True)
    with pytest.raises(InputError, match="could be a header"):
        read("Nomen,Einzahl,Mehrzahl\n" + body, columns="lemma,N;SG,N;PL")


def test_a_first_row_with_one_tag_is_no_header(read):
    assert read("well\tbetter\tCMPR\n" + LONG) == [Table("well", (("better", "CMPR"),)), *TABLES]
    assert read("Grundform\tWortform\tMerkmale\n" + LONG, header=True) == TABLES


def test_doubtful_columns_get_a_warning(read):
    with pytest.warns(FstGrammarWarning, match="'PL' is read as forms"):
        read("lemma,PL,SG\nox,Ochse,oxen\ncat,Mieze,cats\ndog,Hund,dogs\n")
    with pytest.warns(FstGrammarWarning, match="column 1 is taken for the lemma"):
        read("cats\tcat\tN;PL\noxen\tox\tN;PL\n")


def test_a_column_of_parts_of_speech_keeps_homonyms_apart(read):
    assert read("form\tlemma\tupos\tfeats\nwalks\twalk\tNOUN\tPL\nwalk\twalk\tVERB\t_\n") == [
        Table("walk", (("walks", "NOUN;PL"),)),
        Table("walk", (("walk", "VERB"),)),
    ]


def test_cases_named_n_and_v_are_no_parts_of_speech(read):
    tables = read("lemma,N,G,V\ndominus,dominus,domini,domine\n")
    expected = [Table("dominus", (("dominus", "N"), ("domini", "G"), ("domine", "V")))]
    assert tables == read_tables(tables) == expected
