"""Hunspell dictionaries as files, as lexicons of a model, and as sources to build."""

import gzip
from pathlib import Path
from unicodedata import normalize

import pynini
import pytest

from fstgrammar.errors import FstGrammarWarning, InputError
from fstgrammar.spelling import Corrector, Proofreader, cross_validate, train
from fstgrammar.spelling.hunspell.compiler import compile_dictionary
from tests.spelling.hunspell.oracle import write_dictionary

PLURAL = "SFX S Y 1; SFX S 0 s ."


def best(lexicon, word):
    return Corrector(train(lexicon=lexicon)).suggest(word)[0].output


@pytest.mark.parametrize(
    ("declared", "encoding", "stem"),
    [
        ("ISO8859-2", "iso8859-2", "żółw"),
        ("KOI8-R", "koi8-r", "кот"),
        ("microsoft-cp1251", "cp1251", "кот"),
        ("UTF-8", "utf-8-sig", "żółw"),
        ("UTF-8", "utf-16", "żółw"),
        ("ISO8859-2", "utf-8", "żółw"),
    ],
)
def test_encodings(tmp_path, declared, encoding, stem):
    directives = f"SET {declared}; SFX S Y 1; SFX S 0 {stem[1]} ."
    dictionary = compile_dictionary(write_dictionary(tmp_path, directives, f"{stem}/S", encoding))
    assert [*map(dictionary.dictionary.knows, [stem + stem[1], stem + stem[0]])] == [True, False]


def test_flags_may_be_bytes_that_the_encoding_lacks(tmp_path):
    (tmp_path / "x.aff").write_bytes(b"# caf\xe9\nSET UTF-8\nSFX \xe9 Y 1\nSFX \xe9 0 s .\n")
    (tmp_path / "x.dic.gz").write_bytes(gzip.compress("2\nné/".encode() + b"\xe9\nox/\xe8\n"))
    knows = compile_dictionary(tmp_path / "x.dic.gz").dictionary.knows
    assert (knows("nés"), knows("oxs")) == (True, False)


def test_fields_after_a_stem_and_escaped_slashes(tmp_path):
    stems = ["ox/S po:noun", "ax/S\tnote", r"km\/h", "a cappella"]
    knows = compile_dictionary(write_dictionary(tmp_path, PLURAL, stems)).dictionary.knows
    assert all(map(knows, ["oxs", "axs", "km/h", "a cappella"]))
    assert not any(map(knows, ["km", "note", "cappella"]))


@pytest.mark.parametrize(
    ("directives", "message"),
    [
        ("SFX S 0 s .", "xx.aff:2: a line such as `SFX S Y 1` must come first"),
        ("SFX S Y 1; SFX S 0", "xx.aff:3: SFX needs"),
        ("COMPOUNDMIN many", "xx.aff:2: COMPOUNDMIN needs a number"),
        ("FLAG wide", "xx.aff:2: FLAG is long, num or UTF-8"),
        ("REP a b", "xx.aff:2: the first line of REP"),
        ("SET Klingon", "unknown encoding 'klingon'"),
    ],
)
def test_faults_name_their_line(tmp_path, directives, message):
    with pytest.raises(InputError, match=message):
        compile_dictionary(write_dictionary(tmp_path, directives, "ox"))


def test_what_is_not_obeyed_is_named(tmp_path):
    path = write_dictionary(tmp_path, "PHONE 1; PHONE A B; MAXDIFF 3; NAME x", "ox")
    with pytest.warns(FstGrammarWarning, match="not obeyed: PHONE, MAXDIFF$"):
        compile_dictionary(path)


def test_counts_decide_between_neighbours_and_add_no_word(tmp_path):
    path = write_dictionary(tmp_path, PLURAL, "cart/S cast/S Paris")
    assert best([path, {"carts": 90, "casts": 1}], "cats") == "carts"
    assert best([str(path), {"carts": 1, "casts": 90}], "cats") == "casts"
    knows = Proofreader(train(lexicon=[path, {"cats": 9, "paris": 5}])).knows
    assert [*map(knows, ["cats", "paris", "Paris", "cart"])] == [False, False, True, True]


def test_a_list_without_counts_adds_words(tmp_path):
    (tmp_path / "more.txt").write_text("fstgrammar\n")
    model = train(lexicon=[write_dictionary(tmp_path, PLURAL, "cat/S"), tmp_path / "more.txt"])
    found = Proofreader(model).check("Fstgrammar cats fstgramar")
    assert [(one.word, one.suggestions) for one in found] == [("fstgramar", ("fstgrammar",))]


