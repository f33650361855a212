import gzip

import pytest

from fstgrammar.errors import InputError, LimitError
from fstgrammar.files import conllu
from fstgrammar.files.conllu import Token, parse_conllu, read_conllu, write_conllu

TEXT = """\
# text = Vámonos ya
1-2|Vámonos|_|_|_|_|_|_|_|_
1|Vamos|ir|VERB|_|Mood=Imp|0|root|0:root|_
2|nos|yo|_|pp|_|1|obj|_|_
2.1|vamos|ir|VERB|_|_|_|_|1:conj|_
3|# ya|ya|ADV|_|_|_|_|_|SpaceAfter=No

# the end

""".replace("|", "\t")


def test_only_words_are_read_and_all_is_written(tmp_path):
    sentence, comment = sentences = parse_conllu(TEXT)
    assert sentence.words == (
        Token("Vamos", "VERB", "ir", "Mood=Imp", 0, "root"),
        Token("nos", "pp", "yo", "_", 1, "obj"),
        Token("# ya", "ADV", "ya"),
    )
    assert not comment.words
    write_conllu(sentences, tmp_path / "out")
    assert (tmp_path / "out").read_text("utf-8") == TEXT


def test_attaching_changes_two_columns():
    changed = parse_conllu(TEXT)[0].attached([0, 1, 1], ["root", "obj", "advmod"])
    assert TEXT.replace("_\t_\t_\tSpace", "1\tadvmod\t_\tSpace").startswith(str(changed))


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode(),
        ("\n" + TEXT.replace("\n\n", "\n\t \n\n").strip()).encode(),
        gzip.compress(TEXT.encode(), mtime=0),
    ],
    ids=["bom", "utf-16", "crlf", "blank lines", "gzip"],
)
def test_other_forms_of_the_file(tmp_path, content):
    (tmp_path / "in").write_bytes(content)
    assert list(read_conllu(tmp_path / "in")) == parse_conllu(TEXT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2\tnos\t", "2 nos ", ":4: CoNLL-U has 10 columns .* has 8"),
        ("obj\t_\t_", "obj\t_\t_\tmore", ":4: .* has 11"),
        ("2\tnos", "4\tnos", ":4:1: the ID should be 2, not '4'"),
        ("3\t#", "1\t#", ":6:1: .* empty line between"),
        ("1\tobj", "-1\tobj", ":4:17: HEAD must be"),
        ("1\tobj", "4\tobj", ":4: HEAD is 4, but the last word is 3"),
        ("1\tobj", "2\tobj", ":4: .* cycle"),
        ("0\troot\t", "2\troot\t", ":3: .* cycle"),
    ],
)
def test_an_error_names_its_line(old, new, message):
    with pytest.raises(InputError, match=f"^<text>{message}"):
        parse_conllu(TEXT.replace(old, new))


def test_a_missing_head_is_an_error_only_where_a_tree_is_needed():
    with pytest.raises(InputError, match=":6: the word has no HEAD"):
        parse_conllu(TEXT)[0].heads()


def test_a_sentence_has_a_size_limit(monkeypatch):
    monkeypatch.setattr(conllu, "MAX_SENTENCE_LINES", 5)
    with pytest.raises(LimitError, match=r":1: .* 5 lines"):
        parse_conllu(TEXT)
