"""Tables as linguists keep them: with remarks, several headers and marks of doubt."""

import pytest

from fstgrammar import FstGrammarWarning
from fstgrammar.paradigms import Analyzer, read_tables, train
from tests.files.spreadsheets import workbook

LATIN = {
    "rosa": ["rosa", "rosae", "rosae", "rosarum"],
    "dominus": ["dominus", "domini", "domini", "dominorum"],
    "rex": ["rex", "regis", "reges", "regum"],
}
CELLS = [("SG", "NOM"), ("SG", "GEN"), ("PL", "NOM"), ("PL", "GEN")]
EXPECTED = [(w, [(f, set(c)) for f, c in zip(fs, CELLS, strict=True)]) for w, fs in LATIN.items()]
BODY = "".join(f"{word},{','.join(forms)}\n" for word, forms in LATIN.items())
ITALIAN = [("porta", "porte"), ("gatto", "gatti"), ("cane", "cani"), ("libro", "libri")]


def long(header, row):
    """`first` is the lemma on its first row only, and `once` the number on its first row only."""
    return header + "".join(
        row.format(
            lemma=word,
            first=word * (i == 0),
            form=forms[i],
            number=number,
            once=number * (i % 2 == 0),
            case=case,
            id=10 * n + i,
        )
        + "\n"
        for n, (word, forms) in enumerate(LATIN.items())
        for i, (number, case) in enumerate(CELLS)
    )


def grid(header, repeats):
    return header + "".join(
        f"{word * (repeats or not i)},{number},{forms[2 * i]},{forms[2 * i + 1]}\n"
        for word, forms in LATIN.items()
        for i, number in enumerate(("SG", "PL"))
    )


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.csv"


