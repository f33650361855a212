import pytest

from fstgrammar import FstGrammarWarning, InputError
from fstgrammar.files.tables import Column, TableOptions, read_table

WANTED = [Column("input", ("form",)), Column("output"), Column("weight", optional=True)]
ROWS = [("año", 'say "a"', 0.5), ("b", "", 0.0)]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "t").write_text(content)
        table = read_table(tmp_path / "t", WANTED, TableOptions(**options))
        weights = table.numbers("weight", 0.0) if "weight" in table.columns else None
        columns = [table.columns["input"], table.columns.get("output"), weights]
        return list(zip(*filter(None, columns), strict=True))

    return read


@pytest.mark.parametrize(
    "content",
    [
        'año\tsay "a"\t0.5\nb\t\n',
        '\n\naño\tsay "a"\t0,5\t\t\n\t\t\nb\t\t\n\n',
        '"año"\t"say ""a"""\t0.5\n"b"\t""\t0\n',
        'año,"say ""a""",0.5\nb,,\n',
        'año;"say ""a""";0,5\nb;;0,0\n;;\n',
        'sep=|\naño|say "a"|5e-1\nb|\n',
        ' Weight \tnote\tOUTPUT\tForm\n0.5\tx\tsay "a"\taño\n\t\t\tb\n',
        'My words,,\n\ninput,output,weight\naño, "say ""a""", 0.5\nb,\n',
    ],
)
def test_ways_to_write_one_table(read, content):
    assert read(content) == ROWS


def test_a_title_without_a_header_is_skipped_with_a_warning(read):
    with pytest.warns(FstGrammarWarning, match="t:1: 'My words' is skipped"):
        assert read("My words\na\tb\n") == [("a", "b")]


def test_quotes_and_commas_between_tabs_are_text(read):
    assert read('"a"\tb,c\n"\t;\n') == [('"a"', "b,c"), ('"', ";")]


def test_a_word_list_with_a_comma_is_one_column(read):
    assert read("a\nb,c\nd\n") == [("a",), ("b,c",), ("d",)]


def test_rows_above_a_lookalike_header_are_kept(read):
    with pytest.warns(FstGrammarWarning, match="looks like a header"):
        assert read("a\tb\ninput\toutput\n") == [("a", "b"), ("input", "output")]


def test_options_settle_the_reading(read):
    assert read("x\ta\tb\n", columns="-,output,input") == [("b", "a")]
    assert read("Wort\tWord\na\tb\n", header=True) == [("a", "b")]
    assert read("input\toutput\n", header=False) == [("input", "output")]
    assert read("a,N;PL\n", delimiter="comma") == [("a", "N;PL")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no rows"),
        ("a\tb\n\nc\nd\te\n", "t:3: the row has 1 cell"),
        ("a\tb\t1\tx\n", "t:1: the row has 4 cells"),
        ("a\tb\t1\nc\td\tN;PL\n", "t:2: the weight 'N;PL' is not a finite number.*--columns"),
        ("a\tb\tnan\n", "not a finite number"),
        ("a\tb\t1,234\n", "decimals or thousands"),
        ("cats,N;PL\ncat,N;SG\n", "--delimiter"),
        ('a,b\n"c,d\ne,f\n', "t:2: the row cannot be split"),
    ],
)
def test_faults_and_doubts_are_named(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_wrong_column_names(read):
    for names in ("input,input", "lemma,input", "output"):
        with pytest.raises(InputError, match="--columns takes"):
            read("a\tb\n", columns=names)


def test_a_spreadsheets_quotes_between_tabs(read):
    assert read('a\t"say ""a"""\nb\t"c, d"\n') == [("a", 'say "a"'), ("b", "c, d")]
    with pytest.warns(FstGrammarWarning, match="t:2: the quotes around .* --delimiter tab"):
        assert read('a\tb\nc\t"d, e"\n') == [("a", "b"), ("c", "d, e")]
    assert read('a\tb\nc\t"d, e"\n', delimiter="tab") == [("a", "b"), ("c", '"d, e"')]


@pytest.mark.parametrize("cell", ["1,500.5", "1.500,5", "1\xa0500,5", "1'500.5", "１５００．５"])
def test_ways_to_write_a_number(read, cell):
    assert read(f"a\tb\t{cell}\n") == [("a", "b", 1500.5)]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["2,5", "1.200"], "t:2: the point in '1.200' could mark"),
        (["1,200", "1,200,000"], "t:1: the comma in '1,200' could mark"),
        (["10²"], "not a finite number"),
        (["1,2,3"], "not a finite number"),
    ],
)
def test_numbers_in_doubt(read, cells, cause):
    with pytest.raises(InputError, match=cause):
        read("".join(f"a\tb\t{cell}\n" for cell in cells))


def test_a_row_of_totals_is_no_entry(read):
    with pytest.raises(InputError, match="t:3: the last row is the total"):
        read("a\tb\t1\nc\td\t2\nTotal\t\t3\n")
    assert read("a\tb\t1\nc\td\t2\ntotal\tsum\t2\n")[-1] == ("total", "sum", 2)
