"""What is built again after each kind of change."""

import os
import py_compile
import subprocess
import sys
from pathlib import Path

import pynini
import pytest

from fstgrammar import load
from fstgrammar.build import BuildError, build_project, read_project
from fstgrammar.build.incremental import cache
from tests.machines import stock_outputs

PREAMBLE = "import os, pathlib, pynini, pywrapfst\nfrom fstgrammar import export\n"
SCRIPT = '[targets.g]\nscript = "g.py"\n'
TABLE = '[targets.t]\ntable = "t.tsv"\n'
CHAIN = {
    "fstc.toml": f'{TABLE}{SCRIPT}[targets.both]\ncompose = ["t", "g"]\n',
    "t.tsv": "a\tb\n",
    "g.py": f"{PREAMBLE}export(pynini.string_file('g.tsv'))",
    "g.tsv": "b\tc\n",
}


def change(name="g"):
    return cache.find_change(read_project(), name)


def test_an_edit_rebuilds_exactly_what_depends_on_it(write, built):
    write(CHAIN)
    assert built("t") == {"t"}
    assert built() == {"g", "both"}
    write(CHAIN | {"unrelated.py": ""})
    assert built() == set()
    write({"g.tsv": "b\td\n"})
    assert built() == {"g", "both"}
    assert stock_outputs(pynini.Fst.read("build/both.fst"), "a") == {"d": 0}
    write({"t.tsv": "input\toutput\na\tb\n"})
    assert built() == {"t"}  # Its output is the same as before.
    assert built("t", force=True) == {"t"}

    code = "import sys, fstgrammar.cli\ntry: fstgrammar.cli.main(['build'])\n"
    code += "finally: print({'pynini', 'numpy', 'rich'} & set(sys.modules))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("set()\n", "3 up to date\n")


def test_every_way_of_reading_is_tracked(write, built):
    readers = {
        "text": "open('text').read()",
        "pairs": "pynini.string_file(filename='pairs')",
        "ours": "__import__('fstgrammar.rules').rules.lexicon('ours')",
        "symbols": "pynini.SymbolTable.read_text('symbols')",
        "a.fst": "assert isinstance(pynini.Fst.read('a.fst'), pynini.Fst)",
        "b.fst": "pywrapfst.Fst.read(pathlib.Path('b.fst'))",
        "a.far": "pynini.Far('a.far')['key']",
        "b.far": "pywrapfst.FarReader.open('b.far')",
        "lib/module.py": "import lib.module",
        "declared": "",
        "folder/new": "list(pathlib.Path('folder').glob('*'))",
        "absent": "os.path.exists('absent')",
        "unopened": "try: open('unopened')\nexcept OSError: pass",
        "optional.py": "try: import optional\nexcept ImportError: pass",
    }
    write({"text": "", "pairs": "a\tb\n", "ours": "a\n", "symbols": "a 1\n", "lib/module.py": ""})
    write({"fstc.toml": f'{SCRIPT}reads = "declared"', "declared": "", "folder/old": ""})
    write({"g.py": PREAMBLE + "\n".join(readers.values()) + "\nexport('a')"})
    for stem in "ab":
        pynini.accep("a").write(f"{stem}.fst")
        with pynini.Far(f"{stem}.far", "w") as far:
            far["key"] = pynini.accep("a")
    assert built() == {"g"}
    for path in map(Path, readers):
        assert change() is None
        earlier = path.read_bytes() if path.exists() else None
        path.write_text("edited")
        assert change() == f"{path.parts[0] if path.name == 'new' else path} changed"
        path.unlink() if earlier is None else path.write_bytes(earlier)


def test_a_script_is_up_to_date_despite_its_own_traces(write, built):
    script = """
import tempfile
os.listdir()
list(pathlib.Path().rglob("*.tsv"))
with tempfile.TemporaryDirectory() as folder:
    pynini.accep("a").write(f"{folder}/a.fst")
    export(pynini.Fst.read(f"{folder}/a.fst"))
"""
    write({"fstc.toml": SCRIPT, "g.py": PREAMBLE + script})
    assert built() == {"g"}
    assert change() is None


def test_an_edit_during_the_build_is_not_lost(write, built):
    script = "export(open('word').read())\nos.system('printf later > word')"
    write({"fstc.toml": SCRIPT, "g.py": PREAMBLE + script, "word": "first"})
    built()
    assert change() == "word changed"


def test_stale_bytecode_is_not_used(write, built):
    script = "from words import word\nexport(word)"
    write({"fstc.toml": SCRIPT, "g.py": PREAMBLE + script, "words.py": "word = 'old'"})
    py_compile.compile("words.py")
    built()
    saved = Path("words.py").stat()
    write({"words.py": "word = 'new'"})
    os.utime("words.py", ns=(saved.st_atime_ns, saved.st_mtime_ns))
    assert built() == {"g"}
    assert load("build/g.fst").accepts("new")


def test_settings_versions_outputs_and_records(write, built, monkeypatch):
    write({"fstc.toml": TABLE, "t.tsv": "a\tb\n"})
    built()
    write({"fstc.toml": f'{TABLE}columns = ["output", "input"]'})
    assert change("t") == "its settings changed"
    built()
    assert load("build/t.fst")("b") == "a"
    with monkeypatch.context() as patch:
        patch.setattr(cache, "__version__", "99")
        assert change("t") == "fstgrammar's version changed"
    write({"build/t.fst": "altered"})
    assert change("t") == "build/t.fst changed"
    Path("build/t.fst").unlink()
    assert change("t") == "build/t.fst is missing"
    for damaged in ("", "[]", '{"version": 1, "key": 3}'):
        write({"build/.cache/t.json": damaged})
        assert change("t") == "not built before"


def test_a_large_file_is_hashed_again_only_after_a_write(write, built, monkeypatch):
    write({"fstc.toml": TABLE, "t.tsv": "a\tb\n"})
    built()
    monkeypatch.setattr(cache, "_LARGE_BYTES", 0)
    monkeypatch.setattr(cache, "_COARSEST_CLOCK_NS", 0)
    assert change("t") is None
    with monkeypatch.context() as patch:
        patch.setitem(cache.OBSERVERS, "content", lambda path: "other")
        assert change("t") is None
    saved = Path("t.tsv").stat()
    write({"t.tsv": "a\tc\n"})
    os.utime("t.tsv", ns=(saved.st_atime_ns, saved.st_mtime_ns))
    assert change("t") == "t.tsv changed"


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("1 / 0", "g.py:3: ZeroDivisionError"),
        ("os.kill(os.getpid(), 9)", "fstc.toml:4: the process building 'g' died (Killed"),
        ("export(a='a', b='b')", "fstc.toml:4: 'g' has the machines a, b; give it output"),
        ("export(pynini.Fst.read('build/t.fst'))", "fstc.toml:4: 'g' reads build/t.fst; give it"),
    ],
)
def test_a_failure_keeps_the_work_of_others(write, script, message):
    write(CHAIN | {"g.py": PREAMBLE + script})
    with pytest.raises(BuildError) as caught:
        build_project(jobs=1)
    assert str(caught.value).startswith(message)
    assert [o.status for o in caught.value.outcomes.values()] == ["built", "failed", "skipped"]
    assert change("t") is None


def test_independent_targets_run_at_once(write):
    write(CHAIN)
    events = []
    build_project(jobs=2, progress=lambda outcome: events.append(outcome.status))
    assert events == ["started", "started", "built", "built", "started", "built"]
