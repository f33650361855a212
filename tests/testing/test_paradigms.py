"""The YAML paradigm tests of GiellaLT and Apertium."""

from pathlib import Path

import pytest

from fstgrammar import save
from fstgrammar.rules import lexicon
from fstgrammar.testing import run_tests

PAIRS = [("go+Past", "went"), ("no+N", "no"), ("dream+Past", "dreamt"), ("dream+Past", "dreamed")]
PAIRS += [("dream+Ptc", "dreamt")]
CONFIG = "Config:\n  hfst:\n    App: false\n    Gen: gen.fst\n    Morph: ../t/morph.fst\n"
TESTS = """Tests:
  "[verbs] past":   # A comment.\t
    go+Past : [went, ~goed]
\t
    dream+Past: [ dreamt, dreamed ]
    go+Pres:
  Nouns:
    no+N: no
  Empty:
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "t").mkdir()
    monkeypatch.chdir(tmp_path / "t")
    save(lexicon(PAIRS), "gen.fst")
    save(lexicon([pair[::-1] for pair in PAIRS]), "morph.fst")
    Path("a.yaml").write_text(CONFIG + TESTS)
    return Path()


def results(*arguments, **options):
    report = run_tests(*arguments, **options)
    assert not report.errors
    return len(report.verdicts), [
        (v.case.input, v.case.line) for v in report.verdicts if not v.passed
    ]


@pytest.mark.parametrize("model", [None, "gen.fst", "morph.fst"])
def test_both_directions_run_with_either_machine(folder, model):
    Path("ci.yml").write_text("jobs:\n  Tests: []\n")
    assert results(folder, model=model) == (9, [])


def test_a_form_may_have_other_analyses_unless_strict(folder, fstc):
    assert results(Path("t/a.yaml"), strict=True) == (9, [("dreamt", 10)])
    assert fstc("test t").status == 0
    assert 'unexpected  "dream+Ptc"' in fstc("test t --strict").out


def test_faults_are_found_in_each_direction(folder):
    Path("a.yaml").write_text(CONFIG + "Tests:\n  x:\n    dream+Past: [dreamed, ~dreamt, drempt]\n")
    assert results(folder) == (4, [("dream+Past", 8), ("dreamt", 8), ("drempt", 8)])


@pytest.mark.parametrize(("name", "count"), [("b.gen.yaml", 4), ("b.ana.yaml", 5)])
def test_a_name_may_choose_one_direction(folder, name, count):
    assert results(Path("a.yaml").rename(name)) == (count, [])


def test_a_project_s_last_target_is_built_and_tested(folder):
    Path("w.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in PAIRS))
    Path("fstc.toml").write_text(
        'version = 1\n[targets.w]\ntable = "w.tsv"\n[targets.up]\ncompose = "w"\ninvert = true\n'
    )
    Path("a.yaml").write_text(CONFIG.replace(".fst", ".hfst") + TESTS)
    assert results(folder) == (9, [])


def test_of_a_repeated_analysis_the_last_counts(folder):
    Path("a.yaml").write_text(CONFIG + "Tests:\n  x:\n    go+Past: goed\n    go+Past: went\n")
    with pytest.warns(match="a.yaml:9: 'go\\+Past' is on line 8 too"):
        assert results(folder) == (2, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tests:\n  x:\n    a: b\n   c: d\n", "a.yaml:4:4: this is not YAML"),
        ("Test:\n  x:\n", "has the key Tests; this file has Test"),
        ("Tests:\n  - a\n", "a.yaml:2:3: expected groups"),
        ("Tests:\n  x:\n    a: {b: c}\n", "a.yaml:3:8: expected a word"),
        ("Tests:\n  x:\n    a: b\n", "name the generator or the analyzer with --model"),
        ("[" * 200, "nest too deeply"),
    ],
)
def test_an_error(folder, text, message):
    Path("a.yaml").write_text(text)
    assert message in str(run_tests("a.yaml").errors[0])
