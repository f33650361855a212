"""Learning from CoNLL-U, and writing the features of Universal Dependencies."""

import pytest

from fstgrammar import InputError
from fstgrammar.paradigms import Analyzer, Table, read_tables, to_conllu, train


def treebank(*sentences):
    """A word is its ID, form, lemma, UPOS, features, and perhaps its relation and MISC."""
    lines = []
    for sentence in sentences:
        lines.append("# text = ...")
        for word in sentence:
            n, form, lemma, upos, features, relation, misc = [*word.split(), "_", "_"][:7]
            lines.append("\t".join([n, form, lemma, upos, "_", features, "_", relation, "_", misc]))
        lines.append("")
    return "\n".join(lines) + "\n"


TEXT = treebank(
    [
        "1 Walks walk NOUN Number=Plur",
        "2-3 don't _ _ _",
        "2 do do AUX _",
        "3 n't not PART Polarity=Neg",
        "3.1 go go VERB _",
        "4 , , PUNCT _",
        "5 which which PRON PronType=Int,Rel",
    ],
    ["1 PARIS Paris PROPN _", "2 WALKS walk VERB Person=3", "3 walks walk NOUN Number=Plur"],
    [
        "1 wlak walk NOUN Number=Sing|Typo=Yes root CorrectForm=walk",
        "2 wakl walk VERB Typo=Yes",
        "3 wa walk VERB Typo=Yes",
        "4 lk _ X _ goeswith",
        "5 hm _ INTJ _",
    ],
)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "t.txt").write_text(TEXT)
    return tmp_path / "t.txt"


def columns(analyzer, word):
    return to_conllu(word, analyzer.analyze_text(word)).splitlines()[2].split("\t")


def test_words_become_tables(path):
    said = []
    assert read_tables(path, report=said.append) == [
        Table("Paris", (("Paris", "PROPN"),)),
        Table("do", (("do", "AUX"),)),
        Table("not", (("n't", "PART;Polarity=Neg"),)),
        Table("walk", (("walks", "NOUN;Number=Plur"), ("walk", "NOUN;Number=Sing"))),
        Table("walk", (("walks", "VERB;Person=3"),)),
        Table("which", (("which", "PRON;PronType=Int,Rel"),)),
        Table(",", ((",", "PUNCT"),)),
    ]
    assert "typos with no CorrectForm (1), pieces of words (2), words with no lemma" in said[0]


def test_turkish_capitals(path):
    path.write_text(
        treebank(["1 Işığı ışık NOUN _", "2 İPİ ip NOUN _", "3 KIRDI kır VERB _", "4 ABD ABD X _"])
    )
    assert [t.forms[0][0] for t in read_tables(path)] == ["ABD", "ipi", "kırdı", "ışığı"]


def test_a_treebank_and_tables_train_together(path, tmp_path):
    (tmp_path / "t.csv").write_text("lemma,N;SG,N;PL\nox,ox,oxen\n")
    analyzer = Analyzer(train([path, tmp_path / "t.csv"]))
    assert analyzer.analyze("oxen")[0][:2] == ("ox", "N;PL")
    assert analyzer.analyze(",")[0][:2] == (",", "PUNCT")
    assert "PUNCT" not in {analysis.tags for analysis in analyzer.analyze("zebra", nbest=100)}
    assert columns(analyzer, "which")[2:6:3] == ["which", "PronType=Int,Rel"]


def test_faults_are_named(path):
    path.write_text(TEXT + "1\tcat\n")
    with pytest.raises(InputError, match=r"t.txt:22: CoNLL-U has 10 columns"):
        read_tables(path)
    path.write_text(treebank(["1 cats _ NOUN _"]))
    with pytest.raises(InputError, match="no word of the treebank has a lemma"):
        read_tables(path)


@pytest.mark.parametrize(
    ("tags", "upos", "features"),
    [
        *((tag, tag, "_") for tag in ["CCONJ", "SCONJ", "PART", "PUNCT", "SYM", "X"]),
        ("PART;NEG", "PART", "Polarity=Neg"),
        ("V;PART;PST", "VERB", "Tense=Past"),
        ("N;AT+ABL;PL", "NOUN", "Case=Abl|Number=Plur"),
        ("N;IN+ABL", "NOUN", "Case=Ela"),
        ("N;TRANS", "NOUN", "Case=Tra"),
        ("ADJ;CMPR;ANIM", "ADJ", "Animacy=Anim|Degree=Cmp"),
        ("N;NOM/ACC;PSS1P", "NOUN", "Case=Acc,Nom|Number[psor]=Plur|Person[psor]=1"),
        ("V;3SG", "VERB", "Number=Sing|Person=3"),
        ("PRON;PronType=Int,Rel", "PRON", "PronType=Int,Rel"),
        ("DET|Definite=Def,Ind|Number=Sing", "DET", "Definite=Def,Ind|Number=Sing"),
        ("NOUN,Case=Nom,Number=Sing", "NOUN", "Case=Nom|Number=Sing"),
    ],
)
def test_universal_tags(tags, upos, features):
    assert columns(Analyzer(train([("ab", "ab", tags)])), "ab")[3:6:2] == [upos, features]