@pytest.fixture
def read(path):
    def run(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        tables = read_tables(path, **options)
        return [(t.lemma, [(f, set(tags.split(";"))) for f, tags in t.forms]) for t in tables]

    return run


@pytest.mark.parametrize(
    "content",
    [
        long("lemma,form,case,number\n", "{lemma},{form},{case},{number}"),
        long("lemma,form,case,number\n", "{first},{form},{case},{number}"),
        long("lemma,number,case,form\n", "{first},{once},{case},{form}"),
        long("lemma,form,tag,tag\n", "{lemma},{form},{case},{number}"),
        long("lemma,form,tags,number\n", "{lemma},{form},{case},{number}"),
        long("lemma,form,sija,luku\n", "{lemma},{form},{case},{number}"),
        long("noun,form,case,number\n", "{lemma},{form},{case},{number}"),
        long("word,form,case,number\n", "{lemma},{form},{case},{number}"),
        long("Lemma,Wortform,Kasus,Numerus\n", "{first},{form},{case},{number}"),
        long(
            "id,lemma,IPA,form,case,number,class\n",
            "{id},{lemma},/{form}/,{form},{case},{number},3",
        ),
        long("", "{lemma}\t{form}\t{case}\t{number}"),
        long("", "{first}\t{form}\t{case};{number}"),
        long("", "{lemma}\t{form}\t{case};{number}\t{lemma}|{form:.2}"),
        "lemma,SG,,PL,\n,NOM,GEN,NOM,GEN\n" + BODY,
        "lemma,SG,SG,PL,PL\nlemma,NOM,GEN,NOM,GEN\n" + BODY,
        "Nouns\n,SG,,PL,\nlemma,NOM,GEN,NOM,GEN\n" + BODY,
        "Noun,SG,,PL,\n,NOM,GEN,NOM,GEN\n" + BODY,
        "SG,,PL,,lemma\nNOM,GEN,NOM,GEN,\n"
        + "".join(f"{','.join(f)},{w}\n" for w, f in LATIN.items()),
        ",SG,,PL,\n,NOM,GEN,NOM,GEN\n" + BODY,
        ("lemma,SG,,PL,\n,NOM,GEN,NOM,GEN\n" + BODY) * 2,
        "lemma,SG,,PL,,\n,NOM,GEN,NOM,GEN,notes\n" + BODY.replace("\n", ",checked\n"),
        "lemma,Forms,,,\n,SG,,PL,\n,NOM,GEN,NOM,GEN\n" + BODY,
        grid("lemma,number,NOM,GEN\n", repeats=True),
        grid("lemma,luku,NOM,GEN\n", repeats=False),
        "number,case,rosa,dominus,rex\nSG,NOM,rosa,dominus,rex\n,GEN,rosae,domini,regis\n"
        "PL,NOM,rosae,domini,reges\n,GEN,rosarum,dominorum,regum\ngloss,,rose,lord,king\n",
        workbook(
            [["lemma", "SG", None, "PL"], [None, "NOM", "GEN", "NOM", "GEN"]]
            + [[word, *forms] for word, forms in LATIN.items()],
            merged=["A1:A2", "B1:C1", "D1:E1"],
        ),
    ],
    # A workbook begins with its time, and all workers must give a test one name.
    ids=lambda content: repr(content[:40]) if isinstance(content, str) else "workbook",
)
def test_layouts(read, content):
    assert read(content) == EXPECTED


def test_columns_name_several_of_tags(read):
    text = long("", "{form},{case},{id},{lemma},{number}")
    assert read(text, columns="form,case,-,lemma,number") == EXPECTED


def test_a_blank_tag_is_none_where_the_rows_stay_apart(read):
    text = "lemma,form,tense,person\ngo,goes,PRS,3\ngo,went,PST,\n"
    assert read(text) == [("go", [("goes", {"PRS", "3"}), ("went", {"PST"})])]


def test_a_subject_is_no_object(read):
    text = "lemma,form,subject,object\nona,ninamwona,1SG,3SG\nona,ananiona,3SG,1SG\n"
    cells = [{"subject=1SG", "object=3SG"}, {"subject=3SG", "object=1SG"}]
    assert [tags for _, tags in read(text)[0][1]] == cells
    text = "lemma,1SG,,3SG,\n,2SG,3SG,1SG,3SG\nona,ninakuona,ninamwona,ananiona,anamwona\n"
    cells = [{"1SG", "2SG"}, {"1SG>3SG"}, {"3SG>1SG"}, {"3SG"}]
    assert [tags for _, tags in read(text)[0][1]] == cells


def test_another_header_begins_other_cells(read):
    found = read("lemma,SG,PL\ncat,cat,cats\n\nlemma,PRS,PST\nwalk,walks,walked\n")
    assert found[1:] == [("walk", [("walks", {"PRS"}), ("walked", {"PST"})])]


def beside(header, cells):
    rows = (f"{sg}\t{cell}\t{sg}\t{pl}\n" for (sg, pl), cell in zip(ITALIAN, cells, strict=True))
    return f"lemma\t{header}\tSG\tPL\n" + "".join(rows)


NOUNS = [(sg, [(sg, {"SG"}), (pl, {"PL"})]) for sg, pl in ITALIAN]


@pytest.mark.parametrize(
    "header",
    ["IPA", "Pron.", "PL (IPA)", "English gloss", "Übersetzung", "Freq.", "noun class", "Source"],
)
def test_a_header_shows_a_column_that_is_no_form(read, path, header):
    assert read(beside(header, ["pɔrta", "gatto", "kane", "libro"])) == NOUNS
    assert Analyzer(train(path)).inflect("porta", "PL") == ["porte"]


@pytest.mark.parametrize(
    ("cells", "what"),
    [
        (["/porta/", "/gatto/", "/kane/", "/libro/"], "a transcription"),
        (["pɔrta", "gatːo", "kaːne", "libro"], "a transcription"),
        (["door", "cat", "dog", "book"], "words unlike their lemmas"),
        (["дверь", "кот", "собака", "книга"], "another script"),
        (["120", "7", "1,300", "55"], "numbers"),
        (["I", "II", "II", "I"], "classes"),
        (["port-a", "gatt-o", "can-e", "libr-o"], "words cut into pieces"),
        (["la porta è chiusa", "un gatto nero", "il cane abbaia", "leggo quel libro"], "sentences"),
    ],
)
def test_its_cells_show_a_column_that_is_no_form(read, cells, what):
    with pytest.warns(
        FstGrammarWarning, match=f"'extra' is skipped, since it seems to hold {what}"
    ):
        assert read(beside("extra", cells)) == NOUNS
    assert len(read(beside("extra", cells), columns="lemma,-,SG,PL")[0][1]) == 2


def test_a_column_in_doubt_is_named_and_columns_settle_it(read):
    text = beside("Spanish", ["puerta", "gato", "can", "libro"])
    with pytest.warns(FstGrammarWarning, match="'Spanish' is read as forms"):
        read(text)
    assert read(text, columns="lemma,ES,SG,PL")[0][1][0] == ("puerta", {"ES"})


def test_long_forms_and_unknown_tags_are_forms(read):
    text = (
        "lemma,çoğul,ayrılma\nev,evler,evlerimizden\nat,atlar,atlarımızdan\nsu,sular,sularımızdan\n"
    )
    assert read(text)[0] == ("ev", [("evler", {"çoğul"}), ("evlerimizden", {"ayrılma"})])


@pytest.mark.parametrize(
    ("cell", "forms"),
    [
        ("dreamed ~ dreamt", ["dreamed", "dreamt"]),
        ("dreamed or dreamt", ["dreamed", "dreamt"]),
        ("dreamed (dreamt)", ["dreamed", "dreamt"]),
        ("dreamed; dreamt", ["dreamed", "dreamt"]),
        ("dream(e)d", ["dreamed", "dreamd"]),
        ("dream or not", ["dream or not"]),
    ],
)
def test_alternatives(read, cell, forms):
    assert read(f"lemma\tPST\ndream\t{cell}\n") == [("dream", [(f, {"PST"}) for f in forms])]


def test_alternatives_on_a_row_of_their_own(read):
    found = read("lemma,PRS,PST\ndream,dreams,dreamed\n,,dreamt\n")
    assert found == [("dream", [("dreams", {"PRS"}), ("dreamed", {"PST"}), ("dreamt", {"PST"})])]


@pytest.mark.parametrize(
    ("cell", "forms"),
    [
        *((cell, []) for cell in ["*pepi", "pepi?", "?pepi", "†pepi", "(none)", "[pepi]", "none"]),
        *((cell, []) for cell in ["0", "??", "-i"]),
        *((cell, ["pepi"]) for cell in ["pepi (rare, old)", "pepi/*pepe", "pepi/-e", "pepi!"]),
    ],
)
def test_a_doubtful_cell_is_named_with_its_line(read, cell, forms):
    with pytest.warns(FstGrammarWarning, match=r"t.csv:3: '.*' is (skipped|read as 'pepi')"):
        found = read(f"lemma\tSG\tPL\ncane\tcane\tcani\npepe\tpepe\t{cell}\n")
    assert found[1] == ("pepe", [("pepe", {"SG"}), *((form, {"PL"}) for form in forms)])


@pytest.mark.parametrize(
    "row", ["*wulfaz\t*wulfōz\tN;PL", "gelmek\tgelir mi?\tV;INTR", "ma?a\tma?a?\tN;PL"]
)
def test_marks_that_belong_to_the_spelling(read, row):
    assert read(row + "\n")[0][1][0][0] == row.split("\t")[1]


def test_blank_forms_are_skipped_and_many_are_counted(read):
    with pytest.warns(FstGrammarWarning) as caught:
        found = read("go\twent\tV;PST\n" + "go\t\tV;FUT\n" * 25)
    assert found == [("go", [("went", {"V", "PST"})])]
    assert "t.csv:2: the row has no form" in str(caught[0].message)
    assert len(caught) == 21
    assert "5 more" in str(caught[-1].message)


def test_the_report_says_how_a_file_was_read(read, path):
    said = []
    read("id,lemma,pos,IPA,SG,PL\n1,porta,N,pɔrta,porta,porte\n", report=said.append)
    read("lemma,form,case,number,gloss\nrex,regis,GEN,SG,king\n", report=said.append)
    assert said == [
        f"{path}: a row for each lemma\n  lemma:   lemma\n  forms:   SG, PL\n  tags:    pos\n"
        "  skipped: id, IPA",
        f"{path}: a row for each form\n  lemma:   lemma\n  forms:   form\n  tags:    case, number\n"
        "  skipped: gloss",
    ]