@pytest.mark.parametrize(
    ("directives", "stems", "wrong", "right"),
    [
        ("REP 1; REP f ph", "phone cone", "fone", "phone"),
        ("REP 1; REP shun$ tion", "nation nashua", "nashun", "nation"),
        ("MAP 1; MAP ß(ss)", "maße masre", "masse", "maße"),
        ("KEY xp", "pat sat", "xat", "pat"),
    ],
)
def test_tables_inform_the_errors(tmp_path, directives, stems, wrong, right):
    assert best(write_dictionary(tmp_path, "", stems), wrong) != right
    assert best(write_dictionary(tmp_path, directives, stems), wrong) == right


def test_suggestions_are_right_and_may_be_suggested(tmp_path):
    directives = (
        "NOSUGGEST N; COMPOUNDFLAG C; CHECKCOMPOUNDDUP; REP 1; REP alot a_lot; "
        "ICONV 1; ICONV ij ĳ; OCONV 1; OCONV ĳ ij"
    )
    path = write_dictionary(tmp_path, directives, "darn/N barn/C door/C a lot ĳs")
    reader = Proofreader(train(lexicon=path))
    assert reader.knows("darn")
    assert "darn" not in reader.suggest("darnn")
    assert reader.suggest("barndor")[0] == "barndoor"
    assert "doordoor" not in reader.suggest("doordor")
    assert (reader.suggest("alot")[0], reader.suggest("ijss")[0]) == ("a lot", "ijs")


def test_a_model_is_trained_again_with_its_dictionary(tmp_path):
    path = write_dictionary(tmp_path, f"{PLURAL}; REP 1; REP shun tion", "nation/S station/S")
    like = Corrector(train(lexicon=path))
    pairs = [("nashuns", "nations"), ("nation", "nation")]
    assert cross_validate(pairs, 2, like=like).accuracy == 100


def test_build_writes_a_plain_acceptor(fstc, tmp_path):
    write_dictionary(tmp_path, f"{PLURAL}; PFX U Y 1; PFX U 0 ré .", "do/SU ox")
    assert fstc("build xx.dic -o xx.fst").status == 0
    assert set(pynini.Fst.read("xx.fst").paths().ostrings()) == {"do", "dos", "rédo", "rédos", "ox"}
    assert "replace its own source" in fstc("build xx.dic -o xx.aff").err
    Path("xx.aff").unlink()
    assert "xx.aff" in fstc("build xx.dic -o xx.fst").err
    assert ".aff beside it" in fstc("spell train --lexicon xx.dic -o xx.far").err


def test_a_project_follows_both_files(fstc, tmp_path):
    write_dictionary(tmp_path, PLURAL, "ox/S")
    Path("counts.txt").write_text("ox 3\n")
    Path("fstc.toml").write_text(
        'version = 1\n[targets.words]\nhunspell = "xx.dic"\n'
        '[targets.fix]\nspelling = []\nlexicon = ["xx.dic", "counts.txt"]\n'
    )
    assert fstc("build").status == 0
    assert fstc("spell check build/fix.far --list", stdin=b"oxs oxen").out == "oxen\n"
    write_dictionary(tmp_path, "SFX S Y 1; SFX S 0 en .", "ox/S")
    assert fstc("build").status == 0
    assert fstc("spell check build/fix.far --list", stdin=b"oxs oxen").out == "oxs\n"
    assert set(pynini.Fst.read("build/words.fst").paths().ostrings()) == {"ox", "oxen"}


def test_korean_is_suggested_in_syllables(tmp_path):
    letters = {syllable: normalize("NFD", syllable) for syllable in "가나남무"}
    tables = ["ICONV 4", *(f"ICONV {a} {b}" for a, b in letters.items())]
    tables += ["OCONV 4", *(f"OCONV {b} {a}" for a, b in letters.items())]
    path = write_dictionary(tmp_path, ";".join(tables), normalize("NFD", "나무 남가가"))
    assert Proofreader(train(lexicon=path)).check("나무 남무", 1) == [("남무", 1, 4, ("나무",))]


def test_an_empty_affix_file_gets_a_warning(tmp_path):
    path = write_dictionary(tmp_path, "", "ox/S")
    path.with_suffix(".aff").write_text("")
    with pytest.warns(FstGrammarWarning, match="xx.aff: the file is empty"):
        compile_dictionary(path)


@pytest.mark.parametrize(
    "directives", ["", "LANG hu; COMPOUNDWORDMAX 2; COMPOUNDSYLLABLE 6 a", "BREAK 1; BREAK ^a"]
)
def test_a_word_with_endless_ways_to_part_it_is_refused(tmp_path, directives):
    path = write_dictionary(tmp_path, f"COMPOUNDFLAG C; COMPOUNDMIN 1; {directives}", "a/C aa/C")
    knows = compile_dictionary(path).dictionary.knows
    assert (knows("aaaaa"), knows("a" * 290 + "b")) == (True, False)
