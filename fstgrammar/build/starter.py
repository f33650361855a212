"""The files of a new project."""

from __future__ import annotations

import os
from pathlib import Path

from fstgrammar.build.examples import example_files
from fstgrammar.build.project import BUILD_FOLDER, FILE_NAME, FORMAT_VERSION
from fstgrammar.errors import InputError
from fstgrammar.files.atomic import write_files
from fstgrammar.files.streams import StrPath

_FILES = {
    FILE_NAME: f"""\
version = {FORMAT_VERSION}

[targets.nouns]
table = "nouns.tsv"

[targets.spelling]
script = "spelling.py"

[targets.plural]
compose = ["nouns", "spelling"]
""",
    "nouns.tsv": """\
input\toutput
cat\tcat+s
church\tchurch+s
fish\tfish
fish\tfish+s
fox\tfox+s
""",
    "spelling.py": '''\
"""The spelling of the English plural."""

from fstgrammar import export
from fstgrammar.rules import any_of, cascade, rule

sibilant = any_of("s", "x", "z", "ch", "sh")

insert_e = rule("+", "e", left=sibilant, right="s")
drop_boundary = rule("+", "")

export(cascade(insert_e, drop_boundary))
''',
    "plural.fsttest": """\
[plural]
# The best output.
cat -> cats
fox -> foxes

# Exactly these outputs.
fish => fish | fishes

# No output.
dog -> REJECT

[spelling]
bus+s -> buses
""",
}


def init_project(folder: StrPath = ".", example: str | None = None) -> list[Path]:
    """Write a small project that builds and passes its tests, and return its files.

    Args:
        example: the name of a ready project to copy instead; see `ready_projects`.

    Raises:
        InputError: one of the files exists. Nothing is written then.
    """
    plain = {name: text.encode() for name, text in _FILES.items()}
    contents = plain if example is None else example_files(example)
    files = {Path(folder, name): content for name, content in contents.items()}
    for path in filter(os.path.lexists, files):
        raise InputError("it exists already; start in another folder: `fstc init NAME`", path=path)
    if not os.path.lexists(ignore := Path(folder, ".gitignore")):
        files[ignore] = f"/{BUILD_FOLDER}/\n".encode()
    write_files(files)
    return list(files)
