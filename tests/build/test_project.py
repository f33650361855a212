from pathlib import Path

import pytest

from fstgrammar import InputError
from fstgrammar.build import read_project

A = '[targets.nouns]\ntable = "a.tsv"\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "fstc.toml: there are no targets"),
        ("[target.a]", "fstc.toml:2: 'target' is not a key here. Did you mean 'targets'?"),
        ('[targets.a]\nscrpt = "a.py"', "fstc.toml:3: 'scrpt' is not a key here. Did you mean 's"),
        (f"{A}invert = true", "fstc.toml:4: 'invert' is not a key here"),
        (f'{A}script = "a.py"', "fstc.toml:4: 'nouns' must have exactly one of the keys"),
        (f'{A}header = "yes"', "fstc.toml:4: header must be true or false"),
        (f'{A}output = "a.tsv"', "fstc.toml:4: 'a.tsv' must end in .fst or .far"),
        (f'{A}needs = "nouns"', "fstc.toml:2: the targets need each other in a cycle: nouns -> n"),
        (
            f'{A}[targets.b]\ncompose = [\n"noun",\n]',
            "fstc.toml:5: there is no target 'noun'. Did you mean 'nouns'?",
        ),
        (
            f'{A}[targets.b]\ntable = "b"\noutput = "./build/nouns.fst"',
            "fstc.toml:4: 'nouns' and 'b' would both be written",
        ),
        (
            '[targets]\na.compose = "b"\nb.compose = "c"\nc.compose = "a"',
            "fstc.toml:3: the targets need each other in a cycle: a -> b -> c -> a",
        ),
        ("[targets.a]\ncompose = []", "fstc.toml:3: compose must be a text in quotes, or a list"),
        ('[targets."../a"]', "fstc.toml:2: a target's name has letters"),
        ("[targets.a]\ntable = a.tsv", "fstc.toml:3:9: not valid TOML: invalid value; text st"),
        ('[targets.a]\nlexc = ["a.lexc"', "fstc.toml:3: not valid TOML: unclosed array"),
    ],
)
def test_a_mistake_is_located(write, text, message):
    write({"fstc.toml": text})
    with pytest.raises(InputError) as caught:
        read_project()
    assert str(caught.value).startswith(message)


@pytest.mark.parametrize(("head", "message"), [("", "must begin"), ("version = 2", "not 2")])
def test_the_version_is_checked(tmp_path, head, message):
    (tmp_path / "fstc.toml").write_text(f"{head}\n{A}")
    with pytest.raises(InputError, match=message):
        read_project(tmp_path)


def test_a_file_saved_on_windows_is_found_from_a_folder_below(write, monkeypatch):
    write({"data/a.tsv": "a"})
    Path("fstc.toml").write_text(f"version = 1\n{A}", encoding="utf-16", newline="\r\n")
    monkeypatch.chdir("data")
    assert read_project().output("nouns") == Path("../build/nouns.fst")
