"""Tables come back in their author's order of cells."""

from fstgrammar.paradigms import Analyzer, train
from fstgrammar.paradigms.tables.cell_order import cell_ranks


def test_partial_tables_give_one_order():
    assert list(cell_ranks(["acd", "bc", "ba"])) == list("bacd")
    assert list(cell_ranks(["ba", "abc", "ca"])) == list("abc")


def test_guessed_cells_stand_where_the_author_has_them(tmp_path):
    (tmp_path / "t.csv").write_text(
        "lemma,NOM,GEN,DAT,ACC\nrosa,,rosae,,rosam\nporta,porta,portae,portae,portam\n"
        "via,via,viae,viae,viam\n"
    )
    analyzer = Analyzer(train(tmp_path / "t.csv"))
    for lemma in ("rosa", "mensa"):
        (table,) = analyzer.tables(lemma, complete=True)
        assert [tags for _, tags in table.forms] == ["NOM", "GEN", "DAT", "ACC"]
