"""What a release stored or offered still works. Add to the files here, and never change them."""

import inspect
import json
import re
import shlex
import shutil
from pathlib import Path
from pkgutil import resolve_name

import pytest

from tests.released.interface import interface

HERE = Path(__file__).parent
RELEASES = sorted(path.name for path in HERE.glob("[0-9]*"))
ANSWERS = [
    line.split(" ->") for line in (HERE / "answers.txt").read_text().splitlines() if " ->" in line
]


@pytest.mark.parametrize("release", RELEASES)
def test_stored_models(release, fstc, tmp_path):
    """A release stores the files that are new, or that it writes otherwise than the one before."""
    for folder in RELEASES[: RELEASES.index(release) + 1]:
        shutil.copytree(HERE / folder, tmp_path, dirs_exist_ok=True)
    for line, answer in ANSWERS:
        since, command = re.fullmatch(r"(?:\[(\S+)\] )?(.*)", line).groups(RELEASES[0])
        if RELEASES.index(since) > RELEASES.index(release):
            continue
        words = [
            word.replace("SAMPLES", str(HERE.parent / "samples")) for word in shlex.split(command)
        ]
        run = fstc("", *words)
        assert (run.status, answer.strip() in run.out) == (0, True), (command, run)


@pytest.mark.parametrize("release", RELEASES)
def test_names_arguments_and_flags_stay(release):
    now = interface()
    for name, parts in json.loads((HERE / release / "interface.json").read_text()).items():
        assert set(parts) <= set(now[name]), name


def test_all_that_is_public_is_described():
    for name in (name for name in interface() if name.count(":")):
        if inspect.isfunction(thing := resolve_name(name)) or inspect.isclass(thing):
            assert thing.__doc__ or name.endswith(".__call__"), name
