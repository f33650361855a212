"""The `fstc` command. Its modules import what they need inside each command, to start fast."""

from __future__ import annotations

import errno
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from fstgrammar._version import __version__
from fstgrammar.cli import completion
from fstgrammar.cli.common import OrderedGroup, report
from fstgrammar.errors import FstGrammarError, FstGrammarWarning, explaining_imports

_HELP = """Compile grammars to weighted finite-state transducers, and apply them.

A file name of - means standard input or output. A cost is a negative natural logarithm, so lower is
better.
"""
_SECTIONS = {
    "Everyday": {"build": "build", "test": "test", "apply": "apply", "init": "build"},
    "Words and text": {
        "morph": "morph.group",
        "tag": "tag",
        "spell": "spell.group",
        "g2p": "g2p",
        "tn": "tn",
        "ngram": "ngram.group",
        "serve": "serve",
    },
    "Look into a machine": {
        "trace": "trace",
        **dict.fromkeys(["info", "draw"], "machines.files"),
        **dict.fromkeys(["words", "sample", "diff"], "machines.explore"),
        **dict.fromkeys(
            ["equivalent", "shortest-paths", "shortest-distance"], "machines.algorithms"
        ),
    },
    "Change a machine": {
        "convert": "machines.convert",
        **dict.fromkeys(["compose", "optimize", "determinize", "minimize"], "machines.algorithms"),
        **dict.fromkeys(["remove-epsilons", "push", "normalize"], "machines.algorithms"),
        "train-weights": "machines.weights",
    },
    "Parsing and research": {
        "cfg": "parsing.cfg",
        "deps": "parsing.deps",
        "bitext": "parsing.bitext",
        "spectral": "spectral",
    },
    "Shell": {"completion": "completion"},
}
"""The headings of `--help`, each with its commands and their modules. A module has a list
`COMMANDS`, or one command under the command's name."""
_MODULES = {name: module for section in _SECTIONS.values() for name, module in section.items()}


class _SectionedGroup(OrderedGroup):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _MODULES))
        room = formatter.width - width - 6
        for heading, names in _SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(room)) for n in names]
                )


class _Warnings:
    """Shows each warning once."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}

    def __call__(self, message: Warning | str, *_: object, **__: object) -> None:
        text = str(message)
        self._counts[text] = self._counts.get(text, 0) + 1
        if self._counts[text] == 1:
            report(f"warning: {text}")

    def count_repeats(self) -> None:
        for text, count in self._counts.items():
            if count > 1:
                which = f" ({text[:30]}...)" * (len(self._counts) > 1)
                report(f"that warning{which} applies {count:,} times")


def command_group(wanted: str | None = None) -> click.Group:
    """Return `fstc`, perhaps with no command but the wanted one."""
    names = [wanted] if wanted in _MODULES and wanted != "completion" else list(_MODULES)
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
    group = _SectionedGroup("fstc", [*map(_command, names)], help=_HELP, context_settings=settings)
    return click.version_option(__version__, prog_name="fstc")(group)


def _command(name: str) -> click.Command:
    module = import_module(f"{__name__}.{_MODULES[name]}")
    commands: list[click.Command] = getattr(module, "COMMANDS", None) or [getattr(module, name)]
    return next(command for command in commands if command.name == name)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run `fstc`, and exit with 0 when done, 1 for bad input and 2 for wrong usage."""
    # Most objects of a command stay until it ends, so looking for garbage often is a waste.
    gc.set_threshold(100_000)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", FstGrammarWarning)
            warnings.showwarning = warned = _Warnings()
            status = _run(list(sys.argv[1:] if arguments is None else arguments))
        warned.count_repeats()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 130
    except OSError as error:
        status = 0 if _is_closed_pipe(error) else 1
        if status:
            report(f"fstc: {error.filename or 'cannot write the output'}: {error.strerror}")
        # Python would flush the same output once more as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


def _is_closed_pipe(error: OSError) -> bool:
    # Windows reports a write to a closed pipe as an invalid argument.
    is_invalid_write = error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (sys.platform == "win32" and is_invalid_write)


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
