"""Forms are laid out as a grammar would print them."""

from pathlib import Path

import pytest

from fstgrammar.paradigms import Analyzer
from fstgrammar.paradigms.applying.lexical import tags_in
from fstgrammar.paradigms.tables.grids import Grid, grids
from fstgrammar.paradigms.tables.terms import gloss
from fstgrammar.rules import regex


@pytest.mark.parametrize(
    "pattern",
    [
        "V;{T};{p};{N}",
        "{p}{N}.{T}",
        "{T}-{p}{N}",
        "{T}.{p}.{N}",
        "V;{t};{n}{p}",
        "vblex;{t};p{p};{n}",
        "tense={t};person={p};number={n}",
    ],
)
def test_each_notation_gives_the_same_grids(pattern):
    forms = [
        (f"{t}{p}{n}", pattern.format(t=t, T=t.upper(), p=p, n=n, N=n.upper()))
        for t in ("pst", "prs")
        for n in ("sg", "pl")
        for p in "123"
    ]
    rows, columns = ["1st", "2nd", "3rd"], ["singular", "plural"]
    assert grids(forms) == [
        Grid("", title, rows, columns, [[[f"{t}{p}sg"], [f"{t}{p}pl"]] for p in "123"])
        for t, title in (("pst", "past"), ("prs", "present"))
    ]


def axes(cells):
    return [grid[:4] for grid in grids([(tags, tags) for tags in cells.split()])]


def test_the_authors_order_stays_unless_it_is_none():
    rows, columns = ["nominative", "genitive", "accusative"], ["plural", "singular"]
    assert axes("NOM.PL GEN.PL ACC.PL NOM.SG GEN.SG ACC.SG") == [("", "", rows, columns)]
    usual = ("", "", ["nominative", "accusative", "genitive"], ["singular", "plural"])
    assert axes("GEN.PL ACC.SG NOM.PL NOM.SG ACC.PL GEN.SG") == [usual]


def test_moods_possessors_and_lone_cells():
    both = ["singular", "plural"]
    assert axes("INF IMP.2SG IMP.3SG IMP.1PL IMP.2PL") == [
        ("", "", ["infinitive"], [""]),
        ("imperative", "", ["1st", "2nd", "3rd"], both),
    ]
    assert axes("1SG.POSS.NOM.SG 1SG.POSS.NOM.PL NOM.SG NOM.PL") == [
        ("", "", ["", "POSS1SG"], both)
    ]
    assert axes("V;NFIN V;PRS;3;SG V;PST") == [
        ("", "", ["infinitive", "present 3rd singular", "past"], [""])
    ]


def test_unknown_tags_are_laid_out_by_their_places():
    assert axes("yo;hoy tú;hoy él;hoy yo;ayer tú;ayer él;ayer") == [
        ("", "", ["yo", "tú", "él"], ["hoy", "ayer"])
    ]


def test_tags_in_words():
    assert gloss("V;V.PTCP;PRF;LGSPEC1") == "verb participle perfect LGSPEC1"
    assert gloss("3SG.F.PST") == "3rd singular feminine past"


def test_a_grammars_cells_come_in_the_declared_order_or_else_the_usual():
    machine = regex('a "+N":0 ["+Sg":0 | "+Pl":s] ["+Nom":0 | "+Gen":n | "+Acc":m]')

    def cells(**options):
        return " ".join(tags[2:] for _, tags in Analyzer(machine, **options).tables("a")[0].forms)

    assert cells() == "Sg;Nom Sg;Acc Sg;Gen Pl;Nom Pl;Acc Pl;Gen"
    order = tags_in("! +Acc is last.\nMultichar_Symbols +N %+Pl +Sg\n+Nom +Gen +Acc %<n%>")
    assert order == ["+N", "+Pl", "+Sg", "+Nom", "+Gen", "+Acc", "<n>"]
    assert cells(tag_order=order) == "Pl;Nom Pl;Gen Pl;Acc Sg;Nom Sg;Gen Sg;Acc"


def test_the_command_lists_forms_in_the_order_of_the_lexc_file(fstc):
    Path("n.lexc").write_text("Multichar_Symbols +Pl +Sg\nLEXICON Root\na+Sg:a # ;\na+Pl:as # ;\n")
    Path("fstc.toml").write_text('version = 1\n[targets.nouns]\nlexc = "n.lexc"\n')
    for line in ("build", "build n.lexc -o n.hfstol", "build n.lexc -o apart.fst"):
        assert fstc(line).status == 0
    for model, tags in {
        "build/nouns.fst": "Pl Sg",
        "n.hfstol": "Pl Sg",
        "apart.fst": "Sg Pl",
    }.items():
        assert fstc(f"morph inflect {model} a").out.split()[2::3] == tags.split()
