"""The `fstc` command. Its modules import what they need inside each command, to start fast."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from fstgrammar import __version__
from fstgrammar.cli import (
    algorithms,
    apply,
    bitext,
    build,
    cfg,
    completion,
    deps,
    explore,
    machines,
    morph,
    ngram,
    serve,
    spectral,
    spell,
    test,
    trace,
    weights,
)
from fstgrammar.cli.common import OrderedGroup, report
from fstgrammar.errors import FstGrammarError, FstGrammarWarning, explaining_imports


@click.group(
    cls=OrderedGroup,
    commands=[
        build.init,
        build.build,
        test.test,
        apply.apply,
        morph.morph,
        spell.spell,
        ngram.ngram,
        cfg.cfg,
        deps.deps,
        bitext.bitext,
        spectral.spectral,
        serve.serve,
        *trace.COMMANDS,
        *explore.COMMANDS,
        *machines.COMMANDS,
        *algorithms.COMMANDS,
        weights.train_weights,
        completion.completion,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="fstc")
def fstc() -> None:
    """Compile grammars to weighted finite-state transducers, and apply them.

    A file name of - means standard input or output. A cost is a negative natural logarithm, so
    lower is better.
    """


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
        return completion.answer(fstc)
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
