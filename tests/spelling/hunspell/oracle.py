"""Small dictionaries, and the verdicts of the `hunspell` command on them."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

needs_hunspell = pytest.mark.skipif(not shutil.which("hunspell"), reason="hunspell is missing")


def write_dictionary(folder, directives, stems, encoding="utf-8"):
    """Directives are separated by semicolons, and stems by spaces unless they are a list."""
    stems = stems.split() if isinstance(stems, str) else stems
    lines = [line.strip() for line in directives.split(";")]
    if not any(line.startswith("SET") for line in lines):
        lines.insert(0, "SET UTF-8")
    Path(folder, "xx.aff").write_text("\n".join(lines) + "\n", encoding)
    Path(folder, "xx.dic").write_text("\n".join([str(len(stems)), *stems]) + "\n", encoding)
    return Path(folder, "xx.dic")


def hunspell(dictionary, flag, text):
    command = ["hunspell", "-i", "utf-8", "-d", Path(dictionary).with_suffix(""), flag]
    environment = {**os.environ, "LC_ALL": "C.UTF-8", "HOME": os.devnull}
    done = subprocess.run(command, input=text.encode(), capture_output=True, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode().splitlines()


def right_words(dictionary, words):
    """Each word must be one token for the dictionary."""
    wrong = set(hunspell(dictionary, "-l", "\n".join(words) + "\n"))
    assert wrong <= set(words)
    return set(words) - wrong
