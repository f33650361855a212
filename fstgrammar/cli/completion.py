"""`fstc completion`, and the answers to a shell that asks."""

from __future__ import annotations

import os

import click

VARIABLE = "_FSTC_COMPLETE"


@click.command(short_help="Print the script for a shell's completion.")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print what makes SHELL complete commands and flags. Put one of these in its start-up file:

    \b
    eval "$(fstc completion bash)"
    eval "$(fstc completion zsh)"
    fstc completion fish | source
    """
    answer(context.find_root().command, f"{shell}_source")


def answer(command: click.Command, instruction: str | None = None) -> int:
    """Print the script or the completions that are asked for, and return the exit status."""
    from click.shell_completion import shell_complete

    return shell_complete(command, {}, "fstc", VARIABLE, instruction or os.environ[VARIABLE])
