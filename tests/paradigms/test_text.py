"""Running text and CoNLL-U."""

import pytest

from fstgrammar.paradigms import to_conllu
from fstgrammar.text.capitals import spellings
from fstgrammar.text.tokens import spans


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("¿Qué tal? bien, gracias.", "| ¿ Qué tal ? | bien , gracias ."),
        (
            '"Go." He went etc. and won\'t re-do it',
            '| " Go . " | He went etc . and won\'t re-do it',
        ),
        ("3,5 € at 10:30. B52s", "| 3,5 € at 10:30 . | B52s"),
        ("wrapped\nline\nNext\n\nlast", "| wrapped line | Next | last"),
        ("cafe\u0301 كَتَبَ हिन्दी", "| cafe\u0301 كَتَبَ हिन्दी"),
        (" \t", ""),
        ("See https://a.org/b?c=1, or a.b@c.es.", "| See https://a.org/b?c=1 , or a.b@c.es ."),
    ],
)
def test_tokens_and_sentences(text, expected):
    found = ("| " * span.starts_sentence + text[span.start : span.end] for span in spans(text))
    assert " ".join(found) == expected


def test_capitals(spanish, german):
    def lemmas(analyzer, text):
        return [token.analyses[0].lemma for token in analyzer.analyze_text(text)]

    assert lemmas(spanish, "¡Tuiteábamos! TENGO") == ["¡", "tuitear", "!", "tener"]
    assert lemmas(spanish, "tengo Tuiteábamos") == ["tener", "Tuitear"]
    assert lemmas(german, "Kochbüchern, HÄUSERN") == ["Kochbuch", ",", "Haus"]
    assert "ırmak" in spellings("Irmak", True)
    assert spellings("İyi", True) == ["İyi", "iyi"]


def test_conllu(spanish):
    text = "Tengo 2.\nFui"
    assert to_conllu(text, spanish.analyze_text(text)).split("\n") == [
        "# sent_id = 1",
        "# text = Tengo 2.",
        "1\tTengo\ttener\tVERB\tV;IND;PRS;1;SG\tMood=Ind|Number=Sing|Person=1|Tense=Pres\t_\t_\t_\t_",
        "2\t2\t2\tNUM\t_\t_\t_\t_\t_\tSpaceAfter=No",
        "3\t.\t.\tPUNCT\t_\t_\t_\t_\t_\t_",
        "",
        "# sent_id = 2",
        "# text = Fui",
        "1\tFui\tir\tVERB\tV;IND;PST;PFV;1;SG\t"
        "Aspect=Perf|Mood=Ind|Number=Sing|Person=1|Tense=Past\t_\t_\t_\tTied=2",
        "",
        "",
    ]
