"""The commands agree with each other."""

import click
import pytest

from tests.released.interface import commands

OPTIONS = [
    (name, p) for name, command in commands() for p in command.params if isinstance(p, click.Option)
]


def test_every_command_and_flag_is_explained():
    assert [name for name, command in commands() if not command.help] == []
    assert [(name, option.opts) for name, option in OPTIONS if not option.help] == []


@pytest.mark.parametrize(
    "flag",
    [
        "--output",
        "--input",
        "--quiet",
        "--nbest",
        "--count",
        "--seed",
        "--threads",
        "--json",
        "--project",
    ],
)
def test_a_flag_has_one_spelling(flag):
    assert (
        len({(*option.opts, option.is_flag) for _, option in OPTIONS if flag in option.opts}) == 1
    )


def test_completion(fstc, monkeypatch):
    assert "_FSTC_COMPLETE=zsh_complete" in fstc("completion zsh").out
    monkeypatch.setenv("_FSTC_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", "fstc cfg parse g --semiring vit")
    monkeypatch.setenv("COMP_CWORD", "5")
    assert fstc("")[:2] == (0, "plain,viterbi\n")
