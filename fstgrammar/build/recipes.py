"""How each kind of target is made."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from fstgrammar.build.kinds import Job
from fstgrammar.build.sources import compile_notation
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.formats.binary import as_machine
from fstgrammar.fst.formats.store import read_machines
from fstgrammar.fst.labels import Alphabet, alphabets
from fstgrammar.fst.machine import Machine


def script(job: Job) -> dict[str, Machine]:
    """Return what a Python script exports."""
    from fstgrammar.build.scripts.script import run_script

    return run_script(job.sources[0], job.settings.get("export", ()), job.settings.get("encoding"))


def notation(job: Job) -> dict[str, Machine]:
    """Return the machine of an XFST script, or of lexc files."""
    return {
        job.name: compile_notation(job.sources, job.settings.get("encoding"), job.keeps_symbols)
    }


def table(job: Job) -> dict[str, Machine]:
    """Return the lexicon of a table."""
    from fstgrammar.rules.lexicons import compile_table

    return {job.name: compile_table(job.sources[0], TableOptions(**_table_settings(job)))}


def morphology(job: Job) -> dict[str, Machine]:
    """Return the analyzer that is learned from inflection tables."""
    from fstgrammar.paradigms import train

    return {job.name: to_machine(train(job.sources, **_table_settings(job)))}


def spelling(job: Job) -> dict[str, Machine]:
    """Return the cascade that is learned from pairs. Its lexicon may be a target that it needs."""
    from fstgrammar.spelling import train

    settings = _table_settings(job)
    if (lexicon := settings.get("lexicon")) in job.outputs:
        settings["lexicon"] = job.outputs[lexicon]
    return {key: to_machine(fst) for key, fst in train(job.sources, **settings).items()}


def ngram(job: Job) -> dict[str, Machine]:
    """Return the n-gram model of some text or lattices."""
    from fstgrammar.ngram import train

    return {job.name: as_machine(train([Path(name) for name in job.sources], **job.settings))}


def composition(job: Job) -> dict[str, Machine]:
    """Return one machine that applies the stages in order."""
    from fstgrammar.fst.symbolic.composition import compose_symbols, meet_as_symbols
    from fstgrammar.fst.symbolic.lowering import to_bytes

    machines = [machine for _, machine in _stages(job)]
    if meet_as_symbols(machines, job.keeps_symbols):
        whole = compose_symbols(machines)
    else:
        whole = _composed([*map(to_bytes, machines)])
    whole = whole.inverted() if job.settings.get("invert") else whole
    return {job.name: whole if job.keeps_symbols else to_bytes(whole)}


def _composed(machines: list[Machine]) -> Machine:
    from fstgrammar.fst.algorithms import compose, optimize
    from fstgrammar.rules import cascade

    whole, *rest = map(to_pynini, machines)
    if rest and all(side == Alphabet() for sides in alphabets(machines) for side in sides):
        whole = cascade(whole, *rest)
    elif rest:
        whole = optimize(compose(whole, *rest))
    return to_machine(whole)


def archive(job: Job) -> dict[str, Machine]:
    """Return the stages under numbered keys, since an archive is in the order of its keys."""
    from fstgrammar.runtime import Transducer

    stages = _stages(job)
    Transducer(*(machine for _, machine in stages))  # Refuses stages that do not fit together.
    width = len(str(len(stages)))
    return {f"{n:0{width}}-{key}": machine for n, (key, machine) in enumerate(stages, 1)}


def _table_settings(job: Job) -> dict[str, Any]:
    return {k: ",".join(value) if k == "columns" else value for k, value in job.settings.items()}


def _stages(job: Job) -> list[tuple[str, Machine]]:
    parts = (stage.partition(":") for stage in job.sources)
    return [
        entry
        for name, _, key in parts
        for entry in read_machines(job.outputs[name], key, symbols=True)
    ]
