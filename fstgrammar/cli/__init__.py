"""The `fstc` command. Its modules import what they need inside each command, to start fast."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from fstgrammar import __version__
from fstgrammar.cli import completion
from fstgrammar.cli.common import OrderedGroup, report
from fstgrammar.errors import FstGrammarError, FstGrammarWarning, explaining_imports

_HELP = """Compile grammars to weighted finite-state transducers, and apply them.

A file name of - means standard input or output. A cost is a negative natural logarithm, so lower is
better.
"""
_MODULES = (
    *("build", "test", "apply", "morph.group", "spell", "ngram.group", "parsing.cfg"),
    *("parsing.deps", "parsing.bitext", "spectral", "serve", "trace", "machines.explore"),
    *("machines.files", "machines.algorithms", "machines.weights", "completion"),
)
"""Each has a list `COMMANDS`, or one command of its own name."""


def command_group(wanted: str | None = None) -> click.Group:
    """Return `fstc`, perhaps with no commands but those of the wanted one's module."""
    commands = _commands_of(wanted) if wanted in _MODULES and wanted != "completion" else []
    if not any(command.name == wanted for command in commands):
        commands = [command for name in _MODULES for command in _commands_of(name)]
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
    group = OrderedGroup("fstc", commands, help=_HELP, context_settings=settings)
    return click.version_option(__version__, prog_name="fstc")(group)


def _commands_of(name: str) -> list[click.Command]:
    module = import_module(f"{__name__}.{name}")
    return getattr(module, "COMMANDS", None) or [
        getattr(module, name.removesuffix(".group").rpartition(".")[2])
    ]


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run `fstc`, and exit with 0 when done, 1 for bad input and 2 for wrong usage."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", FstGrammarWarning)
            warnings.showwarning = lambda message, *_, **__: report(f"warning: {message}")
            status = _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except OSError as error:
        status = 0 if isinstance(error, BrokenPipeError) else 1
        if status:
            report(f"fstc: {error.filename or 'cannot write the output'}: {error.strerror}")
        # Python would flush the same output once more as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


def _run(arguments: list[str]) -> int:
    if completion.VARIABLE in os.environ:
        return completion.answer(command_group())
    fstc = command_group(arguments[0] if arguments else None)
    try:
        with explaining_imports(), fstc.make_context("fstc", arguments) as context:
            fstc.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except FstGrammarError as error:
        report(error)
        return 1
    except MemoryError:
        report("fstc: out of memory")
        return 1
    return 0
