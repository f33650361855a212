"""A changed file gives a result or one of our errors. Any other exception or warning fails."""

import shlex
import shutil
from pathlib import Path

import pytest

from tests.fuzzing.subjects import SUBJECTS, write_samples
from tests.machines import seeds


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    write_samples(folder := tmp_path_factory.mktemp("samples"))
    return folder


@pytest.mark.parametrize("name", SUBJECTS)
def test_mutated_files(name, fstc, samples, tmp_path):
    shutil.copytree(samples, tmp_path, dirs_exist_ok=True)
    mutator, commands = SUBJECTS[name]
    original = Path(name).read_bytes()
    lines = [shlex.split(command.replace("{}", name)) for command in commands]
    assert fstc("", *lines[0]).status == 0
    for rng in seeds(4):
        Path(name).write_bytes(mutator(original, rng))
        run = fstc("", *rng.choice(lines))
        assert run.status in (0, 1)
        assert "Traceback" not in run.err
        assert "out of memory" not in run.err
