import pytest

from fstgrammar import InputError, Transducer
from fstgrammar.rules import any_of, lexicon, rule
from fstgrammar.testing import check, read_cases


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.fsttest").write_text(text)
        return read_cases(tmp_path / "a.fsttest")

    return read


@pytest.mark.parametrize(
    ("line", "text", "outputs"),
    [
        ("  two  words\t->\t[x]\\ ", "two  words", ["[x]\\"]),
        ('"" => "a | b" | " \\"c\\n" | "REJECT"', "", ["a | b", ' "c\n', "REJECT"]),
        ("[a] -> [b]", "[a]", ["[b]"]),
        ("a->b|c -> d # e", "a->b|c", ["d # e"]),
        ('5" -> 6"', '5"', ['6"']),
        ("REJECT -> REJECT", "REJECT", []),
    ],
)
def test_texts(read, line, text, outputs):
    (case,) = read(f"# comment\n\n{line}")
    assert (case.line, case.input, [e.output for e in case.expected]) == (3, text, outputs)


@pytest.mark.parametrize(
    ("heading", "subject"),
    [
        ("[a]", ("a", None, False)),
        ("[ a:b inverse ]", ("a", "b", True)),
        ("[my models/a.far:b]", ("my models/a.far", "b", False)),
        ("[verbs-inverse]", ("verbs-inverse", None, False)),
        ("[inverse]", ("inverse", None, False)),
    ],
)
def test_headings(read, heading, subject):
    (case,) = read(f"{heading}\na -> b")
    assert (case.subject.name, case.subject.key, case.subject.inverse) == subject


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a->b", "1:1: expected a"),
        ("a ->", "1:5: a text is missing"),
        ("a -> b | c", "1:3: -> takes the one best"),
        ("a -> b -> c", "1:8: -> cannot stand here"),
        ("a | b -> c", r"1:3: \| cannot stand here"),
        ("a => b | REJECT", "1:10: REJECT stands alone"),
        ('a -> "b" c', "1:6: a quoted text"),
        ("a -> b :: 1,500", "1:11: the cost '1,500'"),
        ("# nothing", "has no case"),
    ],
)
def test_mistakes(read, line, message):
    with pytest.raises(InputError, match=message):
        read(line)


@pytest.mark.parametrize(
    ("line", "difference"),
    [
        ("a -> xy", ""),
        ("a => z :: 1.5 | xy :: 0", ""),
        ("a ~> z", ""),
        ("a !> q", ""),
        ("b !> q", ""),
        ("b -> REJECT", ""),
        ("a -> xz", 'expected "xz" got "xy" ^'),
        ("a -> z", 'expected "z" got "xy" ^'),
        ("a => xy | q", 'missing "q" unexpected "z" :: 1.5'),
        ("a ~> q", 'missing "q" got "xy" | "z" :: 1.5'),
        ("a !> q | z", 'forbidden "z" :: 1.5'),
        ("a -> xy :: 2", 'cost "xy" costs 0, not 2'),
        ("a -> REJECT", 'expected no output got "xy" | "z" :: 1.5'),
        ("b -> x", "expected \"x\" got rejected 'b': no path reads 'b' (U+0062) at position 0"),
    ],
)
def test_verdicts(read, line, difference):
    verdict = check(*read(line), Transducer(lexicon([("a", "xy"), ("a", "z", 1.5)])))
    assert " ".join(" ".join(verdict.difference).split()) == difference
    assert verdict.passed == (not difference)


def test_endless_outputs_never_pass_by_default(read):
    endless = Transducer(rule("a", any_of("x").plus))
    cases = read("a ~> xxx\na => x\na !> y\na ~> y")
    assert [check(case, endless).passed for case in cases] == [True, False, False, False]
    assert "undecided" in str(check(cases[2], endless))


def test_the_version_of_the_format(read):
    assert [case.input for case in read("version = 1\na -> b\n")] == ["a"]
    with pytest.raises(InputError, match=":1: version 2 of test files"):
        read("version = 2\na -> b\n")
