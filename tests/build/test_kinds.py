import gzip
from pathlib import Path

import pynini
import pytest

from fstgrammar import FstGrammarWarning, load
from fstgrammar.build import BuildError, build_file
from fstgrammar.build.scripts.script import execute_script
from tests.machines import stock_outputs

EXAMPLES = Path(pynini.__file__).parent / "export"
PREAMBLE = "import pynini\nfrom fstgrammar import export\nfrom fstgrammar.rules import rule\n"


def contents(path):
    return {key: fst.string() for key, fst in pynini.Far(path)}


def test_stages(write, built):
    targets = """[targets]
        steps = {script = "steps.py", output = "out/steps.far"}
        whole = {compose = ["steps:b", "steps:a"]}
        back = {compose = "whole", invert = true}
        apart = {cascade = ["steps:b", "steps:a"]}
        reader = {script = "reader.py", needs = "whole"}
    """
    steps = "export(a=rule('y', 'z'), b=rule('x', 'y'))"
    reader = "export(pynini.Fst.read('build/whole.fst'))"
    write({"fstc.toml": targets, "steps.py": PREAMBLE + steps, "reader.py": PREAMBLE + reader})
    built()
    assert stock_outputs(pynini.Fst.read("build/reader.fst"), "xé") == {"zé": 0}
    assert load("build/apart.far")("xé") == "zé"
    assert set(dict(load("build/back.fst").all("z"))) == {"x", "y", "z"}


def test_code_point_stages_and_warnings(write, built):
    script = """
with pynini.default_token_type("utf8"):
    export(a=pynini.cross("日", "本"), b=pynini.cross("本", "語"))
"""
    targets = """[targets]
        steps = {script = "steps.py", output = "steps.far"}
        whole = {compose = "steps"}
        none = {compose = ["steps:b", "steps:a"]}
    """
    write({"fstc.toml": targets, "steps.py": PREAMBLE + script})
    with pytest.warns(FstGrammarWarning, match="'none' is empty"):
        built()
    assert load("build/whole.fst")("日") == "語"


def test_lexc_and_xfst(write, built):
    targets = """[targets]
        lexicon = {lexc = ["root.lexc", "endings.lexc"]}
        spelling = {rules = "rules/spelling.xfst"}
        whole = {compose = ["lexicon", "spelling"]}
    """
    write(
        {
            "fstc.toml": targets,
            "root.lexc": "Multichar_Symbols +Pl\nLEXICON Root\nfox Ending ;\n",
            "endings.lexc": "LEXICON Ending\n+Pl:s # ;\n",
            "rules/spelling.xfst": "source vowel.xfst\nregex [..] -> Vowel || x _ s ;\n",
            "rules/vowel.xfst": "define Vowel e ;\n",
        }
    )
    built()
    assert stock_outputs(pynini.Fst.read("build/whole.fst"), "fox+Pl") == {"foxes": 0}
    write({"rules/vowel.xfst": "define Vowel i ;\n"})
    assert built() == {"spelling", "whole"}

    Path("root.lexc.gz").write_bytes(gzip.compress(Path("root.lexc").read_bytes()))
    build_file(["root.lexc.gz", "endings.lexc"], "lexicon.fst")
    build_file("rules/spelling.xfst", "spelling.fst")
    assert load("spelling.fst")(load("lexicon.fst")("fox+Pl")) == "foxis"


def test_a_table_is_settled_by_keys(write, built):
    write({"fstc.toml": '[targets.t]\ntable = "t.csv"', "t.csv": "a,b;c\n"})
    with pytest.raises(BuildError, match="say which with the target's key `delimiter`"):
        built()
    write({"fstc.toml": '[targets.t]\ntable = "t.csv"\ndelimiter = "semicolon"'})
    built()
    assert load("build/t.fst")("a,b") == "c"


@pytest.mark.parametrize("example", ["grm_example.py", "multi_grm_example.py"])
def test_the_examples_of_pynini(write, built, example):
    write({"fstc.toml": f'[targets.x]\nscript = "{EXAMPLES / example}"\noutput = "x.far"'})
    built()
    build_file(EXAMPLES / example, "y.far")
    expected = {"FST1": "1234", "FST2": "4321", "FST3": "ABCD"}
    assert contents("x.far") == contents("y.far") == expected


def test_a_key_of_several_designators(write):
    script = """
import pynini.export.multi_grm
def main(exporters):
    exporters["b"]["KEY"], exporters["a"]["KEY"] = pynini.accep("2"), pynini.accep("1")
pynini.export.multi_grm.run(main)
"""
    write({"g.py": script})
    build_file("g.py", "g.far")
    assert contents("g.far") == {"a.KEY": "1", "b.KEY": "2"}


def test_an_exporter_and_flags_of_the_scripts_own(write, built):
    script = """
import pynini
from absl import app, flags
from pynini.export import export
flags.DEFINE_string("word", "default", "")
def main(_):
    exporter = export.Exporter("own.far")
    exporter["WORD"] = pynini.accep(flags.FLAGS.word)
    exporter.close()
app.run(main)
"""
    write({"fstc.toml": '[targets.g]\nscript = "g.py"\noutput = "g.far"', "g.py": script})
    built()
    assert contents("g.far") == contents("own.far") == {"WORD": "default"}
    assert built() == set()


def test_a_run_has_variables_and_exports(write):
    write({"g.py": f"{PREAMBLE}first = rule('a', 'b')\nlast = rule('b', 'c')\nexport(x=last)"})
    namespace, exports = execute_script("g.py")
    assert (stock_outputs(namespace["first"], "a"), list(exports)) == ({"b": 0}, ["x"])
