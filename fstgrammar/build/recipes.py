"""How each kind of target is made."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from fstgrammar.build.incremental.cache import CACHE_FOLDER
from fstgrammar.build.kinds import Job
from fstgrammar.build.sources import compile_notation
from fstgrammar.errors import InputError
from fstgrammar.files.tables import TableOptions
from fstgrammar.fst.bridge import to_machine, to_pynini
from fstgrammar.fst.formats.binary import as_machine
from fstgrammar.fst.formats.store import read_machines, save
from fstgrammar.fst.labels import Alphabet, alphabets
from fstgrammar.fst.machine import Machine
from fstgrammar.rules.notation.core.settings import Settings


def script(job: Job) -> dict[str, Machine]:
    """Return what a Python script exports."""
    from fstgrammar.build.scripts.script import run_script

    return run_script(job.sources[0], job.settings.get("export", ()), job.settings.get("encoding"))


def notation(job: Job) -> dict[str, Machine]:
    """Return the machine of an XFST script, or of lexc files."""
    from fstgrammar.rules.notation.compiler import compile_machines

    encoding, settings = job.settings.get("encoding"), Settings.of(job.settings)
    return compile_machines(
        job.sources, job.name, encoding, symbols=job.keeps_symbols, settings=settings
    )


def two_level(job: Job) -> dict[str, Machine]:
    """Return a machine for each two-level rule, or their intersection if the file holds one."""
    from fstgrammar.rules.notation.core.places import Source
    from fstgrammar.rules.notation.twolc.compiler import TwoLevelGrammar

    encoding = job.settings.get("encoding")
    settings = Settings.of({**job.settings, "cache": Path(CACHE_FOLDER, f"{job.name}.rules")})
    if not job.holds_several:
        return {job.name: compile_notation(job.sources, encoding, job.keeps_symbols, settings)}
    return TwoLevelGrammar(Source.read(job.sources[0], encoding), settings).rule_set().machines()


def table(job: Job) -> dict[str, Machine]:
    """Return the lexicon of a table."""
    from fstgrammar.rules.lexicons import compile_table

    return {job.name: compile_table(job.sources[0], TableOptions(**_table_settings(job)))}


def hunspell(job: Job) -> dict[str, Machine]:
    """Return the acceptor of a Hunspell dictionary."""
    from fstgrammar.spelling.hunspell.acceptor import compile_acceptor

    return {job.name: compile_acceptor(job.sources[0], job.settings.get("encoding"))}


def morphology(job: Job) -> dict[str, Machine]:
    """Return the analyzer that is learned from inflection tables."""
    from fstgrammar.paradigms import train

    return {job.name: to_machine(train(job.sources, **_table_settings(job)))}


def tagger(job: Job) -> dict[str, Machine]:
    """Return the tagger that is learned from treebanks. Its analyzer may be a target."""
    from fstgrammar.tagging import train

    settings = dict(job.settings)
    if analyzer := settings.get("analyzer"):
        settings["analyzer"] = job.outputs.get(analyzer, analyzer)
    return train(job.sources, **settings)


def spelling(job: Job) -> dict[str, Machine]:
    """Return the cascade that is learned from pairs. A lexicon may be a target that it needs."""
    from fstgrammar.spelling import train

    settings = _table_settings(job)
    settings["lexicon"] = [Path(job.outputs.get(n, n)) for n in settings.get("lexicon", ())] or None
    return {key: to_machine(fst) for key, fst in train(job.sources, **settings).items()}


def g2p(job: Job) -> dict[str, Machine]:
    """Return the model that is learned from pronouncing dictionaries."""
    from fstgrammar.pronunciation import train

    return {job.name: to_machine(train(job.sources, **_table_settings(job)))}


def ngram(job: Job) -> dict[str, Machine]:
    """Return the n-gram model of some text or lattices."""
    from fstgrammar.ngram import train

    settings = {name: value for name, value in job.settings.items() if name != "quantize"}
    return {job.name: as_machine(train([Path(name) for name in job.sources], **settings))}


def write_ngram(machines: dict[str, Machine], output: str, job: Job) -> None:
    """Write an n-gram model as a WFST or as a `.nglm`."""
    from fstgrammar.ngram import read

    if output.lower().endswith(".fst") and "quantize" not in job.settings:
        save(machines, output)
    else:
        read(machines[job.name]).save(output, quantize=job.settings.get("quantize"))


def normalizer(job: Job) -> dict[str, Machine]:
    """Return the normalizer of a tagger, a verbalizer and perhaps a post-processor."""
    from fstgrammar.fst.symbolic.lowering import to_bytes
    from fstgrammar.normalization import pack

    machines = [machine for entries in _stages(job) for _, machine in entries]
    if len(job.sources) not in (2, 3) or len(machines) != len(job.sources):
        raise InputError(
            "a normalizer has two or three stages of one machine each: a tagger, a verbalizer and "
            'a post-processor. "target:key" is one machine of an archive'
        )
    return pack(*map(to_bytes, machines), style=job.settings.get("style"))


def composition(job: Job) -> dict[str, Machine]:
    """Return one machine that applies the stages in order."""
    from fstgrammar.fst.symbolic.composition import compose_symbols, parts_of, plain_machines
    from fstgrammar.fst.symbolic.lowering import to_bytes

    parts = [part for entries in _stages(job, rules=True) for part in parts_of(entries)]
    if (machines := plain_machines(parts, job.keeps_symbols)) is None:
        whole = compose_symbols(parts)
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

    stages = [entry for entries in _stages(job) for entry in entries]
    Transducer(*(machine for _, machine in stages))  # Refuses stages that do not fit together.
    width = len(str(len(stages)))
    return {f"{n:0{width}}-{key}": machine for n, (key, machine) in enumerate(stages, 1)}


def _table_settings(job: Job) -> dict[str, Any]:
    return {k: ",".join(value) if k == "columns" else value for k, value in job.settings.items()}


def _stages(job: Job, *, rules: bool = False) -> list[list[tuple[str, Machine]]]:
    parts = (stage.partition(":") for stage in job.sources)
    return [read_machines(job.outputs[x], key, symbols=True, rules=rules) for x, _, key in parts]
