"""Builds one target, in a process of its own that starts in the project's folder.

It reads an order as JSON on standard input, and answers in JSON on standard output.
"""

from __future__ import annotations

import ctypes
import json
import os
import re
import signal
import sys
import warnings
from collections.abc import Mapping
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TextIO

from fstgrammar.build.incremental.cache import content
from fstgrammar.build.incremental.tracking import Tracker
from fstgrammar.build.kinds import KINDS, Job
from fstgrammar.build.project import Target
from fstgrammar.build.sources import warn_of_empty
from fstgrammar.errors import (
    FstGrammarError,
    FstGrammarWarning,
    InputError,
    LimitError,
    explaining_imports,
)
from fstgrammar.fst.formats.kinds import keeps_symbols
from fstgrammar.fst.formats.store import save

_PR_SET_PDEATHSIG = 1


def make(target: Target, needed: Mapping[str, str], others: Mapping[str, str]) -> dict[str, Any]:
    """Write a target, given the outputs of those that it needs and of all the rest."""
    folder, kind = Path.cwd(), KINDS[target.kind]
    recipe = resolve_name(kind.recipe)
    tracker = Tracker(folder)
    declared = {file: content(folder / file) for file in target.reads}
    symbols, is_hfst = keeps_symbols(target.output), target.output.lower().endswith(".hfst")
    is_far = target.output.lower().endswith(".far")
    job = Job(target.name, target.sources, target.settings, dict(needed), symbols, is_hfst, is_far)
    tracker.start()
    machines = recipe(job)
    tracker.stop()
    os.chdir(folder)
    seen = tracker.seen
    seen["content"] |= declared

    read = {os.path.realpath(path) for path in seen["content"]}
    if os.path.realpath(target.output) in read:
        raise InputError(f"{target.name!r} reads {target.output}, which is its own output")
    for name, output in others.items():
        if os.path.realpath(output) in read:
            raise InputError(f'{target.name!r} reads {output}; give it needs = ["{name}"]')
    if len(machines) > 1 and not target.output.lower().endswith((".far", ".hfst")):
        raise InputError(
            f"{target.name!r} has the machines {', '.join(machines)}; give it "
            f'output = "{Path(target.output).with_suffix(".far")}", or choose one with export'
        )
    if not kind.explains_emptiness:
        warn_of_empty(machines, target.output)
    if kind.writer:
        resolve_name(kind.writer)(machines, target.output, job)
    else:
        save(machines, target.output)
    seen["content"][target.output] = content(folder / target.output)
    graphs = [machine.graph for machine in machines.values()]
    states, arcs = sum(g.num_states for g in graphs), sum(g.num_arcs for g in graphs)
    return {"seen": seen, "states": states, "arcs": arcs}


def private_output() -> TextIO:
    """Tie a worker's life to its parent's, and return the stream for its answers.

    From then on, what is printed goes to standard error, so that it cannot mix with them.
    """
    if sys.platform == "linux":  # A build that is killed cannot end its workers itself.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    return answers


def main() -> None:
    """Carry out one order."""
    answers = private_output()
    order = json.load(sys.stdin)
    target = Target(**order["target"])
    with answers, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", FstGrammarWarning)
        try:
            with explaining_imports():
                answer = make(target, order["needed"], order["others"])
        except (FstGrammarError, MemoryError) as cause:
            error = cause if isinstance(cause, FstGrammarError) else LimitError("out of memory")
            answer = {"error": [_reworded(error, target), error.path, error.line, error.column]}
        json.dump(answer | {"warnings": [str(warning.message) for warning in caught]}, answers)


def _reworded(error: FstGrammarError, target: Target) -> str:
    """Return a message that advises the target's keys in place of the command's flags."""
    if error.path not in (None, *target.sources):
        return error.message
    keys = KINDS[target.kind].settings
    return re.sub(
        r"--(\w+)", lambda m: f"the target's key `{m[1]}`" if m[1] in keys else m[0], error.message
    )


if __name__ == "__main__":
    main()
